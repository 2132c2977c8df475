"""Scenarios: from a scan to the files that are kept."""

from pathlib import Path
from zipfile import ZipFile

import numpy as np
from desktop.fits import names, reopen, stored_crop
from desktop.picking import PLACES, on_map, pick, scan_file, start_picking, stored, warned_of
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

EIGHT = PLACES[[0, 11, 3, 8, 5, 6, 1, 10]]
GROUND = "#00ffff"


def is_ticked(desktop, name):
    return desktop.project.layerTreeRoot().findLayer(desktop.layer(name)).isVisible()


def colour_at(desktop, place):
    """As QGIS's map shows it."""
    desktop.canvas.refresh()
    desktop.wait(lambda: not desktop.canvas.isDrawing(), 0.5)
    return desktop.canvas.grab().toImage().pixelColor(desktop.spot(desktop.canvas, place)).name()


def shows_paper_and_no_corners(desktop, name):
    desktop.canvas.setCanvasColor(QColor(GROUND))
    layer = desktop.layer(name)
    settings = desktop.canvas.mapSettings()
    desktop.canvas.setExtent(settings.layerExtentToOutputExtent(layer, layer.extent()))
    paper, corner = (colour_at(desktop, on_map(np.array(at))) for at in [(300, -150), (300, 60)])
    return QColor(paper).red() > 225 and corner == GROUND


def apply(desktop, path=None, **choices):
    desktop.click("Apply to layers…")
    for box, text in choices.items():
        desktop.choose(box, text)
    if path:
        desktop.find("raster_path").setFilePath(str(path))
    desktop.click("Apply")
    desktop.wait_for_tasks()


def one_scan(desktop):
    folder = desktop.folder
    source = start_picking(desktop, scan_file(folder))
    pick(desktop, source, EIGHT)
    desktop.click("Apply to layers…")
    desktop.screenshot("apply_raster")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    assert desktop.clicks == 23
    assert Path(desktop.layer("scan_geo").source()) == folder / "scan_georeferenced.tif"
    assert not is_ticked(desktop, "Preview")
    assert shows_paper_and_no_corners(desktop, "scan_geo")
    desktop.screenshot("applied")

    assert desktop.project.write(str(folder / "work.qgz"))
    reopen(desktop, folder / "work.qgz")
    assert not (is_ticked(desktop, "Preview") or desktop.project.isDirty() or warned_of(desktop))
    pick(desktop, source, PLACES[[9]])
    assert is_ticked(desktop, "Preview")

    desktop.answer(lambda _question: desktop.button("Yes").click())
    apply(desktop, folder / "scan_georeferenced", compression="JPEG: far smaller, a little blurred")
    (output,) = desktop.project.mapLayersByName("scan_georeferenced")
    assert gdal.Open(output.source()).GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "JPEG"
    assert shows_paper_and_no_corners(desktop, "scan_geo")
    assert not is_ticked(desktop, "Preview")

    apply(desktop, folder / "phone", raster_way="KMZ, for phones and Google Earth")
    assert ZipFile(folder / "phone.kmz").namelist()[0] == "doc.kml"
    desktop.show_only("phone")
    assert shows_paper_and_no_corners(desktop, "phone")

    desktop.menu("IIIF Georeference Annotation…")
    desktop.screenshot("export_iiif")
    assert desktop.find("exported").toPlainText().count("resourceCoords") == 9
    desktop.click("Close")

    points = stored(desktop)
    for name in ("scan_georeferenced.tif", "phone.kmz"):
        desktop.project.clear()
        desktop.menu("Fit a Transformation…")
        desktop.answer_with_file(folder / name)
        desktop.click("Open…")
        assert (names(desktop), stored(desktop)) == (["scan"], points)
        assert source.isVisible()


def crop_from_a_sheet_index(desktop):
    source = start_picking(desktop, scan_file(desktop.folder))
    pick(desktop, source, EIGHT[:4])
    index = QgsVectorLayer("Polygon?crs=EPSG:25832", "index", "memory")
    frame = PLACES[[0, 3, 11, 8]]
    for shift in (0, 5000):
        ring = ",".join(f"{x} {y}" for x, y in on_map(np.vstack([frame, frame[:1]])) + shift)
        sheet = QgsFeature()
        sheet.setGeometry(QgsGeometry.fromWkt(f"Polygon (({ring}))"))
        index.dataProvider().addFeatures([sheet])
    desktop.project.addMapLayer(index)
    for count, is_on_the_scan in ((2, False), (1, True)):
        index.selectByIds([count])
        desktop.button("Crop").menu().aboutToShow.emit()
        desktop.menu("index (1 selected)")
        assert (stored_crop(desktop) is not None) == is_on_the_scan
    assert "do not lie on scan" in desktop.message()
    ((ring,),) = stored_crop(desktop)
    np.testing.assert_allclose(
        [np.min(ring, 0), np.max(ring, 0)], [frame.min(0), frame.max(0)], atol=2
    )
    preview = desktop.layer("Preview")
    provider, places = preview.dataProvider(), on_map(np.array([(300, -150), (300, -25)]))
    alphas = [provider.sample(QgsPointXY(*place), preview.bandCount())[0] for place in places]
    assert alphas == [255, 0]
