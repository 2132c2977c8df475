"""Layers under projective and polynomial fits, against the formulas that made the points."""

import numpy as np
import pytest
from curves import CURVED, exactly, folded, oblique, sheet, truth
from doors import package, through
from jobs import solved
from osgeo import ogr
from qgis.core import QgsProcessingException
from scenes import close

from coordfit.core import CoordfitError

LINE = "LINESTRING Z (0 100 5, 1000 700 9)"


@pytest.mark.parametrize("model", CURVED)
def test_lines_bend_on_request_and_come_back(door, model, tmp_path):
    there = through(door, package(tmp_path / "a.gpkg", [LINE]), exactly(model), densify=True)
    found = np.array(there.geometries()[0].GetPoints())
    along = np.linspace((0, 100, 5), (1000, 700, 9), len(found))
    assert (len(found) == 2) == (model == "projective")
    close(found, np.column_stack([truth(model, along[:, :2]), along[:, 2]]), 1e-6)
    back = through(door, there.path, exactly(model), inverse=True)
    close(back.geometries()[0].GetPoints(), along, 1e-6)


@pytest.mark.parametrize("model", CURVED)
def test_the_added_vertices_leave_no_visible_chord(model, tmp_path):
    there = through("dialog", package(tmp_path / "a.gpkg", [LINE]), exactly(model), densify=True)
    meant = truth(model, np.linspace((0, 100), (1000, 700), 77))
    points = [f"POINT ({x} {y})" for x, y in meant.tolist()]
    line = there.geometries()[0]
    assert max(line.Distance(ogr.CreateGeometryFromWkt(each)) for each in points) < 0.05


@pytest.mark.parametrize("model", CURVED)
def test_an_arc_becomes_a_line_on_its_true_image(model, tmp_path):
    arc = package(tmp_path / "a.gpkg", ["CIRCULARSTRING (200 500, 500 800, 800 500)"])
    there = through("dialog", arc, exactly(model))
    back = through("dialog", there.path, exactly(model), inverse=True)
    assert "arcs were densified" in there.notices
    close(np.hypot(*(np.array(back.geometries()[0].GetPoints())[:, :2] - 500).T), 300, 1e-6)


@pytest.mark.parametrize("model", CURVED)
def test_points_get_the_precision_of_the_fit(model, tmp_path):
    result = solved(*sheet(model), model)
    points = package(tmp_path / "b.gpkg", ["POINT (900 50)"], kind=ogr.wkbPoint)
    (feature,) = through("dialog", points, result, add_precision=True).features()
    expected = np.sqrt(np.diag(result.fit.covariance_at((900, 50))))
    close(list(feature.items().values())[:2], expected, 1e-9)


@pytest.mark.parametrize(
    ("points", "model", "limit"),
    [(oblique(), "projective", "the horizon"), (folded(), "polynomial-2", "a fold")],
)
def test_a_layer_that_reaches_past_the_limit_is_refused(door, points, model, limit, tmp_path):
    layer = package(tmp_path / "a.gpkg", ["POINT (500 500)", "LINESTRING (0 0, 1200 1200)"])
    try:
        said = through(door, layer, solved(*points, model)).notices
    except (CoordfitError, QgsProcessingException) as refusal:
        said = str(refusal)
    assert f"(1200.0, 1200.0) lies beyond {limit}" in said
    assert not list(tmp_path.glob("*/a.gpkg"))
