import os
import subprocess
from pathlib import Path

from osgeo import ogr

DEMO = Path(__file__).parents[1] / "scripts" / "demo"
WATCH = """
import os
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication

def look():
    for widget in QApplication.allWidgets():
        if widget.objectName() == "verdict" and widget.isVisible():
            os.write(1, widget.text().encode())
            os._exit(0)

watch = QTimer(interval=1000, timeout=look)
watch.start()
"""


def test_without_a_display_the_demo_does_the_job_through_qgis_process(tmp_path):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    printed = subprocess.check_output(
        [DEMO], env={**environment, "TMPDIR": str(tmp_path)}, text=True
    )
    assert "Point 17 is" in printed
    assert "23 of 24 points" in printed
    package = ogr.Open(printed.split()[-1])
    assert (package[0].GetFeatureCount(), package[0].GetSpatialRef().GetAuthorityCode(None)) == (
        60,
        "25832",
    )


def test_with_a_display_the_demo_opens_qgis_on_the_fit(tmp_path):
    """QGIS runs the script in PYQGIS_STARTUP, which here waits for the verdict and leaves."""
    (tmp_path / "watch.py").write_text(WATCH)
    environment = {
        **os.environ,
        "TMPDIR": str(tmp_path),
        "QT_QPA_PLATFORM": "xcb",
        "PYQGIS_STARTUP": str(tmp_path / "watch.py"),
    }
    command = ["xvfb-run", "--auto-servernum", "timeout", "90", DEMO]
    assert "Point 17 is" in subprocess.check_output(command, env=environment, text=True)
