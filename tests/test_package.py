"""The library and the command, installed as a user without QGIS would."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
USE = """
import importlib.util, pathlib, coordfit.core
assert importlib.util.find_spec("qgis") is None
assert pathlib.Path(coordfit.__file__).with_name("py.typed").exists()
print(coordfit.core.fit([(0, 0), (1, 0)], [(5, 5), (5, 7)]).transformation((0, 1)).round(9))
"""


def test_pip_installs_a_wheel_and_a_git_url(tmp_path):
    def run(*command, folder=tmp_path):
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    copy, tools = tmp_path / "a-checkout", tmp_path / "venv" / "bin"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist"))
    identity = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "test")):
        run("git", *command, folder=copy)
    run(sys.executable, "-m", "venv", tools.parent)
    run(tools / "pip", "wheel", "--no-deps", copy)
    (tmp_path / "pairs.csv").write_text("x,y,lon,lat\n0,0,9,50\n700,0,9.01,50\n0,1100,9,50.01\n")
    for origin in (f"{next(tmp_path.glob('*.whl'))}[crs]", f"git+{copy.as_uri()}"):
        run(tools / "pip", "install", origin)
        assert run(tools / "python", "-c", USE) == "[3. 5.]\n"
        assert "UTM zone 32N" in run(
            tools / "coordfit", "fit", "pairs.csv", "--report", "report.html"
        )
        assert (
            f"version={run(tools / 'coordfit', '--version').split()[1]}\n"
            in (ROOT / "metadata.txt").read_text()
        )
        run(tools / "pip", "uninstall", "--yes", "coordfit")
    run(tools / "pip", "install", copy)
    run(tools / "coordfit", "fit", "pairs.csv", "-o", "fit.json")
    for name, advice in (("cloud.las", "laspy"), ("plan.shp", "need QGIS")):
        command = [tools / "coordfit", "apply", "fit.json", name, f"new_{name}"]
        assert (
            advice in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
        )
