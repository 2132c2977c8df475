"""Crops, compression and the recorded fit, through the command and through Processing."""

import json
from zipfile import ZipFile

import numpy as np
import pytest
from osgeo import gdal
from pictures import MIDDLES, PICTURES, seen_at
from rasters import turned
from running import run
from scenes import close

from coordfit.formats.saved.fit import save_fit
from coordfit.formats.saved.record import open_fit

# The right half of a picture, without the square in row 1 and column 2.
RINGS = [
    [(50, 0), (100, 0), (100, -100), (50, -100), (50, 0)],
    [(51, -26), (74, -26), (74, -49), (51, -49), (51, -26)],
]
KEPT = [column > 1 and (row, column) != (1, 2) for row in range(4) for column in range(4)]


@pytest.fixture
def scan(tmp_path):
    save_fit(turned(), tmp_path / "fit.json")
    (tmp_path / "crop.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": RINGS}))
    return PICTURES["rgb"](tmp_path)


@pytest.mark.parametrize("door", ["command", "processing"])
@pytest.mark.parametrize("name", ["out.tif", "out.kmz"])
def test_an_output_is_cropped_and_compressed_and_knows_its_fit(
    door, name, scan, coordfit, tmp_path
):
    fit, crop, output = tmp_path / "fit.json", tmp_path / "crop.geojson", tmp_path / name
    if door == "command":
        coordfit("apply", fit, scan, output, "--crop", crop, "--compression", "jpeg")
    else:
        run("transformraster", INPUT=scan, FIT=fit, CROP=crop, COMPRESSION=1, OUTPUT=output)
    places = turned().mapping(MIDDLES)
    close(open_fit(output).mapping(MIDDLES), places)
    if name == "out.kmz":
        assert ZipFile(output).namelist()[1].endswith(".jpg")
        return
    made = gdal.Open(str(output))
    assert "JPEG" in made.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE")
    assert [seen is not None for seen in seen_at(made, places)] == KEPT


def test_the_command_takes_an_output_in_place_of_its_fit(scan, coordfit, tmp_path):
    coordfit("apply", "fit.json", scan, "out.tif")
    (tmp_path / "in.csv").write_text("id,x,y\na,0,0\n")
    coordfit("apply", "out.tif", "in.csv", "out.csv")
    moved = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    close(moved, (3500000, 5500000), 1e-6)


def test_the_command_refuses_a_crop_of_what_is_no_raster_and_a_cell_of_0(scan, coordfit):
    crop = "--crop", "crop.geojson"
    refusal = coordfit("apply", "fit.json", "crop.geojson", "out.gpkg", *crop, status=1)
    assert "is no raster" in refusal.stderr
    refusal = coordfit("apply", "fit.json", scan, "out.tif", "--cell-size", 0, status=1)
    assert "above 0" in refusal.stderr
