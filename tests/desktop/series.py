"""Scenario: three sheets of an atlas, from their points to a mosaic, over two starts of QGIS."""

import json
import shutil

import numpy as np
from desktop.fits import draw, names, stored_crop
from desktop.picking import stored, warned_of

# Rings of (column, row): an outline inside the collar and round the insets, and then any legend.
CROPS = {
    "pacific-L031": [
        [(60, 60), (2880, 60), (2880, 3900), (60, 3900)],
        [(1740, 960), (2940, 960), (2940, 10), (1740, 10)],
    ],
    "pacific-L032": [[(70, 40), (1980, 40), (1980, 1450), (2730, 1450), (2730, 2690), (70, 2690)]],
    "pacific-L045a": [[(50, 40), (1470, 40), (1470, 1070), (2720, 1070), (2720, 2180), (50, 2180)]],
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

    desktop.click("Apply all…")
    desktop.screenshot("series_apply_all")
    desktop.click("Apply")
    desktop.wait_for_tasks()
    desktop.show_only("mosaic", "land")
    desktop.canvas.setExtent(desktop.layer("mosaic").extent())
    desktop.canvas.refresh()
    desktop.screenshot("series_mosaic")
