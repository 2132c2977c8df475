"""Scenario: three sheets of an atlas, from their points to a mosaic, over two starts of QGIS."""

import json
import shutil

import numpy as np
from desktop.fits import draw, names, stored_crop
from desktop.outputs import is_ticked
from desktop.picking import stored, warned_of
from osgeo import gdal

# Rings of (column, row): an outline inside the collar and round the insets, and then any legend.
CROPS = {
    "pacific-L031": [
        [(60, 60), (2880, 60), (2880, 3900), (60, 3900)],
        [(1740, 960), (2940, 960), (2940, 10), (1740, 10)],
    ],
    "pacific-L032": [[(70, 40), (1980, 40), (1980, 1450), (2730, 1450), (2730, 2690), (70, 2690)]],
    "pacific-L045a": [[(50, 40), (1470, 40), (1470, 1070), (2720, 1070), (2720, 2180), (50, 2180)]],
}
# Pixels that are kept, and pixels of a legend or an inset that no other sheet covers.
PROBES = {
    "pacific-L031": ([(200, 200), (2700, 1100), (300, 3700)], [(2300, 500), (2700, 800)]),
    "pacific-L045a": ([(200, 200), (2500, 1300), (300, 2000)], [(2000, 500), (1600, 900)]),
}


def given_points(desktop, sheet):
    """Rows of column, -row, longitude and latitude."""
    path = desktop.data / "old-maps" / f"{sheet}.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]


def first_day(desktop):
    folder = desktop.folder / "atlas"
    folder.mkdir()
    for sheet in CROPS:
        shutil.copyfile(desktop.data / "scans" / f"{sheet}.jpg", folder / f"{sheet}.jpg")
        shutil.copyfile(desktop.data / "old-maps" / f"{sheet}.csv", folder / f"{sheet}.csv")
    desktop.iface.addVectorLayer(str(desktop.data / "scans" / "pacific_land.gpkg"), "land", "ogr")
    desktop.menu("Fit a Transformation…")
    desktop.answer_with_file(" ".join(f'"{path}"' for path in folder.iterdir()))
    desktop.click("Open…")
    desktop.wait_for_tasks()
    desktop.screenshot("series_opened")
    assert names(desktop) == list(CROPS)
    desktop.click("Close")

    source = desktop.find("source_canvas")
    desktop.click("Crop")
    for sheet, rings in CROPS.items():
        desktop.choose("fits", sheet)
        for ring in rings:
            draw(desktop, source, np.array(ring) * (1, -1))
        desktop.wait_for_tasks()
        desktop.screenshot(f"series_{sheet}")
    assert desktop.project.write(str(folder / "atlas.qgz"))
    (desktop.folder / "saved.json").write_text(json.dumps(all_fits(desktop)))


def all_fits(desktop):
    return [json.loads(text) for text in desktop.project.readListEntry("coordfit", "fits")[0]]


def second_day(desktop):
    folder = (desktop.folder / "atlas").rename(desktop.folder / "moved")
    assert desktop.iface.addProject(str(folder / "atlas.qgz"))
    desktop.wait_for_tasks()
    desktop.screenshot("series_reopened")
    assert desktop.find("source_canvas").isVisible()
    assert not (desktop.project.isDirty() or warned_of(desktop))
    before = json.loads((desktop.folder / "saved.json").read_text())
    for (sheet, rings), saved in zip(CROPS.items(), before):
        desktop.choose("fits", sheet)
        assert desktop.table("points").keys() == {point["id"] for point in saved["points"]}
        assert stored(desktop) == saved["points"]
        sources = [point["source"] for point in stored(desktop)]
        np.testing.assert_array_equal(sources, given_points(desktop, sheet)[:, :2])
        for drawn, ring in zip(*stored_crop(desktop), rings):
            np.testing.assert_allclose(drawn, np.array(ring) * (1, -1), atol=15)

    width = desktop.canvas.width()
    desktop.click("Apply all…")
    desktop.screenshot("series_apply_all")
    desktop.click("Apply")
    desktop.click("Cancel")
    desktop.wait_for_tasks()
    assert "Nothing was written" in desktop.message()
    assert not [*folder.glob("*.tif"), *folder.glob("*.vrt"), *folder.glob(".coordfit*")]

    desktop.click("Apply all…")
    desktop.click("Apply")
    desktop.screenshot("series_progress")
    assert desktop.canvas.width() == width
    desktop.wait_for_tasks()
    assert not is_ticked(desktop, "Preview")
    assert [fit["points"] for fit in all_fits(desktop)] == [fit["points"] for fit in before]
    desktop.canvas.setExtent(desktop.layer("mosaic").extent())
    desktop.canvas.refresh()
    desktop.screenshot("series_mosaic")
    for sheet, saved in zip(CROPS, before):
        output = gdal.Open(str(folder / f"{sheet}_georeferenced.tif"))
        recorded = json.loads(output.GetMetadataItem("FIT", "COORDFIT"))["points"]
        assert [each["source"] for each in recorded] == [each["source"] for each in saved["points"]]
    check_the_mosaic(desktop, gdal.Open(desktop.layer("mosaic").source()))


def check_the_mosaic(desktop, mosaic):
    """Where a plain quadratic through each sheet's points puts its map, and what was cut off."""
    for sheet, (kept, cut) in PROBES.items():
        points = given_points(desktop, sheet)
        factors = np.linalg.lstsq(quadratic(points[:, :2]), points[:, 2:], rcond=None)[0]
        for pixels, alpha in ((kept, 255), (cut, 0)):
            for place in quadratic(np.array(pixels) * (1, -1)) @ factors:
                assert value_at(mosaic, place)[3] == alpha, (sheet, place)
    # The legend of L032 would lie on the sea of L031, and be white.
    points = given_points(desktop, "pacific-L032")
    factors = np.linalg.lstsq(quadratic(points[:, :2]), points[:, 2:], rcond=None)[0]
    red, green, _, alpha = value_at(mosaic, (quadratic(np.array([(2500, -1200)])) @ factors)[0])
    assert (alpha, red < green - 15) == (255, True)


def quadratic(pixels):
    x, y = pixels.T / 1000
    return np.column_stack([x**0, x, y, x * x, x * y, y * y])


def value_at(raster, place):
    column, row = gdal.ApplyGeoTransform(gdal.InvGeoTransform(raster.GetGeoTransform()), *place)
    return tuple(raster.ReadRaster(int(column), int(row), 1, 1))
