"""Scenarios: Find more points."""

import shutil

import numpy as np
from desktop.picking import stored
from doors import package
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsFillSymbol, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer
from scipy.signal import correlate
from towns import areas, houses, loose_lines

BUTTON = "Find more points"


def found(desktop):
    return [point for point in stored(desktop) if point.get("found")]


def told(desktop):
    """The last message of Coordfit's; QGIS may have put one of its own on top."""
    texts = [
        item.text() for item in desktop.iface.messageBar().items() if item.title() == "Coordfit"
    ]
    return texts[0]


def positions(points):
    return [(point["id"], point["source"], point["target"]) for point in points]


def from_its_menu(desktop, title, by_the_arrow=True):
    button = desktop.button(BUTTON)
    QTimer.singleShot(300, lambda: desktop.choose_in_popup(title))
    button.showMenu() if by_the_arrow else button.click()
    desktop.wait_for_tasks()


def start_picking(desktop, path):
    desktop.menu("Fit a Transformation…")
    desktop.answer_with_file(path)
    desktop.click("Open a scan or a drawing")
    desktop.choose("model", "Automatic")
    desktop.click("Pick points")
    desktop.wait(seconds=0.5)


def the_sample_scan(desktop):
    desktop.menu("Load the Sample Scan")
    desktop.screenshot("sample_scan_before")
    own = positions(stored(desktop))
    desktop.click(BUTTON)
    desktop.screenshot("sample_scan_busy")
    desktop.wait_for_tasks()
    desktop.wait(desktop.button("Apply to layers…").isEnabled)
    desktop.screenshot("sample_scan_after")
    count = len(found(desktop))
    assert count > 60 and f"Found {count} pairs with plots" in told(desktop)
    assert positions(stored(desktop)[:2]) == own
    rows = desktop.table("points").values()
    assert sorted(row["From"] for row in rows) == ["found"] * count + ["you"] * 2
    marks = desktop.layer("Control points")
    assert [mark["from"] for mark in marks.getFeatures()] == ["you"] * 2 + ["found"] * count

    desktop.click("Leave out")
    desktop.wait(desktop.button("Apply to layers…").isEnabled)
    desktop.screenshot("sample_scan_done")
    assert [point["id"] for point in stored(desktop) if point.get("role") == "off"] == ["1", "2"]
    assert desktop.find("verdict").text().startswith("✓")
    desktop.click("Undo the change to the fit")

    from_its_menu(desktop, "Select the found pairs")
    assert marks.selectedFeatureCount() == count
    from_its_menu(desktop, "Remove the found pairs")
    assert positions(stored(desktop)) == own
    desktop.click("Undo the change to the fit")
    assert len(found(desktop)) == count
    desktop.click("Undo the change to the fit")
    assert positions(stored(desktop)) == own


def interruptions(desktop):
    desktop.menu("Load the Sample Scan")
    notice = desktop.find("pair_search")
    desktop.button(BUTTON).click()
    assert notice.text().startswith("Comparing with plots")
    desktop.button("Cancel").click()
    desktop.wait_for_tasks()
    assert not (found(desktop) or notice.isVisible())

    desktop.button(BUTTON).click()
    desktop.find("points").selectRow(0)
    desktop.menu("Delete")
    desktop.wait_for_tasks()
    assert len(stored(desktop)) == 1 and "the fit has changed" in notice.text()
    desktop.click(BUTTON)
    assert "needs a start" in notice.text()
    desktop.screenshot("finding_refused")
    desktop.click("Undo the change to the fit")
    assert not notice.isVisible()

    desktop.button(BUTTON).click()
    desktop.project.removeMapLayer(desktop.layer("plots"))
    desktop.wait_for_tasks()
    assert found(desktop)
    desktop.click(BUTTON)
    assert "nothing to compare old_plan with" in notice.text()


def a_drawing_without_a_click(desktop):
    shift = np.array([500_000, 5_500_000])
    drawn = package(desktop.folder / "lines.gpkg", loose_lines([2 * ring for ring in houses()]))
    gdal.VectorTranslate(str(desktop.folder / "plan.dxf"), str(drawn))
    for name, seed in (("cadastre", 1), ("other town", 2)):
        shapes = areas([ring + shift for ring in houses(seed=seed)])
        path = package(desktop.folder / f"{name}.gpkg", shapes, crs="EPSG:25832")
        desktop.project.addMapLayer(QgsVectorLayer(str(path), name))
    start_picking(desktop, desktop.folder / "plan.dxf")
    from_its_menu(desktop, "other town", by_the_arrow=False)
    assert "other town: No match was found" in desktop.find("pair_search").text()
    desktop.screenshot("finding_no_match")
    from_its_menu(desktop, "cadastre")
    desktop.screenshot("finding_drawing")
    sources, targets = (
        np.array([p[side] for p in found(desktop)]) for side in ("source", "target")
    )
    assert len(sources) >= 40
    np.testing.assert_allclose(sources / 2 + shift, targets, rtol=0, atol=1e-4)


def grey_around(dataset, column, row, radius):
    side = 2 * radius + 1
    data = dataset.GetRasterBand(2).ReadRaster(int(column) - radius, int(row) - radius, side, side)
    grey = np.frombuffer(data, np.uint8).reshape(side, side)
    return grey - grey.mean()


def offset(scan, pixel, output, place):
    """How many cells from `place` the output shows what the scan has around `pixel`."""
    scan, output = gdal.Open(str(scan)), gdal.Open(output)
    cell = gdal.ApplyGeoTransform(gdal.InvGeoTransform(output.GetGeoTransform()), *place)
    patches = grey_around(output, *cell, 45), grey_around(scan, pixel[0], -pixel[1], 25)
    scores = correlate(*patches, "valid")
    return np.hypot(*np.subtract(np.unravel_index(scores.argmax(), scores.shape), 20))


def look_closely(desktop, parcels, output):
    red = {"style": "no", "outline_color": "red", "outline_width": "0.1"}
    outlines = desktop.project.addMapLayer(parcels.clone(), False)
    outlines.renderer().setSymbol(QgsFillSymbol.createSimple(red))
    desktop.project.layerTreeRoot().insertLayer(0, outlines)
    desktop.show_only(parcels.name(), output.name())
    desktop.canvas.setExtent(output.extent().scaled(0.15))
    desktop.canvas.refresh()
    desktop.screenshot("west_hartford_geotiff")
    desktop.project.removeMapLayer(outlines)


def west_hartford(desktop):
    """From two clicks to a GeoTIFF, which is judged at the 23 points that people placed."""
    scans, scan = desktop.data / "scans", desktop.folder / "zoning.jpg"
    shutil.copyfile(scans / "west_hartford_1958.jpg", scan)
    people = np.loadtxt(scans / "west_hartford_1958.csv", delimiter=",", skiprows=1)
    pixels, places = people[:, 1:3], people[:, 3:]
    parcels = desktop.iface.addVectorLayer(str(scans / "west_hartford_parcels.gpkg"), "", "ogr")
    desktop.wait()  # QGIS gives the project the CRS of its first layer
    desktop.project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    start_picking(desktop, scan)
    desktop.canvas.setExtent(QgsRectangle(*places.min(axis=0) - 2000, *places.max(axis=0) + 2000))
    for row in (pixels[:, 1].argmin(), pixels[:, 1].argmax()):
        desktop.click_on(desktop.find("source_canvas"), pixels[row])
        desktop.click_on(desktop.canvas, places[row])
    desktop.click(BUTTON)
    desktop.wait_for_tasks()
    desktop.wait(desktop.button("Apply to layers…").isEnabled)
    desktop.screenshot("west_hartford_found")
    assert len(found(desktop)) > 150, desktop.find("pair_search").text()

    desktop.click("Apply to layers…")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    output = desktop.layer("zoning_georeferenced")
    assert output.source().endswith(".tif") and output.crs().authid() == "EPSG:3857"
    offsets = [offset(scan, pixel, output.source(), place) for pixel, place in zip(pixels, places)]
    assert np.median(offsets) < 5, offsets

    look_closely(desktop, parcels, output)

    desktop.click(BUTTON)  # the output is on the map now, and must not be its own reference
    desktop.wait_for_tasks()
    assert told(desktop).endswith(f"pairs with {parcels.name()}.")
