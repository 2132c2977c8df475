import json
import re
import resource
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from osgeo import gdal, ogr
from scenes import GRID, bent_sheet, close, t1

from coordfit.core import collocate, fit


def write_pairs(path, source, target):
    rows = np.column_stack([np.arange(len(source)) + 1, source, target])
    np.savetxt(
        path, rows, "%.17g", ",", header="id,source_x,source_y,target_x,target_y", comments=""
    )


@pytest.fixture
def t1_fit(coordfit, tmp_path):
    write_pairs(tmp_path / "pairs.csv", GRID, t1(GRID))
    coordfit("fit", "pairs.csv", "-o", "fit.json", "--target-crs", "EPSG:32632")
    return "fit.json"


def test_the_report_the_saved_fit_and_the_library_agree(coordfit, tmp_path):
    target = t1(GRID)
    target[4, 0] += 1
    write_pairs(tmp_path / "pairs.csv", GRID, target)
    options = (
        "fit",
        "pairs.csv",
        "--model",
        "affine",
        "--source-sigma",
        0.1,
        "--target-sigma",
        0.2,
    )
    report = coordfit(*options, "-o", "fit.json", "--report", "report.html")
    assert report.stdout.startswith("⚠ Point 5 is 1.00 units off.")
    assert report.stderr == ""
    tables = report.stdout.partition("\n\n")[2]  # a finding stays on one line, for logs
    assert max(map(len, tables.splitlines())) <= 100
    assert coordfit(*options, "--json").stdout == (tmp_path / "fit.json").read_text("utf-8")
    expected = fit(GRID, target, "affine", source_sigma=0.1, target_sigma=0.2)
    close(
        json.loads((tmp_path / "fit.json").read_text("utf-8"))["matrix"],
        expected.transformation.matrix,
        0,
    )
    assert "Point 5 is" in (tmp_path / "report.html").read_text("utf-8")


def test_a_refusal_is_one_message_and_wrong_usage_another_status(coordfit, t1_fit):
    refusal = coordfit("fit", "missing.csv", status=1)
    assert (refusal.stdout, refusal.stderr.count("\n")) == ("", 1)
    assert "also an input" in coordfit("fit", "pairs.csv", "-o", "pairs.csv", status=1).stderr
    assert "also an input" in coordfit("apply", t1_fit, "pairs.csv", "pairs.csv", status=1).stderr
    coordfit("export", t1_fit, status=2)
    coordfit(status=2)
    assert re.fullmatch(r"coordfit \d+\.\d+\.\d+\n", coordfit("--version").stdout)
    assert "examples:" in coordfit("apply", "--help").stdout


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            'id,x,y,note\n007,10,20,"a, b"\n8,0,0,\n',
            'id,x,y,note\n007,499960,6000020,"a, b"\n8,500000,6000000,\n',
        ),
        (
            "Title\nN;E;z\n# kept\n20;10,25;3,5\n# too\n",
            "Title\nN;E;z\n# kept\n6000020,5;499960;3,5\n# too\n",
        ),
        ("10.5 20 3 255 0 0\n", "499960 6000021 3 255 0 0\n"),
        ("# id x y\nP1 10 20\n", "# id x y\nP1 499960 6000020\n"),
    ],
)
def test_a_table_keeps_all_but_its_coordinates(before, after, coordfit, t1_fit, tmp_path):
    def rounded(name):
        text = (tmp_path / name).read_text()
        mark = "," if ";" in text else "."
        number = rf"-?\d+[{mark}]\d{{6,}}"
        return re.sub(
            number,
            lambda m: f"{round(float(m[0].replace(',', '.')), 6) + 0:.13g}".replace(".", mark),
            text,
        )

    (tmp_path / "in.txt").write_text(before)
    coordfit("apply", t1_fit, "in.txt", "out.txt")
    coordfit(
        "apply",
        t1_fit,
        "out.txt",
        "back.txt",
        "--inverse",
        *["--columns", "x,y"] * before.startswith("10.5"),
    )
    assert (rounded("out.txt"), rounded("back.txt")) == (after, before)


def test_a_faulty_line_far_down_leaves_the_old_output(coordfit, t1_fit, tmp_path):
    (tmp_path / "in.csv").write_text("x,y\n" + "1,2\n" * 25000 + "1,two\n")
    (tmp_path / "out.csv").write_text("old")
    assert "line 25002" in coordfit("apply", t1_fit, "in.csv", "out.csv", status=1).stderr
    assert (tmp_path / "out.csv").read_text() == "old"
    assert not list(tmp_path.glob(".*"))


def test_vector_and_raster_files_go_through_the_plugins_code(coordfit, t1_fit, tmp_path):
    (tmp_path / "in.geojson").write_text('{"type": "Point", "coordinates": [10, 20]}')
    coordfit("apply", t1_fit, "in.geojson", "out.v1.2.gpkg")
    package = ogr.Open(str(tmp_path / "out.v1.2.gpkg"))
    close([f.geometry().GetPoint_2D() for f in package[0]], [(499960, 6000020)], 1e-6)
    (tmp_path / "scan.pgm").write_bytes(b"P5 4 4 255\n" + bytes(16))
    coordfit("apply", t1_fit, "scan.pgm", "out.vrt")
    close(
        gdal.Open(str(tmp_path / "out.vrt")).GetGeoTransform(), (500000, 0, 2, 6000000, 2, 0), 1e-6
    )


@pytest.mark.parametrize("flag", ["--local", "--exact"])
def test_local_distortion_is_saved_applied_and_never_dropped(flag, coordfit, tmp_path):
    source, target = bent_sheet(50, 1)
    write_pairs(tmp_path / "pairs.csv", source, target)
    assert "local distortion would bring" in coordfit("fit", "pairs.csv").stdout
    coordfit("fit", "pairs.csv", flag, "-o", "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text("utf-8"))["kind"] == "local"
    coordfit("apply", "fit.json", "pairs.csv", "moved.csv")
    moved = np.loadtxt(tmp_path / "moved.csv", delimiter=",", skiprows=1)[:, 1:3]
    close(moved, collocate(fit(source, target), exact=flag == "--exact")(source), 1e-7)
    for kind in ("proj", "helmert", "postgis", "matrix", "world", "wkt"):
        assert "local distortion" in coordfit("export", "fit.json", "--as", kind, status=1).stderr
    for kind in ("points", "csv"):
        assert "local distortion" in coordfit("export", "fit.json", "--as", kind).stderr


@pytest.mark.parametrize(
    ("arguments", "shifts", "ppm", "tolerance"),
    [
        ("published/sweden.csv --target-sigma 1", (-419.5684, -99.2460, -591.4559), 1.0237, 1e-4),
        (
            "published/SK-42-points.txt published/SK-95-points.txt",
            (-0.878, -10.045, 1.745),
            None,
            1e-3,
        ),
        (
            "great-britain/etrs89.txt great-britain/national_grid.txt "
            "--source-crs EPSG:4937 --target-crs EPSG:27700",
            (-451.95, 173.32, -544.74),
            21.456,
            6e-3,
        ),
    ],
)
def test_published_datum_transformations_come_out(
    arguments, shifts, ppm, tolerance, coordfit, real_data
):
    words = [real_data / word if "/" in word else word for word in arguments.split()]
    report = coordfit("fit", *words, "--geocentric", "-o", "fit.json").stdout
    assert re.search("Convention +position vector", report)
    step = coordfit("export", "fit.json", "--as", "helmert").stdout
    found = dict(re.findall(r"\+(\w+)=(\S+)", step))
    close([float(found[axis]) for axis in "xyz"], shifts, tolerance)
    assert ppm is None or abs(float(found["s"]) - ppm) < tolerance


def capped(kind, limit):
    def cap():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(kind, (limit, limit))

    return {"preexec_fn": cap}


@pytest.mark.parametrize("output", ["out.csv", "out.gpkg", "out.shp", "out.tif"])
def test_a_full_disk_is_told_and_leaves_the_old_file(output, coordfit, t1_fit, tmp_path):
    """A cap on the size of files fails writes as a full disk does."""
    noise = np.random.default_rng(0).integers(0, 255, (40000, 2))
    np.savetxt(tmp_path / "in.csv", noise / 7, "%.9f", ",", header="x,y", comments="")
    points = gdal.OpenEx(
        str(tmp_path / "in.csv"), open_options=["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y"]
    )
    gdal.VectorTranslate(str(tmp_path / "in.shp"), points)
    (tmp_path / "in.pgm").write_bytes(b"P5 1000 1000 255\n" + np.random.default_rng(0).bytes(10**6))
    (tmp_path / output).write_text("")
    before = set(tmp_path.iterdir())
    source = {"out.csv": "in.csv", "out.tif": "in.pgm"}.get(output, "in.shp")
    refusal = coordfit(
        "apply", t1_fit, source, output, status=1, **capped(resource.RLIMIT_FSIZE, 600_000)
    )
    assert f"Cannot write {output}" in refusal.stderr
    assert (set(tmp_path.iterdir()), (tmp_path / output).read_text()) == (before, "")


@pytest.mark.parametrize("options", [(), ("--resample",), ("--resample", "--compression", "jpeg")])
def test_a_raster_is_not_kept_if_only_its_first_or_last_bytes_fail(
    options, coordfit, t1_fit, tmp_path
):
    (tmp_path / "in.pgm").write_bytes(b"P5 600 600 255\n" + np.random.default_rng(0).bytes(360_000))
    coordfit("apply", t1_fit, "in.pgm", "one.tif", *options)
    before = set(tmp_path.iterdir())
    for room in (2048, (tmp_path / "one.tif").stat().st_size - 500):
        cap = capped(resource.RLIMIT_FSIZE, room)
        refusal = coordfit("apply", t1_fit, "in.pgm", "two.tif", *options, status=1, **cap)
        assert "Cannot write two.tif" in refusal.stderr
        assert set(tmp_path.iterdir()) == before


def test_a_folder_that_cannot_be_written_is_told(coordfit, t1_fit):
    assert (
        "Cannot write /proc/fit.json"
        in coordfit("fit", "pairs.csv", "-o", "/proc/fit.json", status=1).stderr
    )


@pytest.mark.parametrize("kill", [signal.SIGTERM, signal.SIGKILL])
def test_a_kill_in_mid_write_leaves_the_old_file(kill, importable, t1_fit, tmp_path):
    (tmp_path / "in.csv").write_text("x,y\n" + "1,2\n" * 3_000_000)
    (tmp_path / "out.csv").write_text("old")
    command = [sys.executable, "-m", "coordfit", "apply", t1_fit, "in.csv", "out.csv"]
    with subprocess.Popen(command, env=importable, cwd=tmp_path) as process:
        while not list(tmp_path.glob(".coordfit-*/*")):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(kill)
    assert (tmp_path / "out.csv").read_text() == "old"
    assert kill == signal.SIGKILL or not list(tmp_path.glob(".*"))


def test_what_is_past_a_limit_is_refused_under_a_memory_cap(coordfit, t1_fit, tmp_path):
    cap = capped(resource.RLIMIT_DATA, 1_500_000_000)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.write(b"1,2,3,4\n" * 1000)
        file.truncate(2**31)
    assert "limit of 1 GiB" in coordfit("fit", "huge.csv", status=1, **cap).stderr
    assert (
        "limit of 1 GiB" in coordfit("export", "huge.csv", "--as", "proj", status=1, **cap).stderr
    )
    (tmp_path / "many.csv").write_text("1,2,3,4\n" * 2_000_001)
    assert "2,000,000 points" in coordfit("fit", "many.csv", status=1, **cap).stderr
    (tmp_path / "deep.json").write_text("[" * 1_000_000)
    assert "damaged" in coordfit("export", "deep.json", "--as", "proj", status=1, **cap).stderr
    (tmp_path / "scan.pgm").write_bytes(b"P5 4 4 255\n" + bytes(16))
    refusal = coordfit("apply", t1_fit, "scan.pgm", "out.tif", "--cell-size", 1e-6, status=1, **cap)
    assert "The limit is" in refusal.stderr


def test_the_tolerance_sets_the_exit_status_only_when_asked(coordfit, tmp_path):
    target = t1(GRID)
    target[4, 0] += 1
    write_pairs(tmp_path / "pairs.csv", GRID, target)
    options = ("fit", "pairs.csv", "--check", "5", "--tolerance")
    assert "tolerance 0.9 units NOT met" in coordfit(*options, 0.9).stdout
    coordfit(*options, 1.1, "--strict")
    coordfit(*options, 0.9, "--strict", "-o", "fit.json", status=3)
    assert (tmp_path / "fit.json").exists()
    assert "--tolerance" in coordfit("fit", "pairs.csv", "--strict", status=1).stderr
