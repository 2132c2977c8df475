import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parents[1]

# The checkout may have any name, so the package is registered under its real one.
spec = importlib.util.spec_from_file_location("coordfit", ROOT / "__init__.py")
sys.modules["coordfit"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["coordfit"])

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """Other people's control points and maps, which are not part of the project."""
    folder = os.environ.get("COORDFIT_TEST_DATA")
    if not folder:
        pytest.skip("COORDFIT_TEST_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def importable(tmp_path_factory):
    """An environment in which another Python finds `coordfit`."""
    folder = tmp_path_factory.mktemp("library")
    (folder / "coordfit").symlink_to(ROOT)
    return {**os.environ, "PYTHONPATH": str(folder)}


@pytest.fixture(scope="session")
def qgis_application(tmp_path_factory):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("profile"))
    from qgis.core import QgsApplication
    from qgis.PyQt import sip

    application = QgsApplication([], True)
    application.initQgis()
    sip.transferto(application, None)  # QGIS does not survive being torn down by Python
    return application


@pytest.fixture
def coordfit(importable, tmp_path):
    """Runs the command in `tmp_path`, and checks its exit status."""

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "coordfit", *map(str, arguments)]
        done = subprocess.run(
            command, env=importable, cwd=tmp_path, capture_output=True, encoding="utf-8", **options
        )
        assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
        return done

    return run
