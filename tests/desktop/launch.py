"""Starts the real QGIS desktop on a virtual screen, with a new profile."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent


def build_zip(folder):
    command = [sys.executable, HERE.parents[1] / "scripts" / "build_zip.py", folder]
    return Path(subprocess.check_output(command, text=True).strip())


def play(scenario, folder, settings="", screen="1366x768", **environment):
    """Run `script.py:function` in the desktop; return the Python errors that occurred there."""
    ini = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    quiet = "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
    quiet += "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
    if not ini.exists():  # or else QGIS starts again, with the profile that it left
        ini.parent.mkdir(parents=True)
        ini.write_text(quiet + settings)
    outcome = folder / "errors.json"
    outcome.unlink(missing_ok=True)
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "xcb",
        "COORDFIT_SCENARIO": scenario,
        "COORDFIT_FOLDER": str(folder),
        "COORDFIT_FIXTURES": str(HERE.parent / "data"),
        "COORDFIT_EXTRAS": sysconfig.get_path("purelib"),  # QGIS does not see the tests' packages
        "COORDFIT_ZIP": str(build_zip(folder)),
        **environment,
    }
    for name in ("PYTHONPATH", "QGIS_CUSTOM_CONFIG_PATH"):
        environment.pop(name, None)
    command = [
        *("xvfb-run", "--auto-servernum", "--server-num", str(100 + os.getpid() % 5000)),
        *("--server-args", f"-screen 0 {screen}x24 -dpi 96", "timeout", "120"),
        *(
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--profiles-path",
            folder,
            "--code",
            HERE / "driver.py",
        ),
    ]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if not outcome.exists():
        return [f"QGIS ended early, with status {run.returncode}:\n{run.stdout}{run.stderr}"]
    return json.loads(outcome.read_text())
