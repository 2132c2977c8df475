"""Scenarios: applying a fit as an editor would, and to a CAD drawing."""

import os
import shutil
import site
from importlib import import_module
from pathlib import Path

import numpy as np
from osgeo import ogr
from qgis.core import QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QListWidget

SITE = Path(os.environ["COORDFIT_FIXTURES"], "site.dxf")


def fit_file(desktop, path):
    desktop.menu("Fit a Transformation…")
    desktop.choose("way", "A file")
    desktop.find("points_file").setFilePath(str(path))
    desktop.wait()


def fit_a_turn(desktop):
    """By 30°, and twice as large."""
    source = np.array([0, 100, 100j, 100 + 100j])
    target = 2 * source * np.exp(1j * np.pi / 6) + (500000 + 6000000j)
    rows, path = np.column_stack([source, target]).view(float), desktop.folder / "pairs.csv"
    np.savetxt(path, rows, "%.6f", ",", header="source_x,source_y,target_x,target_y", comments="")
    fit_file(desktop, path)
    desktop.click("Fit")
    desktop.click("Close")


def tick(desktop, start_of_name, where, folder=None):
    desktop.click("Apply to layers…")
    dialog = desktop.find("CoordfitApply")
    listed = dialog.findChild(QListWidget)
    for item in map(listed.item, range(listed.count())):
        is_wanted = item.text().startswith(start_of_name)
        item.setCheckState(Qt.CheckState.Checked if is_wanted else Qt.CheckState.Unchecked)
    desktop.choose("where", where)
    if folder:
        dialog.findChild(QgsFileWidget).setFilePath(str(folder))


def notices(desktop, picture):
    desktop.click("Read them…")
    desktop.screenshot(picture)
    page = desktop.find("notices")
    text = page.toPlainText()
    page.window().close()
    desktop.iface.messageBar().clearWidgets()
    return text


def areas(path):
    dataset = ogr.Open(str(path))
    return np.array([parcel.geometry().GetArea() for parcel in dataset.GetLayer(0)])


def parcels_in_place(desktop):
    folder = Path(shutil.copytree(desktop.data / "kastoria", desktop.folder / "kastoria"))
    for each in (folder, *folder.iterdir()):
        each.chmod(0o700)
    path = folder / "cad1925.shp"
    parcels, before = desktop.project.addMapLayer(QgsVectorLayer(str(path), "cad1925")), areas(path)
    fit_file(desktop, folder / "homologous.csv")
    desktop.choose("model", "Affine")
    desktop.click("Local distortion")
    desktop.click("Fit")
    desktop.wait_for_tasks()
    desktop.click("Close")

    parcels.selectByIds(list(range(100)))
    tick(desktop, "cad1925", "The layers themselves, as an edit")
    desktop.click("Selected features only")
    desktop.click(desktop.find("changes").text())
    desktop.screenshot("in_place")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    desktop.screenshot("in_place_done")
    assert "%" in notices(desktop, "in_place_notices")
    assert parcels.undoStack().count() == 1
    assert (areas(path) == before).all()

    assert parcels.commitChanges()
    after = areas(path)
    assert np.flatnonzero(after != before).tolist() == list(range(100))
    first = next(desktop.layer("Changes").getFeatures())
    percent = 100 * (after / before - 1)
    assert int(first["feature"]) == np.abs(percent).argmax()
    assert abs(first["change_percent"] - percent[int(first["feature"])]) < 0.001


def a_drawing_stays_one(desktop):
    site.addsitedir(os.environ["COORDFIT_EXTRAS"])
    ezdxf = import_module("ezdxf")
    for family in ("Point", "LineString", "Polygon"):
        layer = QgsVectorLayer(f"{SITE}|layername=entities|geometrytype={family}", f"site {family}")
        desktop.project.addMapLayer(layer)
    fit_a_turn(desktop)
    tick(desktop, "site", "A folder, as DXF drawings", desktop.folder)
    desktop.screenshot("drawing_apply")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    desktop.screenshot("drawing_applied")
    given, placed = (
        ezdxf.readfile(path).modelspace() for path in (SITE, desktop.folder / SITE.name)
    )
    assert [each.dxftype() for each in placed] == [each.dxftype() for each in given]
    (text,) = (each.dxf for each in placed.query("TEXT") if each.dxf.text == "Lot 17")
    np.testing.assert_allclose((text.rotation, text.height), (45, 5), 1e-6)

    desktop.iface.messageBar().clearWidgets()
    tick(desktop, "site Point", "A folder, as Shapefiles", desktop.folder)
    desktop.click("Apply")
    desktop.wait_for_tasks()
    assert "Lost" in notices(desktop, "drawing_notices")
