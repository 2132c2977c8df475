"""Scenarios: two point layers, the report, and a transformed layer."""

import gc
import json
import os
import re
from pathlib import Path

import numpy as np
from osgeo import ogr
from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QObject, Qt, QUrl
from qgis.PyQt.QtWidgets import QAction, QApplication, QListWidget, QTextBrowser


def number(text):
    return float(re.search(r"-?[\d.]+", text)[0])


def kleinluetzel(desktop):
    """The figures are swisstopo's, from a TRANSINT printout."""
    for side in ("source", "target"):
        desktop.add_csv(
            desktop.data / "published" / f"kleinluetzel_{side}.csv",
            side,
            "x",
            "y",
            "EPSG:21781",
        )
    desktop.wait()
    desktop.project.setCrs(QgsCoordinateReferenceSystem("EPSG:4149"))  # must not matter
    desktop.menu("Fit a Transformation…")
    desktop.choose("source_layer", "source")
    desktop.choose("target_layer", "target")
    assert (
        desktop.find("source_id").currentField() == desktop.find("target_id").currentField() == "nr"
    )
    assert desktop.find("pairs").text() == "9 pairs · 1 left out"
    desktop.screenshot("kleinluetzel_dialog")
    desktop.unfold()
    for side in ("source", "target"):
        desktop.choose(f"{side}_precision_kind", "One value")
        desktop.type(f"{side}_precision_value", "0.01")
    desktop.click("Fit")
    desktop.screenshot("kleinluetzel_fit")
    desktop.click("Close")

    desktop.click("All columns")
    point = desktop.table("points")["66.301"]
    assert (point["ΔE (m)"], point["ΔN (m)"]) == ("-0.0601", "-0.0103")
    assert abs(number(point["Redundancy"]) / 2 - 0.66) < 0.006

    desktop.tab("Parameters")
    desktop.choose("angle_unit", "gon")
    desktop.type("reference_x", "600000")
    desktop.type("reference_y", "200000")
    quality, parameters = desktop.table("quality"), desktop.table("parameters")
    assert (quality["Sigma0"]["Value"], quality["Redundancy"]["Value"]) == ("1.8061", "14")
    assert abs(number(parameters["Scale - 1"]["Value"]) + 0.3743) < 0.0006
    assert abs(number(parameters["Scale - 1"]["Std. dev."]) - 1.64) < 0.006
    assert parameters["Rotation"]["Value"] == "-0.000082 gon"
    for axis, expected in (("E", 600000.355), ("N", 200000.490)):
        assert abs(number(parameters[f"Reference {axis}"]["Value"]) - expected) < 0.0006
        assert parameters[f"Reference {axis}"]["Std. dev."] == "± 0.0868 m"
    desktop.screenshot("kleinluetzel_parameters")

    desktop.click("Copy the matrix")
    matrix = np.loadtxt(QApplication.clipboard().text().splitlines())
    np.testing.assert_allclose(
        matrix @ (598371.821, 254745.585, 1), (598372.247, 254746.057), rtol=0, atol=6e-4
    )
    desktop.tab("Notes")
    assert "(no partner): 66.603" in desktop.find("notes").toPlainText()


def kastoria(desktop):
    folder = desktop.data / "kastoria"
    parcels = desktop.project.addMapLayer(QgsVectorLayer(str(folder / "cad1925.shp"), "cad1925"))
    for side in ("source", "target"):
        desktop.add_csv(folder / "homologous.csv", side, f"{side}_x", f"{side}_y", "EPSG:2100")
        desktop.project.layerTreeRoot().findLayer(desktop.layer(side)).setItemVisibilityChecked(
            False
        )
    own_layers = set(desktop.project.mapLayers())
    desktop.menu("Fit a Transformation…")
    desktop.choose("source_layer", "source")
    desktop.choose("target_layer", "target")
    desktop.choose("model", "Affine")
    desktop.click("Fit")
    desktop.click("Close")
    assert desktop.find("summary").text() == "Affine · 1106 of 1106 points · RMSE 0.436 m"
    desktop.screenshot("kastoria")

    def labels():
        desktop.wait(lambda: not desktop.canvas.isDrawing(), 0.5)
        drawn = desktop.canvas.labelingResults().labelsWithinRect(desktop.canvas.extent())
        return {label.labelText for label in drawn}

    assert "500" not in labels()  # too many to name them all
    desktop.layer("Control points").selectByExpression("id = '500'")
    assert "500" in labels()
    desktop.layer("Control points").removeSelection()
    assert "500" not in labels()

    desktop.click("Apply to layers…")
    dialog, output = desktop.find("CoordfitApply"), desktop.folder / "parcels.gpkg"
    listed = dialog.findChild(QListWidget)
    for item in map(listed.item, range(listed.count())):
        item.setCheckState(
            Qt.CheckState.Checked if item.text() == "cad1925" else Qt.CheckState.Unchecked
        )
    desktop.choose("where", "One GeoPackage")
    dialog.findChild(QgsFileWidget).setFilePath(str(output))
    desktop.screenshot("kastoria_apply")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    desktop.screenshot("kastoria_applied")
    package = ogr.Open(str(output))
    assert package.GetLayerByName("cad1925").GetFeatureCount() == 493

    # Ordinary least squares differs from the total kind by far less than a centimetre here.
    pairs = np.loadtxt(folder / "homologous.csv", delimiter=",", skiprows=1)
    centre, result = pairs[:, 2:].mean(axis=0), desktop.layer("cad1925 (transformed)")
    solution = np.linalg.lstsq(
        np.column_stack([pairs[:, 2:] - centre, np.ones(len(pairs))]), pairs[:, :2], rcond=None
    )[0]
    before, after = (
        np.array(
            [
                (v.x(), v.y())
                for feature in layer.getFeatures()
                for v in feature.geometry().vertices()
            ]
        )
        for layer in (parcels, result)
    )
    np.testing.assert_allclose(
        after, (before - centre) @ solution[:2] + solution[2], rtol=0, atol=0.005
    )

    assert utils.unloadPlugin("coordfit")
    desktop.wait()
    gc.collect()
    assert set(desktop.project.mapLayers()) == own_layers | {result.id()}
    assert not desktop.project.layerTreeRoot().findGroups()
    assert QgsApplication.processingRegistry().providerById("coordfit") is None
    ours = [o for o in desktop.window.findChildren(QObject) if "coordfit" in type(o).__module__]
    assert not ours, ours
    assert not [a for a in desktop.window.findChildren(QAction) if a.text() == "Load the Sample"]
    assert not [
        action for action in desktop.iface.vectorMenu().actions() if "Coordfit" in action.text()
    ]
    desktop.project.clear()  # nothing of the plugin may still be listening


def sample(desktop):
    desktop.menu("Load the Sample")
    assert re.fullmatch(r"⚠ Point 17 is [12]\.\d\d m off\.", desktop.find("verdict").text())
    desktop.screenshot("sample")
    desktop.click("Close")
    assert next(iter(desktop.table("points"))) == "17"
    assert re.fullmatch(r"Residuals × \d+", desktop.layer("Residuals").name())

    desktop.click_cell("points", "3")
    assert [point["id"] for point in desktop.layer("Control points").selectedFeatures()] == ["3"]
    desktop.click_cell("points", "17", column=0)
    assert desktop.find("summary").text().startswith("Similarity · 23 of 24 points")
    assert desktop.find("verdict").text().startswith("✓")
    desktop.click_cell("points", "5")
    desktop.menu("Use as check points")
    desktop.click_cell("points", "1")
    desktop.menu("Hold exactly")
    points = desktop.table("points")
    assert [points[name]["Test"] for name in ("17", "5", "1")] == ["off", "check point", "held"]
    assert number(points["1"]["Length (m)"]) == 0
    desktop.screenshot("sample_roles")
    desktop.click("Undo the change to the fit")

    desktop.tab("Models")
    assert desktop.find("recommendation").text().startswith("Similarity is recommended.")
    desktop.screenshot("sample_models")
    desktop.click_cell("models", "Affine")
    summary = desktop.find("summary").text()
    assert summary.startswith("Affine · 22 of 24 points")
    assert desktop.find("model").currentText() == "Affine"

    saved = desktop.folder / "fit.json"
    desktop.answer_with_file(saved)
    desktop.click("Save…")
    assert json.loads(saved.read_text())["model"] == "affine"
    desktop.project.clear()
    assert desktop.find("verdict").text().startswith("No fit yet")
    desktop.menu("Fit a Transformation…")
    desktop.answer_with_file(saved)
    desktop.click("Open…")
    assert desktop.find("summary").text() == summary


def rejected_points_can_be_put_back(desktop):
    desktop.menu("Load the Sample")
    desktop.unfold()
    desktop.choose("outliers", "Withstand many of them (robust fit)")
    assert desktop.table("points")["17"]["Test"] == "rejected"
    desktop.click("Use Z (3D)")
    desktop.choose("source_precision_kind", "Fields per axis")
    desktop.click("Fit")
    assert "plan_marks has no heights" in desktop.find("notice").text()
    desktop.screenshot("unfolded")
    desktop.click("Close")
    desktop.click_cell("points", "17", column=0)
    assert desktop.table("points")["17"]["Test"] == "suspect"


def stored_projects(desktop):
    path = desktop.folder / "project.qgs"
    text = (Path(os.environ["COORDFIT_FIXTURES"]) / "version_1" / "project.qgs").read_text("utf-8")
    path.write_text(text, "utf-8")
    assert desktop.iface.addProject(str(path))
    desktop.wait()
    assert desktop.find("summary").text().startswith("Orthogonal · 7 of 9 points")
    assert desktop.table("points")["Süd-1"]["Test"] == "held"

    path.write_text(text.replace('"format_version": 1', '"format_version": 99'), "utf-8")
    assert desktop.iface.addProject(str(path))
    desktop.wait()
    assert "update Coordfit" in desktop.message()
    assert desktop.project.write()
    assert '"format_version": 99' in path.read_text("utf-8")


def manual(desktop):
    desktop.menu("Fit a Transformation…")
    desktop.click("Help")
    browser = desktop.find("CoordfitHelp").findChild(QTextBrowser)
    assert browser.toPlainText().startswith("Coordfit manual")
    browser.setSource(QUrl("digitized-map.md"))
    assert "Load the Sample" in browser.toPlainText()
    desktop.screenshot("manual")
