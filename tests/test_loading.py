"""What loading the plugin costs, and what it can do without."""

import subprocess
import sys

WITHOUT_SCIPY = """
import sys
sys.modules["scipy"] = None
from qgis.core import QgsApplication
import coordfit

plugin = coordfit.classFactory(None)
plugin.initProcessing()
print(len(QgsApplication.processingRegistry().providerById("coordfit").algorithms()))
print([name for name in sys.modules if name.startswith("coordfit.ui")])
try:
    coordfit.core.fit([(0, 0), (1, 0), (0, 1)], [(0, 0), (1, 0), (0, 2)]).point_tests
except coordfit.core.CoordfitError as refusal:
    print(refusal, flush=True)
__import__("os")._exit(0)
"""


def test_the_plugin_loads_without_scipy_and_the_dialog_and_says_how_to_get_scipy(importable):
    printed = subprocess.check_output(
        [sys.executable, "-c", WITHOUT_SCIPY], env=importable, text=True
    )
    assert printed.startswith("5\n[]\nCoordfit needs SciPy")


def test_a_scipy_built_for_another_numpy_is_explained(importable, tmp_path):
    (tmp_path / "scipy.py").write_text("raise ValueError('numpy.dtype size changed')")
    script = WITHOUT_SCIPY.replace('sys.modules["scipy"] = None', "")
    printed = subprocess.check_output(
        [sys.executable, "-c", script], env=importable, text=True, cwd=tmp_path
    )
    assert "built for another NumPy" in printed
