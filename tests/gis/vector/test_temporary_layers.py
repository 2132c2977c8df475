"""Whole files to a layer in memory, which QGIS fills by itself where it can."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from doors import package, turned
from osgeo import gdal, ogr
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransformContext,
    QgsFeedback,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from running import provider
from scenes import GRID, close

from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.compat import plain
from coordfit.gis.progress import CancelledError, Progress
from coordfit.gis.vector.copies import Copy
from coordfit.gis.vector.layers import open_layer
from coordfit.gis.vector.snapshot import snapshot
from coordfit.gis.vector.transform import TransformedFeatures, VectorOptions
from coordfit.job.job import Job
from coordfit.job.systems import Systems

ROWS = [
    ("LINESTRING ZM (1 2 3 4, 50 60 7 8)", "Łódź"),
    (None, "nowhere"),
    ("LINESTRING ZM EMPTY", None),
]
MARS = "+proj=eqc +R=3396190 +units=m"


def lines(folder):
    return package(folder / "in.gpkg", ROWS, [("name", ogr.OFTString)], kind=ogr.wkbLineStringZM)


def turning_to(crs):
    return Job(control_points(GRID, turned(GRID)), Systems(target_crs=crs)).solve()


def collected(layer, result, feedback=None):
    way = result.mapping, QgsCoordinateTransformContext(), VectorOptions(), Progress(feedback)
    copy = Copy(TransformedFeatures(snapshot(layer), *way))
    copy.collect()
    return copy


def check(layer):
    features = list(layer.getFeatures())
    assert [plain(each["name"]) for each in features] == [name for _, name in ROWS]
    assert [each.geometry().isEmpty() for each in features] == [False, True, True]
    corners = np.array([(v.x(), v.y(), v.z(), v.m()) for v in features[0].geometry().vertices()])
    close(corners[:, :2], turned([(1, 2), (50, 60)]), 1e-8)
    assert corners[:, 2:].tolist() == [[3, 4], [7, 8]]


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:31467", "EPSG:2263", MARS])
def test_whatever_the_axes_units_or_planet(tmp_path, crs):
    copy = collected(open_layer(str(lines(tmp_path)), "in"), turning_to(crs))
    assert copy.took_short_cut or crs == MARS
    (layer,) = copy.layers("out")
    check(layer)
    assert layer.name() == "out"
    assert layer.crs() == layer.dataProvider().crs() == copy.features.crs


def test_a_shapefile_is_read_in_the_encoding_that_the_user_chose(tmp_path):
    shapes = tmp_path / "in.shp"
    gdal.VectorTranslate(str(shapes), str(lines(tmp_path)), options="-lco ENCODING=UTF-8")
    shapes.with_suffix(".cpg").unlink()
    table, in_utf8 = shapes.with_suffix(".dbf"), "Łódź".encode()
    legacy = "Łódź".encode("cp1250").ljust(len(in_utf8))
    table.write_bytes(table.read_bytes().replace(in_utf8, legacy))
    layer = open_layer(str(shapes), "in")
    layer.setProviderEncoding("windows-1250")
    copy = collected(layer, turning_to("EPSG:32632"))
    assert copy.took_short_cut
    check(copy.layers("out")[0])


def test_a_layer_made_in_the_background_belongs_to_the_main_thread(tmp_path):
    layers, context = [open_layer(str(lines(tmp_path)), "in")], QgsCoordinateTransformContext()
    batch = Batch(layers, turning_to("EPSG:32632").mapping, Outputs(), Options(), context)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(batch.run, Progress()).result()
    (layer,) = batch.layers()
    assert layer.thread() == layer.dataProvider().thread() == QgsApplication.instance().thread()
    check(layer)


def test_cancelling_stops_it(tmp_path):
    feedback = QgsFeedback()
    feedback.cancel()
    with pytest.raises(CancelledError):
        collected(open_layer(str(lines(tmp_path)), "in"), turning_to("EPSG:32632"), feedback)


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "memory:moved"])
@pytest.mark.parametrize("crs", ["EPSG:32632", None])
def test_processing_returns_and_loads_it(tmp_path, output, crs):
    save_fit(turning_to(crs), tmp_path / "fit.json")
    parameters = {
        "INPUT": str(lines(tmp_path)),
        "FIT": str(tmp_path / "fit.json"),
        "OUTPUT": QgsProcessingOutputLayerDefinition(output, QgsProject.instance()),
    }
    context, algorithm = QgsProcessingContext(), provider().algorithm("transformvector")
    place = algorithm.run(parameters, context, QgsProcessingFeedback(), {}, False)[0]["OUTPUT"]
    assert list(context.layersToLoadOnCompletion()) == [place]
    layer = context.takeResultLayer(place)
    assert layer.providerType() == "memory"
    assert layer.crs().authid() == (crs or "")
    check(layer)


def test_a_text_longer_than_its_field_is_kept(tmp_path):
    dataset = ogr.Open(str(lines(tmp_path)), 1)
    dataset.ExecuteSQL('ALTER TABLE "in" ADD COLUMN code TEXT(2)')
    dataset.ExecuteSQL("UPDATE \"in\" SET code = 'longer'")
    del dataset
    copy = collected(open_layer(str(tmp_path / "in.gpkg"), "in"), turning_to("EPSG:32632"))
    assert [each["code"] for each in copy.layers("out")[0].getFeatures()] == ["longer"] * 3
