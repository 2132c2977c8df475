"""What goes into a file comes out, or a notice counts it."""

import struct

import numpy as np
import pytest
from doors import Listener, package, shift, through, turned, turning
from layers import tables, vertices
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from running import provider
from scenes import close

from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.progress import Progress
from coordfit.gis.vector.vertices import is_known

MIXES = {
    "families": ["POINT Z ({a} 1)", "LINESTRING Z ({a} 5,{b} 6)"],
    "parts": ["LINESTRING Z ({a} 5,{b} 6)", "MULTILINESTRING Z (({a} 1,{b} 2),({b} 3,{a} 4))"],
    "dimensions": ["LINESTRING ({a},{b})", "LINESTRING Z ({a} 5,{b} 6)"],
    "measures": ["POINT M ({a} 7)", "LINESTRING ZM ({a} 5 8,{b} 6 9)"],
    "collections": ["GEOMETRYCOLLECTION Z (POINT Z ({a} 1),LINESTRING Z ({a} 5,{b} 6))"],
}


def before(mix):
    return [shape.format(a="0 0", b="10 0") for shape in MIXES[mix]]


def after(mix):
    return [shape.format(a="500000 6000000", b="500010 6000000") for shape in MIXES[mix]]


def applied(layers, outputs):
    batch = Batch(layers, shift().mapping, outputs, Options(), QgsCoordinateTransformContext())
    batch.run(Progress())
    return batch.layers()


@pytest.mark.parametrize("mix", MIXES)
def test_z_and_m_survive_any_mix_of_types(mix, door, tmp_path):
    outcome = through(door, package(tmp_path / "a.gpkg", before(mix)), shift())
    assert (outcome.wkts(), outcome.notices) == (after(mix), "")


@pytest.mark.parametrize("ending", [".geojson", ".fgb", ".sqlite", ".gml", ".csv"])
def test_heights_of_mixed_types_reach_other_formats(ending, door, tmp_path):
    outcome = through(door, package(tmp_path / "a.gpkg", before("families")), shift(), ending)
    assert outcome.wkts() == after("families")


@pytest.mark.parametrize("mix", ["families", "parts", "dimensions", "measures"])
@pytest.mark.parametrize("temporary", [True, False])
def test_the_layers_that_are_added_show_every_feature_with_its_heights(mix, temporary, tmp_path):
    layer = QgsVectorLayer(str(package(tmp_path / "a.gpkg", before(mix))), "a")
    layers = applied([layer], Outputs(None if temporary else tmp_path / "out.gpkg"))
    assert sum(each.featureCount() for each in layers) == 2
    heights = {
        v.z() for each in layers for f in each.getFeatures() for v in f.geometry().vertices()
    }
    assert {5, 6} <= heights


def test_an_arc_becomes_a_line_with_heights_in_geojson(door, tmp_path):
    source = package(tmp_path / "a.gpkg", ["CIRCULARSTRING Z (0 0 1,5 5 2,10 0 3)"])
    outcome = through(door, source, shift(), ".geojson")
    x, y, z = np.transpose(outcome.geometries()[0].GetPoints())
    close(np.hypot(x - 500005, y - 6000000), 5, 1e-6)
    assert (len(x) > 20, z[0], z[-1]) == (True, 1, 3)
    assert "arcs were densified into lines: 1" in outcome.notices


def test_a_table_declared_as_collections_is_transformed(door, tmp_path):
    rows, kind = before("collections"), ogr.wkbGeometryCollection25D
    source = package(tmp_path / "a.gpkg", rows, kind=kind)
    assert through(door, source, shift()).wkts() == after("collections")


def test_an_output_may_share_its_inputs_stem(coordfit, tmp_path):
    save_fit(shift(), tmp_path / "fit.json")
    package(tmp_path / "a.gpkg", ["POINT (1 2)"])
    coordfit("apply", "fit.json", "a.gpkg", "a.shp")
    assert tables(tmp_path / "a.shp")["a"][0][2] == "POINT (500001 6000002)"


def test_values_that_a_shapefile_cuts_or_rounds_are_counted_by_field(door, tmp_path):
    fields = [("remark", ogr.OFTString), ("big", ogr.OFTInteger64), ("fine", ogr.OFTReal)]
    rows = [("POINT (0 0)", text, 2**62 + 1, 0.5) for text in ("x" * 600, "y" * 300, "short")]
    outcome = through(door, package(tmp_path / "a.gpkg", rows, fields), shift(), ".shp")
    assert "field remark that were cut, rounded or dropped: 2" in outcome.notices
    is_exact = all(feature["big"] == 2**62 + 1 for feature in outcome.features())
    assert is_exact or "field big that were cut, rounded or dropped: 3" in outcome.notices
    assert "fine" not in outcome.notices


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson", ".fgb", ".sqlite"])
def test_an_ordinary_layer_gets_no_notice(ending, door, tmp_path):
    fields = [("name", ogr.OFTString), ("no", ogr.OFTInteger), ("area", ogr.OFTReal)]
    fields.append(("since", ogr.OFTDate))
    ring = "POLYGON ((0 0,0 10.5,10 0,0 0))"
    rows = [(ring, "Łódź", 7, 52.5, "2020-02-29"), (ring, None, None, 1 / 3, None)]
    source = package(tmp_path / "a.gpkg", rows, fields, kind=ogr.wkbPolygon)
    assert through(door, source, turning(), ending).notices == ""


@pytest.mark.parametrize("ending", ["", ".gpkg", ".shp"])
def test_a_feature_that_is_not_saved_yet_is_transformed(ending, tmp_path):
    path = package(tmp_path / "a.gpkg", [("POINT (1 1)", 1)], [("n", 0)], kind=ogr.wkbPoint)
    layer = QgsVectorLayer(str(path), "a")
    layer.startEditing()
    layer.addFeature(QgsVectorLayerUtils.createFeature(layer, QgsGeometry.fromWkt("Point (2 2)")))
    (result,) = applied([layer], Outputs(folder=tmp_path if ending else None, extension=ending))
    found = {f["fid"]: f.geometry().asWkt() for f in result.getFeatures()}
    assert found == {1: "Point (500001 6000001)", 2: "Point (500002 6000002)"}
    layer.rollBack()


def test_a_layer_without_fields_reaches_a_dxf(door, tmp_path):
    source = package(tmp_path / "a.gpkg", ["LINESTRING (0 0,10 0)"], kind=ogr.wkbLineString)
    line = through(door, source, shift(), ".dxf").geometries()[0]
    close(np.array(line.GetPoints())[:, :2], [(500000, 6000000), (500010, 6000000)])


def test_straight_and_curved_lines_of_one_table_are_added_once(tmp_path):
    rows = ["LINESTRING Z (0 0 0,1 1 0)", "COMPOUNDCURVE Z (CIRCULARSTRING Z (0 0 0,1 1 0,2 0 0))"]
    layer = QgsVectorLayer(str(package(tmp_path / "lines.gpkg", rows)), "lines")
    assert [each.featureCount() for each in applied([layer], Outputs(tmp_path / "o.gpkg"))] == [2]


@pytest.mark.parametrize("mix", ["parts", "families"])
def test_the_toolboxs_temporary_output_loads_without_an_error(mix, project, tmp_path):
    save_fit(shift(), tmp_path / "fit.json")
    context, listener = QgsProcessingContext(), Listener()
    context.setProject(project)
    parameters = {
        "INPUT": str(package(tmp_path / "a.gpkg", before(mix))),
        "FIT": str(tmp_path / "fit.json"),
        "OUTPUT": QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project),
    }
    provider().algorithm("transformvector").run(parameters, context, listener, {}, False)
    to_load = context.layersToLoadOnCompletion()
    layers = [QgsProcessingUtils.mapLayerFromString(place, context) for place in to_load]
    assert (sum(layer.featureCount() for layer in layers), listener.heard) == (2, [])


def test_a_wkb_type_that_is_newer_than_coordfit_is_known_as_such():
    class Nurbs(QgsGeometry):
        def asWkb(self):
            return struct.pack("=BII", 1, 21, 0)

    assert not is_known(Nurbs(QgsGeometry.fromWkt("Point (0 0)")))
    assert is_known(QgsGeometry.fromWkt("CircularString (0 0, 1 1, 2 0)"))


def test_a_shapefile_keeps_its_table_byte_for_byte(door, tmp_path):
    rows = [("LINESTRING (0 0,10 0)", "Łódź"), ("LINESTRING (1 1,2 2)", None)]
    source = package(tmp_path / "a.gpkg", rows, [("name", ogr.OFTString)], kind=ogr.wkbLineString)
    gdal.VectorTranslate(str(tmp_path / "b.shp"), str(source), options=["-lco", "ENCODING=UTF-8"])
    table = (tmp_path / "b.dbf").read_bytes()
    (tmp_path / "b.dbf").write_bytes(table.replace("Łódź".encode(), "Łódź   ".encode("cp1250")))
    (tmp_path / "b.cpg").write_text("1250")
    outcome = through(door, tmp_path / "b.shp", turning(), ".shp")
    assert outcome.path.with_suffix(".dbf").read_bytes() == (tmp_path / "b.dbf").read_bytes()
    result = QgsVectorLayer(str(outcome.path))
    assert next(result.getFeatures())["name"] == "Łódź"
    close(vertices(result), turned([(0, 0), (10, 0), (1, 1), (2, 2)]))


def test_the_command_takes_all_tables_of_a_geopackage(tmp_path):
    source = package(tmp_path / "a.gpkg", ["POINT (0 0)"])
    other = package(tmp_path / "b.gpkg", [("", "x")], [("t", ogr.OFTString)], kind=ogr.wkbNone)
    gdal.VectorTranslate(str(source), str(other), accessMode="update")
    found = tables(through("command", source, shift()).path)
    assert found == {"a": [(1, {}, "POINT (500000 6000000)")], "b": [(1, {"t": "x"}, None)]}


def test_mixed_families_are_refused_by_a_shapefile(door, tmp_path):
    with pytest.raises(Exception, match="A GeoPackage holds any"):
        through(door, package(tmp_path / "a.gpkg", before("families")), shift(), ".shp")
    assert not list(tmp_path.glob("*/a.*"))
