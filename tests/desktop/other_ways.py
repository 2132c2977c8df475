"""Scenarios: points from files and lines, old maps that bend, and datums."""

import re
import shutil
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QLabel, QListWidget

CRS = QgsCoordinateReferenceSystem


def number(text):
    return float(re.search(r"-?[\d.]+", text)[0])


def choose_file(desktop, path):
    desktop.menu("Fit a Transformation…")
    desktop.choose("way", "A file")
    desktop.find("points_file").setFilePath(str(path))
    desktop.wait()


def apply_to(desktop, name, **choices):
    desktop.click("Apply to layers…")
    listed = desktop.find("CoordfitApply").findChild(QListWidget)
    for item in map(listed.item, range(listed.count())):
        item.setCheckState(
            Qt.CheckState.Checked if item.text() == name else Qt.CheckState.Unchecked
        )
    for box, text in choices.items():
        desktop.choose(box, text)
    before = set(desktop.project.mapLayers())
    desktop.click("Apply")
    desktop.wait_for_tasks()
    (added,) = set(desktop.project.mapLayers()) - before
    desktop.iface.messageBar().clearWidgets()
    return desktop.project.mapLayer(added)


def haas(desktop):
    folder = desktop.folder / "haas1798"  # outputs go beside the scan
    folder.mkdir()
    for file in (desktop.data / folder.name).iterdir():
        shutil.copyfile(file, folder / file.name)
    desktop.project.addMapLayer(QgsRasterLayer(str(folder / "old_map.jpg"), "old_map"))
    desktop.wait()
    desktop.project.setCrs(CRS("EPSG:21781"))
    choose_file(desktop, folder / "points.txt")
    desktop.choose("file_raster", "old_map")
    desktop.find("file_target_crs").setCrs(CRS("EPSG:21781"))
    desktop.choose("model", "Affine")
    desktop.unfold()
    desktop.choose("target_precision_kind", "One value")
    desktop.type("target_precision_value", "800")
    assert "in the map coordinates of old_map" in desktop.find("reading").text()
    desktop.screenshot("haas_dialog")
    desktop.click("Fit")
    desktop.click("Close")
    assert desktop.find("summary").text() == "Affine · 343 of 343 points · RMSE 1230 m"
    desktop.wait_for_tasks()
    doubts = [desktop.find(name).text() for name in ("verdict", "second_doubt", "third_doubt")]
    assert "would bring the leave-one-out RMSE from 12" in " ".join(doubts)
    desktop.screenshot("haas")
    for way in ("GeoTIFF with the same pixels", "GeoTIFF, north up"):
        layer = apply_to(desktop, "old_map", raster_way=way)
        assert layer.crs().authid() == "EPSG:21781"
        assert layer.extent().contains(
            QgsGeometry.fromWkt("Point (611300 267600)").asPoint()
        )  # Basel
        assert 50_000 < layer.extent().width() < 100_000
        desktop.show_only("Residuals")
        desktop.project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(True)
        desktop.screenshot(f"haas_{way.split()[0]}")

    desktop.click("Model it")
    desktop.wait_for_tasks()
    assert re.search(r"leave-one-out 6\d\d m", desktop.find("summary").text())
    desktop.show_only("Preview", "Distortion grid", "Local scale", "Local rotation")
    for name in ("Distortion grid", "Local scale", "Local rotation"):
        assert desktop.layer(name).featureCount() > 10
    assert desktop.layer("Preview").isValid()
    desktop.show_only("Preview", "Distortion grid", "Local scale")
    desktop.screenshot("haas_local")
    bent = apply_to(desktop, "old_map")
    assert gdal.Open(bent.source()).GetGeoTransform()[2] == 0
    desktop.show_only("Control", "Distortion grid")
    desktop.project.layerTreeRoot().findLayer(bent).setItemVisibilityChecked(True)
    desktop.screenshot("haas_bent")


def great_britain(desktop):
    folder = desktop.data / "great-britain"
    desktop.add_csv(
        folder / "etrs89.txt", "etrs89", "ETRS%20Longitude", "ETRS89%20Latitude", "EPSG:4937"
    )
    grid = desktop.add_csv(
        folder / "national_grid.txt", "grid", "OSGBEast", "OSGBNorth", "EPSG:27700"
    )
    desktop.wait()
    desktop.project.setCrs(grid.crs())
    desktop.menu("Fit a Transformation…")
    desktop.choose("source_layer", "etrs89")
    desktop.choose("target_layer", "grid")
    desktop.click("Geocentric")
    desktop.choose("source_z", "ETRS Height")
    desktop.choose("target_z", "ODNHeight")
    desktop.click("Fit")
    desktop.screenshot("datum_dialog")
    desktop.click("Close")
    assert desktop.find("summary").text() == "Similarity 3D · 40 of 40 points · RMSE 2.25 m"
    assert "ΔU (m)" in desktop.table("points")["TP01"]
    desktop.tab("Parameters")
    rows = desktop.table("parameters")
    found = [number(rows[name]["Value"]) for name in ("Shift X", "Shift Y", "Shift Z", "Scale - 1")]
    np.testing.assert_allclose(found, (-451.95, 173.32, -544.74, 21.456), rtol=0, atol=0.006)
    desktop.choose("convention", "coordinate frame")
    other = desktop.table("parameters")
    assert other["Convention"]["Value"] == "coordinate frame"
    assert number(other["Rotation Z"]["Value"]) == -number(rows["Rotation Z"]["Value"])
    desktop.show_only("Control", "Residuals", "Height", "Precision")
    desktop.screenshot("datum")

    moved = next(apply_to(desktop, "etrs89").getFeatures()).geometry().asPoint()
    assert 0.1 < moved.distance(91492.146, 11318.804) < 6
    desktop.menu("Use between the two CRSs in this project")
    there = QgsCoordinateTransform(CRS("EPSG:4937"), grid.crs(), desktop.project)
    expected = QgsPoint(-6.29977752014, 49.92226393730, 100)  # at the height that its field gives
    expected.transform(there, transformZ=True)
    assert moved.distance(expected.x(), expected.y()) < 1e-4


def links_in_degrees(desktop):
    """They mean 10 m east in UTM 32N, while the project is in Web Mercator."""
    links = QgsVectorLayer("LineString?crs=EPSG:4326", "links", "memory")
    layer = QgsVectorLayer("Point?crs=EPSG:32632", "well", "memory")
    shapes = [
        (links, f"LineString ({x} {y}, {x + 10} {y})")
        for x, y in ((6e5, 55e5), (601e3, 55e5), (6e5, 5501e3))
    ]
    for owner, wkt in [*shapes, (layer, "Point (600400 5500300)")]:
        feature, geometry = QgsFeature(), QgsGeometry.fromWkt(wkt)
        geometry.transform(QgsCoordinateTransform(layer.crs(), owner.crs(), desktop.project))
        feature.setGeometry(geometry)
        assert owner.dataProvider().addFeatures([feature])[0]
    desktop.project.addMapLayers([links, layer])
    desktop.wait()
    desktop.project.setCrs(CRS("EPSG:3857"))
    desktop.menu("Fit a Transformation…")
    desktop.choose("way", "A layer of lines")
    desktop.click("Fit")
    well = next(apply_to(desktop, "well").getFeatures()).geometry().asPoint()
    assert well.distance(600410, 5500300) < 1e-6, well


def columns_are_assigned_in_a_preview(desktop):
    path = desktop.folder / "pairs.txt"
    path.write_text("a 0.1 5 500 0 0 7 7\nb 0.1 5 600 100 0 7 7\nc 0.1 105 500 0 100 7 7\n")
    choose_file(desktop, path)
    assert "Assign them" in desktop.find("pairs").text()

    def assign(dialog):
        for place, meaning in enumerate(
            ("id", "target_sigma", "target_y", "target_x", "source_x", "source_y"), 1
        ):
            desktop.choose(f"column_1_{place}", meaning)
        desktop.screenshot("columns")
        dialog.accept()

    desktop.answer(assign)
    desktop.click("Columns…")
    desktop.click("Fit")
    desktop.tab("Parameters")
    assert [number(desktop.table("parameters")[f"Shift {a}"]["Value"]) for a in "xy"] == [500, 5]


def the_first_rows_stand_under_their_meanings(desktop):
    def shown(name):
        table = desktop.find(name)
        columns = range(table.columnCount())
        return {table.horizontalHeaderItem(c).text(): table.item(0, c).text() for c in columns}

    tables = Path(__file__).parents[1] / "data" / "tables"
    choose_file(desktop, tables / "second_sheet.xlsx")
    assert desktop.find("pairs").text() == "6 pairs"
    assert not desktop.find("doubts").isVisible()
    desktop.screenshot("file_sheets")
    desktop.choose("sheet", desktop.find("sheet").itemText(1))
    assert "holds no points" in desktop.find("pairs").text()
    assert not desktop.find("preview").isVisible()

    desktop.find("points_file").setFilePath(str(tables / "swiss_source.csv"))
    desktop.find("target_file").setFilePath(str(tables / "swiss_target.csv"))
    desktop.find("file_target_crs").setCrs(CRS("EPSG:21781"))
    desktop.wait()
    assert shown("preview") == shown("target_preview") == {"id": "Nr", "x": "y", "y": "x"}
    assert "y was taken as the easting" in desktop.find("doubts").text()
    desktop.screenshot("file_lists")


def plots_and_layers(desktop):
    desktop.menu("Load the Sample")
    desktop.click("Close")
    desktop.tab("Plots")
    scatter, histogram = desktop.find("scatter"), desktop.find("histogram")
    desktop.drag(scatter, QPoint(1, 1), scatter.rect().bottomRight())
    assert desktop.layer("Control points").selectedFeatureCount() == 24
    desktop.drag(histogram, histogram.rect().center(), histogram.rect().bottomRight())
    assert [point["id"] for point in desktop.layer("Control points").selectedFeatures()] == ["17"]
    desktop.screenshot("plots")
    desktop.layer("Control points").selectByExpression("id = '4'")
    desktop.tab("Points")
    assert [index.data() for index in desktop.find("points").selectionModel().selectedRows()] == [
        "4"
    ]

    desktop.click("Leave out")
    desktop.tab("Map")
    desktop.type("exaggeration", "150")
    assert desktop.layer("95 %").name() == "95 % ellipses × 150"
    assert desktop.layer("95 %").isSpatial()  # or it would have no tick box
    desktop.show_only("Control", "Residuals", "95 %", "Best", "Precision", "Preview")
    desktop.screenshot("overlays")
    cells = sorted(desktop.layer("Precision").getFeatures(), key=lambda cell: cell["value"])
    centre = desktop.layer("survey").extent().center()
    assert cells[0].geometry().centroid().asPoint().distance(centre) < 40
    assert cells[-1].geometry().contains(next(desktop.layer("Best").getFeatures()).geometry())
    desktop.answer_with_file(desktop.folder / "layers.gpkg")
    desktop.click("Save these layers…")
    package = ogr.Open(str(desktop.folder / "layers.gpkg"))
    assert package.GetLayerByName("coordfit_ellipses").GetFeatureCount() == 24
    assert package.GetLayerByName("layer_styles").GetFeatureCount() == 5


def an_oblique_photograph(desktop):
    """Its horizon is the row y = 1100."""
    source = np.random.default_rng(0).uniform(0, 900, (12, 2))
    target = (500000, 6000000) + (source - (500, 0)) / (1 - source[:, 1:] / 1100)
    pairs, path = np.hstack([source, target]), desktop.folder / "pairs.csv"
    np.savetxt(path, pairs, "%.0f", ",", header="source_x,source_y,target_x,target_y", comments="")
    choose_file(desktop, path)
    desktop.choose("model", "Projective")
    desktop.click("Fit")
    desktop.wait_for_tasks()
    desktop.tab("Models")
    assert desktop.table("models")["Projective"]["Verdict"] == "recommended"
    desktop.tab("Parameters")
    desktop.type("reference_y", "1200")
    labels = desktop.find("CoordfitPanel").findChildren(QLabel)
    assert any("1200.0) lies beyond the horizon" in label.text() for label in labels)
    desktop.menu("PROJ triangles (tinshift)…")
    assert "triangulation_file" in desktop.find("exported").toPlainText()
    desktop.screenshot("tinshift")
