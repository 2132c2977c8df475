from dataclasses import replace

import pytest
from layers import layer_of
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsVectorLayer

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import Settings
from coordfit.gis.points import origins
from coordfit.gis.points.datasets import dataset_of, find_layer, open_layer
from coordfit.gis.points.origins import has_changed, read_origin
from coordfit.job.origin import Origin, SideOrigin, SidePrecision


def marks(shift=0):
    rows = [(f"Point ({x + shift} {x * x})", f"p{x}", 0.1, "") for x in range(4)]
    return layer_of("Point", rows, "no:string,sigma:double,remark:string", "EPSG:25832")


@pytest.mark.parametrize(
    ("change", "matters"),
    [
        (lambda layer: layer.changeGeometry(1, QgsGeometry.fromWkt("Point (9 9)")), True),
        (lambda layer: layer.changeAttributeValue(1, 1, 0.2), True),
        (lambda layer: layer.deleteFeature(2), True),
        (lambda layer: layer.setCrs(QgsCoordinateReferenceSystem("EPSG:25833")), True),
        (lambda layer: layer.changeAttributeValue(1, 2, "by the gate"), False),
        (lambda layer: layer.changeGeometry(4, QgsGeometry.fromWkt("Point (9 9)")), False),
        (lambda layer: layer.setName("renamed"), False),
    ],
)
def test_a_fit_is_out_of_date_only_if_what_it_read_has_changed(project, change, matters):
    source, target = project.addMapLayers([marks(), marks(100)])
    precision = SidePrecision(sigma_fields=("sigma",))
    sides = (
        SideOrigin(dataset_of(source), "no"),
        SideOrigin(dataset_of(target), "no", selection=(1, 2, 3), precision=precision),
    )
    job = read_origin(Origin("layers", *sides))
    assert job.points.ids == ("p0", "p1", "p2")
    target.startEditing()
    change(target)
    assert has_changed(job) == matters


@pytest.mark.parametrize("kind", ["delimitedtext", "ogr"])
def test_a_layer_is_opened_as_it_was_from_wherever_its_file_is_now(project, kind, tmp_path):
    table = tmp_path / "Süd #1.csv"
    table.write_text("east x,y\n1,2\n3,4\n")
    path, source = table, f"{table.as_uri()}?xField=east%20x&yField=y&subset=y%3D4"
    if kind == "ogr":
        path = tmp_path / "Süd #1.gpkg"
        dataset = gdal.OpenEx(
            str(table), open_options=["X_POSSIBLE_NAMES=east x", "Y_POSSIBLE_NAMES=y"]
        )
        gdal.VectorTranslate(str(path), dataset, layerName="marks")
        source = f"{path}|layername=marks|subset=y=4"
    layer = project.addMapLayer(QgsVectorLayer(source, "marks", kind))
    remembered = dataset_of(layer)
    assert str(tmp_path) not in remembered.address
    assert find_layer(replace(remembered, layer_id="of another project")) is layer
    project.clear()

    elsewhere = path.rename(path.with_name(f"other{path.suffix}"))
    with pytest.raises(CoordfitError, match="missing"):
        open_layer(remembered)
    again = open_layer(replace(remembered, path=elsewhere))
    assert [each.geometry().asWkt() for each in again.getFeatures()] == ["Point (3 4)"]


def test_only_the_file_that_a_fit_names_is_opened(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("x,y\n1,2\n")
    remembered = dataset_of(QgsVectorLayer(str(tmp_path / "a.csv"), "a", "ogr"))
    with pytest.raises(CoordfitError, match="cannot read"):
        open_layer(replace(remembered, address=str(tmp_path / "b.csv")))


def test_too_many_points_to_pair_by_position_are_refused_before_the_search(project, monkeypatch):
    monkeypatch.setattr(origins, "MOST_POINTS", 3)
    sides = [SideOrigin(dataset_of(layer)) for layer in project.addMapLayers([marks(), marks(9)])]
    with pytest.raises(CoordfitError, match="too large"):
        origins.position_finder(Origin("layers", *sides, by_position=True), Settings())
    selected = [replace(side, selection=(1, 2, 3)) for side in sides]
    assert origins.position_finder(Origin("layers", *selected, by_position=True), Settings())
