"""`coordfit match` and `coordfit:match`."""

import json
import subprocess
import sys

import numpy as np
import pytest
from doors import package
from osgeo import gdal
from qgis.core import QgsProcessingException
from running import run
from scenes import close
from towns import ON_THE_GRID, areas, houses, loose_lines, surveyed

from coordfit.formats.saved.fit import load_fit
from coordfit.job.crs.proj import convert

UTM = "EPSG:32632"
MARKS = np.array([ring[0] for ring in houses()])
WITHOUT_QGIS = (
    "import sys; sys.modules['qgis'] = sys.modules['osgeo'] = None\n"
    "from coordfit.__main__ import main; sys.exit(main(sys.argv[1:]))"
)


def write_list(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def assert_placed(path):
    close(load_fit(path).mapping(MARKS), ON_THE_GRID(MARKS), 0.06)


@pytest.fixture
def town(tmp_path):
    lines = package(tmp_path / "lines.gpkg", loose_lines(houses()))
    gdal.VectorTranslate(str(tmp_path / "plan.dxf"), str(lines))
    package(tmp_path / "cadastre.gpkg", areas(surveyed(houses())), crs=UTM)
    return tmp_path


def test_two_lists_pair_without_qgis_with_their_ids_and_heights(importable, tmp_path):
    heights = np.arange(len(MARKS)) % 7
    ours = [(f"P{row}", *MARKS[row], 2 * heights[row]) for row in range(30)]
    theirs = [("same", *ON_THE_GRID(MARKS[row]), heights[row]) for row in range(39, 9, -1)]
    write_list(tmp_path / "plan.csv", "id,x,y,z", ours)
    write_list(tmp_path / "survey.csv", "id,x,y,z", theirs)
    command = [sys.executable, "-c", WITHOUT_QGIS, "match", "plan.csv", "survey.csv", "--json"]
    saved = json.loads(subprocess.check_output(command, env=importable, cwd=tmp_path))
    assert [point["id"] for point in saved["points"]] == [f"P{n}=same" for n in range(10, 30)]
    assert all(point["found"] for point in saved["points"])
    assert (saved["dimension"], saved["format_version"]) == (3, 2)
    assert saved["rmse"] < 1e-6


def test_the_command_and_processing_give_the_same_fit(coordfit, town):
    coordfit("match", "plan.dxf", "cadastre.gpkg", "--model", "affine", "-o", "a.json")
    files = {"SOURCE": town / "plan.dxf", "REFERENCE": town / "cadastre.gpkg"}
    run("match", **files, MODEL=0, OUTPUT=town / "b.json")
    assert_placed(town / "a.json")
    one, other = (json.loads((town / name).read_text()) for name in ("a.json", "b.json"))
    assert (one["points"], one["target_crs"]) == (other["points"], UTM)


def test_a_list_pairs_with_the_corners_of_a_vector_file(coordfit, town):
    write_list(town / "marks.csv", "x,y", MARKS)
    coordfit("match", "marks.csv", "cadastre.gpkg", "-o", "fit.json")
    assert_placed(town / "fit.json")


def test_a_start_in_another_crs_keeps_its_pairs_and_takes_the_references(coordfit, town):
    clicks = np.array([(0.0, 0), (500, 0), (200, 500)])
    rows = np.hstack([clicks, convert(ON_THE_GRID(clicks), UTM, "EPSG:4326")])
    write_list(town / "clicks.csv", "source_x,source_y,lon,lat", rows)
    coordfit("fit", "clicks.csv", "-o", "start.json")
    coordfit("match", "plan.dxf", "cadastre.gpkg", "--start", "start.json", "-o", "fit.json")
    job = load_fit(town / "fit.json").job
    assert (job.systems.target_crs, job.systems.working_crs) == (UTM, None)
    close(job.points.target[~job.points.found], ON_THE_GRID(clicks), 1e-6)
    assert_placed(town / "fit.json")


def test_one_of_several_layers_must_be_chosen(coordfit, town):
    files = str(town / "cadastre.gpkg"), str(town / "lines.gpkg")
    gdal.VectorTranslate(*files, accessMode="update")
    refusal = coordfit("match", "plan.dxf", "cadastre.gpkg", status=1).stderr
    assert "cadastre and lines. Choose one with --target-sheet" in refusal
    coordfit("match", "plan.dxf", "cadastre.gpkg", "--target-sheet", "cadastre", "-o", "fit.json")
    assert_placed(town / "fit.json")


def test_a_refusal_writes_nothing(coordfit, tmp_path):
    grid = np.mgrid[:6, :6].reshape(2, -1).T * 10.5
    write_list(tmp_path / "a.csv", "x,y", grid)
    layers = [package(tmp_path / f"{n}.gpkg", [f"Point ({x} {y})" for x, y in grid]) for n in "ab"]
    assert "Several" in coordfit("match", "a.csv", "a.csv", "-o", "fit.json", status=1).stderr
    with pytest.raises(QgsProcessingException, match="Several matches"):
        run("match", SOURCE=layers[0], REFERENCE=layers[1], OUTPUT=tmp_path / "fit.json")
    assert not (tmp_path / "fit.json").exists()


def test_a_scan_is_not_matched_with_a_list(coordfit, tmp_path):
    gdal.GetDriverByName("GTiff").Create(str(tmp_path / "scan.tif"), 9, 9).FlushCache()
    write_list(tmp_path / "marks.csv", "x,y", MARKS)
    assert "only points" in coordfit("match", "scan.tif", "marks.csv", status=1).stderr
