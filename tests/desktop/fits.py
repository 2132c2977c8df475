"""Scenarios: several fits in one project, and inputs that change or go missing."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
from desktop.picking import PLACES, on_map, pick, scan_file, start_picking, stored, warned_of
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import QMetaObject, Qt
from qgis.PyQt.QtWidgets import QLineEdit


def names(desktop):
    box = desktop.find("fits")
    return [box.itemText(place) for place in range(box.count())]


def banner(desktop, text):
    desktop.wait(lambda: text in desktop.find("input_state").text())


def reopen(desktop, path):
    desktop.project.clear()
    assert desktop.iface.addProject(str(path))
    desktop.wait(seconds=0.6)


def add_package(desktop, folder, name, places):
    rows = "".join(f"p{n},{x},{y},0.01\n" for n, (x, y) in enumerate(places))
    (folder / "rows.csv").write_text("no,x,y,sigma\n" + rows)
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    table = gdal.OpenEx(str(folder / "rows.csv"), open_options=options)
    gdal.VectorTranslate(str(folder / f"{name}.gpkg"), table, dstSRS="EPSG:25832", reproject=False)
    return desktop.project.addMapLayer(QgsVectorLayer(str(folder / f"{name}.gpkg"), name))


def layers_that_change(desktop):
    folder = desktop.folder / "work"
    folder.mkdir()
    noise = np.random.default_rng(0).normal(0, 0.1, PLACES.shape)  # ten times what is claimed
    add_package(desktop, folder, "plan", PLACES)
    add_package(desktop, folder, "survey", on_map(PLACES) + noise)
    add_package(desktop, folder, "annex", PLACES)
    desktop.menu("Fit a Transformation…")
    desktop.choose("source_layer", "plan")
    desktop.choose("target_layer", "survey")
    desktop.unfold()
    desktop.choose("target_precision_kind", "A field")
    desktop.choose("target_precision_field", "sigma")
    desktop.click("Fit")
    desktop.click_cell("points", "p1", column=0)
    desktop.click_cell("points", "p2")
    desktop.menu("Delete")
    desktop.click_cell("points", "p3")
    desktop.menu("Edit…")
    desktop.type("point_source_x", "540.01")
    desktop.click("OK")
    verdict, points = desktop.find("verdict").text(), stored(desktop)
    assert verdict.startswith("⚠")

    desktop.choose("source_layer", "annex")
    desktop.choose("model", "Affine")
    assert desktop.find("outlook").text() == "as a new fit"
    desktop.screenshot("fits_new")
    desktop.click("Fit")
    assert (names(desktop), len(stored(desktop))) == (["plan", "annex"], 12)
    desktop.choose("fits", "plan")
    assert desktop.find("summary").text().startswith("Similarity · 10 of 11")

    assert desktop.project.write(str(folder / "work.qgz"))
    desktop.project.clear()
    folder = folder.rename(folder.with_name("moved"))
    reopen(desktop, folder / "work.qgz")
    assert not desktop.project.isDirty()
    desktop.menu("Fit a Transformation…")
    for way in ("A file", "Two point layers"):
        desktop.choose("way", way)
    desktop.click("Fit")
    assert (names(desktop), stored(desktop)) == (["plan", "annex"], points)
    assert desktop.find("verdict").text() == verdict
    desktop.click("Close")

    survey = desktop.layer("survey")
    survey.startEditing()
    survey.changeGeometry(1, QgsGeometry.fromWkt("Point (471042 5523394)"))
    banner(desktop, "out of date")
    desktop.screenshot("fits_out_of_date")
    survey.commitChanges()
    desktop.click("Refresh")
    points[0]["target"] = [471042, 5523394]
    assert (stored(desktop), desktop.message()) == (points, "Coordfit: Refreshed. Moved: p0.")
    survey.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    banner(desktop, "out of date")
    desktop.click("Refresh")
    assert stored(desktop) == points
    assert desktop.layer("Control points").crs().authid() == "EPSG:32632"
    survey.setCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    desktop.click("Undo the change to the fit")
    desktop.wait(seconds=0.6)
    assert not desktop.find("input_state").isVisible()

    desktop.menu("Copy the fit")
    desktop.answer(lambda box: (box.setTextValue("trial"), box.accept()))
    desktop.menu("Rename the fit…")
    assert names(desktop) == ["plan", "trial", "annex"]
    desktop.menu("Delete the fit")
    assert names(desktop) == ["plan", "annex"]
    desktop.click("Undo the change to the fit")
    assert (desktop.find("fits").currentText(), stored(desktop)) == ("trial", points)

    desktop.answer_with_file(folder / "trial.json")
    desktop.click("Save…")
    desktop.project.clear()
    shutil.move(folder / "survey.gpkg", desktop.folder / "elsewhere.gpkg")
    desktop.menu("Fit a Transformation…")
    answer_with_files(desktop, folder / "trial.json", desktop.folder / "elsewhere.gpkg")
    desktop.click("Open…")
    assert desktop.find("target_layer").currentText() == "survey"
    assert desktop.find("target_precision_field").currentField() == "sigma"
    desktop.click("Fit")
    assert (names(desktop), stored(desktop)) == (["trial"], points)


def answer_with_files(desktop, first, *later):
    def reply(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(first))
        QMetaObject.invokeMethod(dialog, "accept")
        if later:
            answer_with_files(desktop, *later)

    desktop.answer(reply)


def write_points(path, places):
    rows = (f"{u},{v},{x},{y},1\n" for (x, y), (u, v) in zip(places, on_map(places)))
    crs = QgsCoordinateReferenceSystem("EPSG:25832").toWkt()
    path.write_text(f"#CRS: {crs}\nmapX,mapY,sourceX,sourceY,enable\n" + "".join(rows))


def two_scans(desktop):
    first = scan_file(desktop.folder)
    second = shutil.copy(first, desktop.folder / "next.png")
    write_points(desktop.folder / "next.png.points", PLACES[[0, 3, 8, 11]])
    source = start_picking(desktop, first)
    pick(desktop, source, PLACES[[0, 11, 3]])
    picked = stored(desktop)

    desktop.click("Add a fit")
    desktop.answer_with_file(second)
    desktop.click("Open a scan or a drawing")
    assert desktop.find("offer_1").text() == "next.png.points lies beside it."
    desktop.screenshot("fits_offer")
    desktop.click("Use its points")
    desktop.click("Close")
    assert (names(desktop), len(stored(desktop))) == (["scan", "next"], 4)
    assert source.isVisible()
    desktop.canvas.zoomOut()
    pick(desktop, source, PLACES[[5]])
    write_points(desktop.folder / "next.png.points", PLACES[[0, 3, 8, 11, 9]])
    banner(desktop, "out of date")
    desktop.click("Refresh")
    np.testing.assert_allclose([p["source"] for p in stored(desktop)[4:]], PLACES[[9, 5]], atol=2)

    desktop.choose("fits", "scan")
    assert (stored(desktop), desktop.layer("Preview").name()) == (picked, "Preview of scan")
    desktop.find("source_rotation").setValue(90)
    crop(desktop, source)
    outline = stored_crop(desktop)
    assert desktop.project.write(str(desktop.folder / "work.qgz"))
    (desktop.folder / "next.png.points").rename(desktop.folder / "renamed.points")
    reopen(desktop, desktop.folder / "work.qgz")
    assert (source.isVisible(), source.rotation()) == (True, 90)
    assert (stored(desktop), stored_crop(desktop)) == (picked, outline)
    assert not desktop.project.isDirty()

    desktop.choose("fits", "next")
    assert (source.rotation(), len(stored(desktop))) == (0, 6)
    banner(desktop, "next.png.points is missing")
    desktop.screenshot("fits_missing")
    desktop.answer_with_file(desktop.folder / "renamed.points")
    desktop.click("Find it…")
    desktop.wait(seconds=0.6)
    assert not desktop.find("input_state").isVisible()


def stored_crop(desktop):
    return json.loads(desktop.project.readEntry("coordfit", "job")[0]).get("crop")


def draw(desktop, source, corners):
    for corner in corners:
        desktop.click_on(source, corner)
    desktop.click_on(source, corners[-1], Qt.MouseButton.RightButton)


def crop(desktop, source):
    outline = [(30, -30), (570, -30), (570, -470), (30, -470)]
    legend = [(400, -300), (520, -300), (520, -420)]
    desktop.click("Show the whole source")
    desktop.click("Crop")
    draw(desktop, source, outline)
    draw(desktop, source, legend)
    for start, end in (((30, -30), (80, -60)), ((460, -360), (400, -420))):
        desktop.drag(source.viewport(), desktop.spot(source, start), desktop.spot(source, end))
    desktop.screenshot("crop")
    outline[0] = (80, -60)
    np.testing.assert_allclose(stored_crop(desktop), [[outline, [*legend, (400, -420)]]], atol=2)
    desktop.click_on(source, legend[0], Qt.MouseButton.RightButton)
    desktop.choose_in_popup("Remove the hole")
    np.testing.assert_allclose(stored_crop(desktop), [[outline]], atol=2)
    desktop.press(source, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert len(stored_crop(desktop)[0]) == 2
    desktop.click("Crop")


def project_of_the_first_release(desktop):
    """Six pairs were clicked on its scan for an affine fit, and the fifth was switched off."""
    for name in ("picked.qgz", "scan.png"):
        shutil.copy(Path(os.environ["COORDFIT_FIXTURES"], "version_1", name), desktop.folder)
    for _ in ("as that release saved it", "as this one does"):
        reopen(desktop, desktop.folder / "picked.qgz")
        assert names(desktop) == ["scan"]
        assert desktop.find("summary").text() == "Affine · 5 of 6 points · RMSE 0.232 m"
        assert desktop.layer("Preview of scan").width() > 500
        assert len(desktop.project.layerTreeRoot().findGroups()) == 1
        assert not (desktop.project.isDirty() or warned_of(desktop))
        desktop.menu("Fit a Transformation…")
        desktop.click("Fit")
        assert (names(desktop), desktop.table("points")["5"]["Test"]) == (["scan"], "off")
        assert desktop.project.write()
    desktop.click("Pick points")
    desktop.canvas.zoomOut()
    pick(desktop, desktop.find("source_canvas"), PLACES[[9]])
    assert (names(desktop), len(stored(desktop))) == (["scan"], 7)


def project_of_version_2(desktop):
    """As `two_scans` leaves it, but saved in another folder."""
    folder = Path(os.environ["COORDFIT_FIXTURES"], "version_2")
    reopen(desktop, shutil.copytree(folder, desktop.folder / "stored") / "sheets.qgz")
    assert names(desktop) == ["scan", "next"]
    assert [len(ring) for ring in stored_crop(desktop)[0]] == [4, 4]
    assert desktop.find("source_canvas").rotation() == 90
    for name, rows in (("scan", [0, 11, 3]), ("next", [0, 3, 8, 11, 9, 5])):
        desktop.choose("fits", name)
        desktop.wait(seconds=0.6)
        np.testing.assert_allclose([p["source"] for p in stored(desktop)], PLACES[rows], atol=2)
        assert desktop.layer(f"Preview of {name}").isValid()
        assert not desktop.find("input_state").isVisible()
