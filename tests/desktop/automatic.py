"""Scenarios: the type Automatic."""

import os
import shutil
from pathlib import Path

from desktop.picking import PLACES, pick, scan_file, start_picking


def type_of(desktop):
    return desktop.find("model").currentText()


def the_default_for_scans(desktop):
    source = start_picking(desktop, scan_file(desktop.folder))
    pick(desktop, source, PLACES[[0, 3, 8, 11]])
    desktop.menu("Fit a Transformation…")
    assert type_of(desktop) == "Automatic"
    desktop.choose("way", "Two point layers")
    assert type_of(desktop) == "Similarity"
    desktop.choose("way", "Clicks on the map, and the current points")
    assert type_of(desktop) == "Automatic"
    desktop.choose("model", "Affine")
    desktop.choose("way", "Two point layers")
    assert type_of(desktop) == "Affine"

    desktop.answer_with_file(Path(os.environ["COORDFIT_FIXTURES"], "version_1", "local.json"))
    desktop.click("Open…")
    desktop.wait_for_tasks()
    desktop.screenshot("refit")
    assert "fitted anew" in desktop.find("notice").text()


def a_sheet_of_an_atlas(desktop):
    for name in ("scans/pacific-L021.jpg", "old-maps/pacific-L021.csv"):
        shutil.copyfile(desktop.data / name, desktop.folder / Path(name).name)
    desktop.iface.addVectorLayer(str(desktop.data / "scans" / "pacific_land.gpkg"), "land", "ogr")
    desktop.menu("Fit a Transformation…")
    desktop.answer_with_file(" ".join(f'"{path}"' for path in desktop.folder.glob("pacific-*")))
    desktop.click("Open…")
    desktop.wait_for_tasks()
    desktop.screenshot("automatic_dialog")
    assert type_of(desktop) == "Automatic"
    summary = desktop.find("summary").text()
    assert "with local distortion" in summary
    desktop.click("Fit")
    assert desktop.find("summary").text() == summary
    desktop.click("Close")
    desktop.screenshot("automatic_map")
    desktop.tab("Models")
    desktop.screenshot("automatic_models")
    rmse = desktop.table("models")["Affine"]["RMSE (m)"]
    desktop.click_cell("models", "Affine")
    assert desktop.find("summary").text().startswith("Affine")
    assert desktop.table("models")["Affine"]["RMSE (m)"] == rmse
