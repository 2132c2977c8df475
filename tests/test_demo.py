import os
import subprocess
from pathlib import Path

from osgeo import ogr


def test_without_a_display_the_demo_does_the_job_through_qgis_process(tmp_path):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    demo = Path(__file__).parents[1] / "scripts" / "demo"
    printed = subprocess.check_output(
        [demo], env={**environment, "TMPDIR": str(tmp_path)}, text=True
    )
    assert "Point 17 is" in printed
    assert "23 of 24 points" in printed
    package = ogr.Open(printed.split()[-1])
    assert (package[0].GetFeatureCount(), package[0].GetSpatialRef().GetAuthorityCode(None)) == (
        60,
        "25832",
    )
