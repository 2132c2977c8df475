"""Scenarios: a scan or a drawing, and nothing but the mouse and the keyboard."""

import csv
import json
import subprocess
import time
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis import utils
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRectangle
from qgis.gui import QgsVertexMarker
from qgis.PyQt.QtCore import QCoreApplication, QLocale, Qt

# From (column, -row) of the scan to the map: a scale of 0.5, and a turn.
MATRIX, SHIFT = np.array([[0.4, -0.3], [0.3, 0.4]]), np.array([471000.0, 5523400.0])
PLACES = np.array([(x, -y) for y in (60, 250, 440) for x in (60, 220, 380, 540)], float)


def on_map(pixels):
    return pixels @ MATRIX.T + SHIFT


def markers(canvas):
    """Not QGIS's own mark for snapping, which is smaller."""
    items = canvas.scene().items()
    return [i for i in items if isinstance(i, QgsVertexMarker) and i.boundingRect().width() >= 20]


def stored(desktop):
    return json.loads(desktop.project.readEntry("coordfit", "job")[0])["points"]


def add_marks(desktop):
    """The true places, to snap to."""
    rows = "".join(f"{x},{y}\n" for x, y in on_map(PLACES))
    (desktop.folder / "marks.csv").write_text("x,y\n" + rows)
    desktop.project.setCrs(
        desktop.add_csv(desktop.folder / "marks.csv", "marks", "x", "y", "EPSG:25832").crs()
    )
    snapping = desktop.project.snappingConfig()
    snapping.setEnabled(True)
    snapping.setMode(type(snapping.mode()).AllLayers)
    desktop.project.setSnappingConfig(snapping)


def start_picking(desktop, path):
    add_marks(desktop)
    desktop.menu("Fit a Transformation…")
    desktop.answer_with_file(path)
    desktop.click("Open a scan or a drawing")
    desktop.screenshot("picking_dialog")
    desktop.click("Pick points")
    desktop.canvas.setExtent(QgsRectangle(470980, 5523170, 471400, 5523600))
    desktop.canvas.refresh()
    desktop.wait(seconds=0.5)
    return desktop.find("source_canvas")


def scan_file(folder):
    rows, columns = np.indices((500, 600))
    paper = np.where((rows % 190 // 3 == 20) | (columns % 160 // 3 == 20), 40, 235).astype("u1")
    (folder / "scan.pgm").write_bytes(b"P5 600 500 255\n" + paper.tobytes())
    gdal.Translate(str(folder / "scan.png"), str(folder / "scan.pgm"))
    return folder / "scan.png"


def pick(desktop, source, places):
    for place in places:
        desktop.click_on(source, place)
        desktop.click_on(desktop.canvas, on_map(place))


def scan(desktop):
    source = start_picking(desktop, scan_file(desktop.folder))
    pick(desktop, source, PLACES[[0, 11]])
    assert desktop.layer("Preview of scan").isValid()
    desktop.click_on(source, PLACES[3])
    (ring,) = markers(desktop.canvas)
    assert np.hypot(*(on_map(PLACES[3]) - tuple(ring.center()))) < 2
    desktop.screenshot("picking")
    desktop.click_on(desktop.canvas, on_map(PLACES[3]))
    pick(desktop, source, PLACES[[8, 5]])
    np.testing.assert_allclose(
        [p["target"] for p in stored(desktop)], on_map(PLACES[[0, 11, 3, 8, 5]]), rtol=0, atol=1e-6
    )

    desktop.drag(
        source.viewport(), desktop.spot(source, PLACES[5]), desktop.spot(source, PLACES[6])
    )
    assert desktop.find("verdict").text().startswith("⚠ Point 5 is")
    start, end = (desktop.spot(desktop.canvas, on_map(place)) for place in PLACES[5:7])
    desktop.drag(desktop.canvas.viewport(), start, end)
    np.testing.assert_allclose(stored(desktop)[4]["target"], on_map(PLACES[6]), rtol=0, atol=1e-6)
    desktop.click("Undo the last point")
    np.testing.assert_allclose(stored(desktop)[4]["target"], on_map(PLACES[5]), rtol=0, atol=1e-6)
    desktop.click("Redo the last point")

    desktop.click("Apply to layers…")
    desktop.choose("raster_way", "GeoTIFF with the same pixels")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    placed = gdal.Open(desktop.layer("scan_georeferenced").source())
    # A click is good to a pixel of the screen, which is about one and a half of the scan.
    np.testing.assert_allclose(placed.GetGeoTransform()[::3], SHIFT, rtol=0, atol=1)
    np.testing.assert_allclose(
        np.delete(placed.GetGeoTransform(), [0, 3]), (0.4, 0.3, 0.3, -0.4), atol=0.003
    )
    assert placed.GetSpatialRef().GetAuthorityCode(None) == "25832"

    desktop.click("Apply to layers…")
    desktop.choose("raster_way", "Only a world file, beside the original")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    original = desktop.project.mapLayersByName("scan")[0]
    assert original.extent().contains(desktop.layer("marks").extent())
    desktop.menu("Fit a Transformation…")
    desktop.click("Pick points")
    pick(desktop, source, PLACES[[9]])
    assert desktop.find("verdict").text().startswith("✓")
    world_file = (desktop.folder / "scan.pgw").read_text()
    desktop.click("Apply to layers…")
    desktop.choose("raster_way", "Only a world file, beside the original")
    desktop.answer(lambda _question: desktop.button("No").click())
    desktop.click("Apply")
    desktop.wait_for_tasks()
    desktop.click("Cancel")
    assert (desktop.folder / "scan.pgw").read_text() == world_file

    points, summary, path = (
        stored(desktop),
        desktop.find("summary").text(),
        desktop.folder / "work.qgz",
    )
    assert desktop.project.write(str(path))
    desktop.project.clear()
    assert desktop.find("verdict").text().startswith("No fit yet")
    assert QgsRasterLayer(str(desktop.folder / "scan.png")).crs().authid() == "EPSG:25832"
    assert desktop.iface.addProject(str(path))
    desktop.wait(seconds=0.5)
    assert (stored(desktop), desktop.find("summary").text()) == (points, summary)
    assert desktop.layer("Control points").featureCount() == 6
    assert not desktop.project.isDirty()
    assert not warned_of(desktop)
    assert all(layer.isValid() for layer in desktop.project.mapLayers().values())
    assert len(desktop.project.layerTreeRoot().findGroups()) == 1
    desktop.screenshot("picking_reopened")


def drawing(desktop):
    ring = ",".join(f"{x} {y}" for x, y in PLACES[[0, 3, 11, 8, 0]])
    (desktop.folder / "plan.csv").write_text(
        f'n,WKT\n1,"LINESTRING ({ring})"\n2,POINT (220 -250)\n'
    )
    path = desktop.folder / "plan.dxf"
    gdal.VectorTranslate(str(path), str(desktop.folder / "plan.csv"), options=["-select", ""])
    source = start_picking(desktop, path)
    desktop.choose("model", "Affine")
    pick(desktop, source, PLACES[[0, 11]])
    assert "Too few points" in desktop.find("verdict").text()
    assert desktop.layer("Preview of plan").featureCount() == 1
    pick(desktop, source, PLACES[[3, 5]])
    assert [point["source"] for point in stored(desktop)] == PLACES[[0, 11, 3, 5]].tolist()
    desktop.screenshot("picking_drawing")
    desktop.click("Apply to layers…")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    moved = [
        layer for layer in desktop.project.mapLayers().values() if "(transformed)" in layer.name()
    ]
    assert len(moved) == 2
    assert all(
        desktop.layer("marks").extent().buffered(1e-4).contains(each.extent()) for each in moved
    )


def editing(desktop):
    """Twelve pairs, under a German locale."""
    QLocale.setDefault(QLocale("de_DE"))
    source = start_picking(desktop, scan_file(desktop.folder))
    pick(desktop, source, PLACES[:11])
    desktop.click("Type…")
    for name, text in (
        ("source_x", "540"),
        ("source_y", "-440"),
        ("target_x", "471348"),
        ("target_y", "5523386,1234"),
    ):
        desktop.type(f"point_{name}", text)
    desktop.click("OK")
    before = {point["id"]: point for point in stored(desktop)}
    assert before["12"]["target"] == [471348, 5523386.1234]
    assert list(desktop.table("points")) != list(before)  # sorted by residual

    desktop.click_cell("points", "5")
    desktop.menu("Delete")
    summary = desktop.find("summary").text()
    assert "11 of 11 points · RMSE 0," in summary
    desktop.click_cell("points", "11")
    desktop.menu("Edit…")
    desktop.type("point_id", "3")
    desktop.click("OK")
    desktop.screenshot("edit_point")
    desktop.type("point_id", "=<b>Süd</b>")
    desktop.click("OK")
    assert desktop.find("summary").text() == summary
    del before["5"]
    before["11"]["id"] = "=<b>Süd</b>"
    assert stored(desktop) == list(before.values())

    desktop.menu("Point table as CSV…")
    desktop.screenshot("export")
    desktop.answer_with_file(desktop.folder / "table.csv")
    desktop.click("Save as…")
    rows = list(csv.DictReader((desktop.folder / "table.csv").read_text("utf-8").splitlines()))
    assert (len(rows), rows[-2]["id"], rows[-1]["target_y"]) == (11, "'=<b>Süd</b>", "5523386.1234")

    desktop.click_cell("points", "2")
    desktop.menu("Edit…")
    for side in ("source", "target"):
        desktop.type(f"point_{side}_σ", "0")
    desktop.click("OK")
    assert desktop.table("points")["2"]["Test"] == "held"

    desktop.menu("Report as PDF…")
    desktop.type("report_title", "Lot 17")
    desktop.type("report_operator", "Desk 4")
    desktop.screenshot("report_dialog")
    desktop.answer_with_file(desktop.folder / "report.pdf")
    desktop.click("Save as…")
    text = subprocess.check_output(
        ["pdftotext", "-layout", desktop.folder / "report.pdf", "-"]
    ).decode()
    assert "=<b>Süd</b>" in text
    assert text.split()[:5] == ["Lot", "17", "Operator:", "Desk", "4"]
    assert desktop.table("points")["7"]["Length (m)"] in text


def interruptions(desktop):
    desktop.menu("Fit a Transformation…")
    desktop.click("Pick points")  # with no layer
    source = start_picking(desktop, scan_file(desktop.folder))
    desktop.click_on(desktop.canvas, SHIFT)  # before any source
    pick(desktop, source, PLACES[:2])
    desktop.click_on(source, PLACES[5])
    desktop.click_on(desktop.canvas, SHIFT, Qt.MouseButton.RightButton)
    assert not markers(source) + markers(desktop.canvas)

    desktop.click_on(source, PLACES[5])
    desktop.project.removeMapLayer(desktop.project.mapLayersByName("scan")[0])
    desktop.wait()
    assert not markers(source) + markers(desktop.canvas)
    assert len(stored(desktop)) == 2

    desktop.project.addMapLayer(QgsRasterLayer(str(desktop.folder / "scan.png"), "again"))
    desktop.menu("Fit a Transformation…")
    desktop.choose("picked_layer", "again")
    desktop.click("Pick points")
    desktop.click_on(source, PLACES[5])
    assert markers(desktop.canvas)
    assert utils.unloadPlugin("coordfit")
    desktop.wait()
    assert not markers(desktop.canvas)
    desktop.click_on(desktop.canvas, on_map(PLACES[5]))
    assert utils.loadPlugin("coordfit")
    assert utils.startPlugin("coordfit")
    desktop.wait()
    assert list(desktop.table("points")) in (["1", "2"], ["2", "1"])


def changes_of_mind(desktop):
    source = start_picking(desktop, scan_file(desktop.folder))
    pick(desktop, source, PLACES[:1])
    desktop.click_on(source, PLACES[3])
    desktop.click_on(desktop.canvas, on_map(PLACES[2]))  # the wrong place
    for place in PLACES[[11, 8, 5, 6]]:
        before, file = desktop.layer("Preview").extent(), Path(desktop.layer("Preview").source())
        desktop.wait(lambda: not desktop.canvas.isDrawing(), 0.3)
        pick(desktop, source, [place])
        assert desktop.layer("Preview").extent() != before
        assert not file.exists()

    original = desktop.layer("Control points")
    copy = desktop.project.addMapLayer(original.clone())
    pick(desktop, source, PLACES[[9]])
    assert (original.featureCount(), copy.featureCount()) == (7, 6)

    desktop.menu("Fit a Transformation…")
    desktop.find("picked_crs").setCrs(QgsCoordinateReferenceSystem("EPSG:4258"))
    desktop.unfold()
    desktop.type("scale", "0.3048")
    desktop.click("Fit")
    assert "scale held" in desktop.find("summary").text().split(" · ")
    assert json.loads(desktop.project.readEntry("coordfit", "job")[0])["target_crs"] == "EPSG:4258"

    desktop.menu("Load the Sample")
    assert desktop.find("summary").text() == "Similarity · 24 of 24 points · RMSE 0.400 m"
    assert not source.isVisible()
    desktop.click("Undo the change to the fit")
    assert desktop.layer("Preview").name() == "Preview of scan"
    desktop.project.clear()
    assert (desktop.find("scale").text(), desktop.find("source_precision_kind").currentIndex()) == (
        "",
        0,
    )


def tools(desktop):
    """With QGIS's panels as a new profile has them."""
    desktop.find("Browser").show()
    source = start_picking(desktop, scan_file(desktop.folder))
    assert min(source.width(), source.height()) >= 350, source.size()
    pick(desktop, source, PLACES[[0, 11, 3]])
    desktop.screenshot("tools")

    desktop.find("source_rotation").setValue(90)
    desktop.click("Show the whole source")
    left, right = (desktop.spot(source, place) for place in PLACES[[0, 3]])
    assert abs(left.x() - right.x()) <= 1 < right.y() - left.y()
    pick(desktop, source, PLACES[[8]])
    np.testing.assert_allclose(stored(desktop)[3]["source"], PLACES[8], atol=1.5)

    control = Qt.KeyboardModifier.ControlModifier
    for widget in (source, desktop.canvas, desktop.find("points")):
        desktop.press(widget, Qt.Key.Key_Z, control)
        assert len(stored(desktop)) == 3
        desktop.press(widget, Qt.Key.Key_Y, control)
        assert len(stored(desktop)) == 4

    desktop.click_on(source, PLACES[11], Qt.MouseButton.RightButton)
    assert [point["id"] for point in desktop.layer("Control points").selectedFeatures()] == ["2"]
    desktop.screenshot("tools_menu")
    desktop.choose_in_popup("Leave out")
    assert desktop.table("points")["2"]["Test"] == "off"
    desktop.click_on(desktop.canvas, on_map(PLACES[3]), Qt.MouseButton.RightButton)
    assert [point["id"] for point in source.layers()[0].selectedFeatures()] == ["3"]
    desktop.choose_in_popup("Zoom to")
    assert source.center().distance(*PLACES[3]) < 2
    assert desktop.canvas.center().distance(*on_map(PLACES[3])) < 1
    desktop.click("Show the whole source")

    desktop.find("opacity").setValue(35)
    assert desktop.layer("Preview").opacity() == 0.35

    # On UTM 32N's central meridian, the northing is 0.9996 times GRS 80's arc of 5540847.042 m.
    desktop.click_on(source, PLACES[5])
    desktop.click("Type…")
    for axis, text in (("x", "50°N"), ("y", "9 00 00 E")):
        desktop.type(f"point_target_{axis}", text)
    desktop.click("OK")
    assert "Choose the CRS of the graticule" in desktop.find("point_notice").text()
    desktop.find("point_crs").setCrs(QgsCoordinateReferenceSystem("EPSG:4258"))
    desktop.click("OK")
    assert "50°N belongs in y" in desktop.find("point_notice").text()
    desktop.screenshot("tools_type")
    for axis, text in (("x", "9 00 00 E"), ("y", "49°59'60\"N")):
        desktop.type(f"point_target_{axis}", text)
    desktop.click("OK")
    np.testing.assert_allclose(stored(desktop)[4]["target"], (5e5, 0.9996 * 5540847.042), atol=1e-3)
    assert not warned_of(desktop)


def warned_of(desktop):
    """Our layers that QGIS would call temporary, as it decides when a project is closed."""

    def is_warned_of(layer):
        if layer.providerType() == "memory":
            return layer.featureCount() and not layer.customProperty("skipMemoryLayersCheck")
        return layer.isTemporary()

    ours = (
        each
        for each in desktop.project.mapLayers().values()
        if each.customProperty("coordfit/overlay")
    )
    return [layer.name() for layer in ours if is_warned_of(layer)]


def a_change_while_the_map_is_drawn(desktop):
    """QGIS keeps what such a drawing delivers, although it shows the layers as they were."""
    source, canvas = start_picking(desktop, scan_file(desktop.folder)), desktop.canvas
    pick(desktop, source, PLACES[[0, 3, 8, 11, 5]])
    desktop.wait_for_tasks()

    def picture():
        desktop.wait(lambda: not canvas.isDrawing(), 1)
        canvas.saveAsImage(str(desktop.folder / "map.png"))
        return gdal.Open(str(desktop.folder / "map.png")).ReadAsArray()

    with_five = picture()
    canvas.refreshAllLayers()
    while not canvas.isDrawing():
        QCoreApplication.processEvents()
    time.sleep(1)  # its threads finish, but QGIS has not heard of that yet
    canvas.freeze(True)  # so that it does before the next drawing starts
    desktop.button("Undo the last point").click()
    desktop.wait(lambda: not canvas.isDrawing())
    canvas.freeze(False)
    canvas.refresh()
    shown = picture()
    canvas.refreshAllLayers()
    assert not np.array_equal(shown, with_five)
    assert np.array_equal(shown, picture())
