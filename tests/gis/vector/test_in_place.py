"""As editors expect: the selection only, and the layer itself in one undoable edit."""

import numpy as np
import pytest
from doors import OFFSET, package, shift, turned, turning
from jobs import solved
from layers import layer_of, point_layer, tables, vertices
from osgeo import ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from running import run
from scenes import GRID, close

from coordfit.core import CoordfitError
from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.progress import Progress
from coordfit.gis.vector.transform import VectorOptions
from coordfit.job.systems import Systems


def applied(layers, result, selected_only=False, outputs=None, **options):
    options = Options(VectorOptions(**options), selected_only=selected_only)
    context = QgsCoordinateTransformContext()
    batch = Batch(layers, result.mapping, outputs or Outputs(), options, context)
    batch.edit()
    batch.run(Progress())
    return batch


def in_a_file(folder):
    rows = [f"POINT ({x} {y})" for x, y in GRID]
    return QgsVectorLayer(str(package(folder / "a.gpkg", rows, kind=ogr.wkbPoint)), "a")


def test_an_edit_is_one_step_that_touches_no_file_until_it_is_saved(tmp_path):
    layer = in_a_file(tmp_path)
    crs = layer.crs()
    assert applied([layer], turning(), in_place=True).layers() == []
    close(vertices(layer), turned(GRID))
    assert (layer.undoStack().count(), layer.crs().authid()) == (1, "EPSG:32632")
    assert tables(tmp_path / "a.gpkg")["a"][0][2] == "POINT (0 0)"
    layer.undoStack().undo()
    close(vertices(layer), GRID)
    assert layer.crs() == crs
    layer.undoStack().redo()
    assert layer.commitChanges()
    assert tables(tmp_path / "a.gpkg")["a"][0][2] == "POINT (500000 6000000)"
    assert layer.crs().authid() == "EPSG:32632"


def test_discarding_the_edits_brings_the_crs_back(tmp_path):
    layer = in_a_file(tmp_path)
    crs = layer.crs()
    applied([layer], turning(), in_place=True)
    layer.rollBack()
    close(vertices(layer), GRID)
    assert layer.crs() == crs


def test_a_layer_in_another_crs_keeps_it():
    utm = Systems(source_crs="EPSG:32632", target_crs="EPSG:32632")
    result = solved(GRID + OFFSET, GRID + OFFSET + np.array([0, 110.53]), systems=utm)
    layer = point_layer([(9, 0)], crs="EPSG:4326")
    notices = applied([layer], result, in_place=True).notices
    close(vertices(layer), [(9, 0.001)], 1e-8)  # 110,574 m to a degree, at a scale of 0.9996
    assert layer.crs().authid() == "EPSG:4326"
    assert "which the layer keeps" in " ".join(notices)


def test_only_the_selection_moves(tmp_path):
    layer, other = in_a_file(tmp_path), point_layer(GRID, name="other")
    layer.selectByIds([9, 2])
    for outputs in (Outputs(), Outputs(tmp_path / "out.gpkg")):
        batch = applied([layer, other], shift(), True, outputs)
        (result,) = batch.layers()
        close(vertices(result), GRID[[1, 8]] + OFFSET)
        assert batch.notices == ["Passed over, as nothing of them is selected: other."]
    applied([layer], solved(GRID, GRID + 1, systems=Systems()), True, in_place=True)
    close(vertices(layer) - GRID, np.isin(range(9), [1, 8])[:, None] * np.ones(2))
    layer.rollBack()
    with pytest.raises(CoordfitError, match="Select some"):
        applied([other], shift(), True)


def test_processing_takes_the_selection(project, tmp_path):
    layer = project.addMapLayer(in_a_file(tmp_path))
    layer.selectByIds([2])
    save_fit(shift(), tmp_path / "fit.json")
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    run("transformvector", INPUT=selection, FIT=tmp_path / "fit.json", OUTPUT=tmp_path / "o.gpkg")
    assert tables(tmp_path / "o.gpkg")["o"] == [(2, {}, "POINT (500050 6000000)")]


def test_a_flat_layer_gets_its_new_heights_in_their_field():
    cube = np.indices((2, 2, 2)).reshape(3, -1).T * 10.0
    layer = layer_of("Point", [("Point (1 2)", 3.0)], "level:double")
    applied([layer], solved(cube, cube + 1), in_place=True, z_field="level")
    feature = next(layer.getFeatures())
    close((*feature.geometry().asPoint(), feature["level"]), (2, 3, 4))


def test_no_layer_changes_if_one_cannot():
    good, locked = point_layer(GRID), point_layer(GRID, name="locked")
    locked.setReadOnly(True)
    with pytest.raises(CoordfitError, match="locked cannot be edited"):
        applied([good, locked], shift(), in_place=True)
    assert not good.isEditable()
