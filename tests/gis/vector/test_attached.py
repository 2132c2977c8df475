"""What hangs on the geometry follows it."""

import numpy as np
import pytest
from doors import package, through, turned, turning
from jobs import solved
from layers import layer_of
from osgeo import ogr
from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsPalLayerSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsRelation,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
    QgsVectorLayerSimpleLabeling,
)
from running import run
from scenes import GRID, close, turn

from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.compat import new_field
from coordfit.gis.points.from_layers import Side, job_from_layers
from coordfit.gis.progress import Progress
from coordfit.gis.vector.features import Features
from coordfit.gis.vector.transform import VectorOptions

LABEL = QgsPalLayerSettings.Property
MAP_UNITS = QgsUnitTypes.RenderUnit.RenderMapUnits


@pytest.fixture(params=["temporary", ".gpkg", ".shp", "processing", "in place"])
def apply(request, project, tmp_path):
    """Gives the layer that shows the result, and the notices."""

    def in_a_batch(layer, result):
        way = request.param
        outputs = Outputs(folder=tmp_path, extension=way) if way[0] == "." else Outputs()
        options = Options(VectorOptions(in_place=way == "in place"))
        batch = Batch([layer], result.mapping, outputs, options, project.transformContext())
        batch.edit()
        batch.run(Progress())
        layer.commitChanges()  # until then, QGIS gives a virtual field the old geometry
        return (batch.layers() or [layer])[0], " ".join(batch.notices)

    def in_processing(layer, result):
        save_fit(result, tmp_path / "fit.json")
        output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
        outputs, context = run(
            "transformvector", INPUT=layer, FIT=tmp_path / "fit.json", OUTPUT=output
        )
        made = project.addMapLayer(context.takeResultLayer(outputs["OUTPUT"]))
        details = context.layerToLoadOnCompletionDetails(outputs["OUTPUT"])
        details.postProcessor().postProcessLayer(made, context, None)
        return made, None

    return in_processing if request.param == "processing" else in_a_batch


def evaluated(layer, definition):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(next(layer.getFeatures()))
    value, is_valid = definition.valueAsDouble(context)
    assert is_valid
    return value


def labelled(layer, **definitions):
    settings = QgsPalLayerSettings()
    settings.fieldName, text_format = layer.fields()[0].name(), settings.format()
    text_format.setSizeUnit(MAP_UNITS)
    settings.setFormat(text_format)
    for name, definition in definitions.items():
        settings.dataDefinedProperties().setProperty(getattr(LABEL, name), definition)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
    return layer


def of_label(layer, name):
    settings = layer.labeling().settings()
    return evaluated(layer, settings.dataDefinedProperties().property(getattr(LABEL, name)))


def test_virtual_fields_have_the_new_values(apply):
    layer = layer_of("Polygon", ["Polygon ((0 0, 10 0, 10 10, 0 10, 0 0))"])
    layer.addExpressionField("area($geometry)", new_field("size", float))
    layer.addExpressionField("x(centroid($geometry))", new_field("east", float))
    layer.addExpressionField('"size" / 4', new_field("quarter", float))
    feature = next(apply(layer, turning())[0].getFeatures())
    found = [feature[name] for name in ("size", "east", "quarter")]
    close(found, (400, turned([(5, 5)])[0, 0], 100), 1e-6)


def test_pinned_labels_move_turn_and_grow(apply):
    fields = "label_east_m:integer,label_north_m:double,turn:double,height:double"
    layer = labelled(
        layer_of("Point", [("Point (0 0)", 3, 4, 345, 2.5)], fields),
        PositionX=QgsProperty.fromField("label_east_m"),
        PositionY=QgsProperty.fromField("label_north_m"),
        LabelRotation=QgsProperty.fromField("turn"),
        Size=QgsProperty.fromExpression('"height"'),
    )
    result, notices = apply(layer, turning())
    found = [of_label(result, name) for name in ("PositionX", "PositionY", "LabelRotation", "Size")]
    east, north = turned([(3, 4)])[0]
    if result is layer:  # its fields stay as they are
        east, north = round(east), round(north, layer.fields()[1].precision())
        assert "rounded to the decimals that these fields hold: label_east_m" in notices
    close(found, (east, north, 315, 5), 1e-6)
    assert notices is None or "place, turn or size its labels" in notices


def test_a_symbols_angle_turns_whether_from_a_field_or_a_formula(apply):
    for formula, expected in (('"a"', 10), ('"a" * 2 + 1', 51)):
        layer = layer_of("Point", [("Point (0 0)", 40)], "a:double")
        layer.renderer().symbol().setDataDefinedAngle(QgsProperty.fromExpression(formula))
        result = apply(layer, turning())[0]
        close(evaluated(result, result.renderer().symbol().dataDefinedAngle()) % 360, expected)


def test_sizes_grow_only_where_they_are_in_map_units(apply):
    sizes = []
    for unit in (MAP_UNITS, QgsUnitTypes.RenderUnit.RenderMillimeters):
        layer = layer_of("Point", ["Point (0 0)"])
        layer.renderer().symbol().setSize(3)
        layer.renderer().symbol().setSizeUnit(unit)
        result = apply(layer, turning())[0]
        sizes.append(result.renderer().symbol().size())
    close(sizes, (6, 3))


def test_a_filter_a_join_and_a_relation_are_named(project):
    rows = [("Point (0 0)", 1), ("Point (1 1)", 2)]
    layer = project.addMapLayer(layer_of("Point", rows, "key:integer"))
    owners = layer_of("None", [("", 1, "Ada")], "key:integer,owner:string", name="owners")
    project.addMapLayer(owners)
    join, relation = QgsVectorLayerJoinInfo(), QgsRelation()
    join.setJoinLayer(owners)
    join.setJoinFieldName("key")
    join.setTargetFieldName("key")
    layer.addJoin(join)
    relation.setId("owned")
    relation.setName("owned by")
    relation.setReferencedLayer(layer.id())
    relation.setReferencingLayer(owners.id())
    relation.addFieldPair("key", "key")
    project.relationManager().addRelation(relation)
    layer.setSubsetString("key = 1")
    batch = Batch([layer], turning().mapping, Outputs(), Options(), project.transformContext())
    batch.run(Progress())
    (result,) = batch.layers()
    assert [feature.attributes() for feature in result.getFeatures()] == [[1, "Ada"]]
    filtered, related, joined = batch.notices
    assert "key = 1" in filtered
    assert "owned by" in related
    assert "joined from owners" in joined


def test_fields_that_hold_x_and_y_are_named_or_updated(door, tmp_path):
    places = [(10.25, 20.5), (30.75, 5.125)]
    rows = [(f"POINT ({x} {y})", x, str(y), 7.5) for x, y in places]
    fields = [("Rechts", ogr.OFTReal), ("Hoch", ogr.OFTString), ("depth", ogr.OFTReal)]
    source = package(tmp_path / "a.gpkg", rows, fields, kind=ogr.wkbPoint)
    left = through(door, source, turning())
    assert "still hold the old coordinates: Rechts and Hoch" in left.notices
    assert left.features()[0]["Rechts"] == 10.25
    updated = through(door, source, turning(), update_fields=True).features()
    close([(each["Rechts"], float(each["Hoch"])) for each in updated], turned(places))
    assert [each["depth"] for each in updated] == [7.5, 7.5]


def test_heights_come_from_the_field_that_the_fit_used(door, tmp_path):
    heights = np.arange(9.0) ** 2
    rows = [(f"POINT ({x} {y})", h) for (x, y), h in zip(GRID, heights)]
    source = package(tmp_path / "a.gpkg", rows, [("level", ogr.OFTReal)], kind=ogr.wkbPoint)
    expected = np.column_stack([GRID, heights]) @ turn(10, 20, 30).T
    targets = layer_of("PointZ", [f"PointZ ({x} {y} {z})" for x, y, z in expected])
    sides = Side(Features.of_layer(QgsVectorLayer(str(source), "a")), z_field="level")
    result = job_from_layers(sides, Side(Features.of_layer(targets)), 3).solve()
    outcome = through(door, source, result)
    close([each.GetPoint() for each in outcome.geometries()], expected)
    assert "Heights were taken from the field level" in outcome.notices


def test_heights_come_from_a_chosen_field(door, tmp_path):
    cube = np.indices((2, 2, 2)).reshape(3, -1).T * 10.0
    fields, result = [("level", ogr.OFTString)], solved(cube, cube + 1)
    source = package(tmp_path / "a.gpkg", [("LINESTRING (0 0,1 0)", "12.5")], fields)
    (line,) = through(door, source, result, z_field="level").geometries()
    close(line.GetPoints(), [(1, 1, 13.5), (2, 1, 13.5)])
    with pytest.raises(Exception, match="has no field 'nothing'"):
        through(door, source, result, z_field="nothing")
