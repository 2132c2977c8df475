"""Several sheets and their mosaic."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from pictures import MIDDLES, PICTURES, seen_at
from rasters import PIXELS, Canceller, fit_through, write
from scenes import turn

from coordfit.core import CoordfitError
from coordfit.formats.rasters import describe_raster
from coordfit.gis.progress import CancelledError, Progress
from coordfit.gis.raster.atlas import Atlas, Sheet
from coordfit.gis.raster.options import RasterOptions
from coordfit.job.crop import Crop
from coordfit.job.crs import proj
from coordfit.job.notices import Loss

UTM = "EPSG:32632"
WITHOUT_COLLAR = Crop.of([[[(25, 0), (100, 0), (100, -100), (25, -100)]]])


def place(pixels, number):
    """Each sheet's left column of squares lies on the right one of the sheet before."""
    return (pixels + np.array([75 * number, 0])) @ turn(20).T + (500000, 6000000)


def sheet(folder, number, kind="rgb", crs=UTM, crop=WITHOUT_COLLAR):
    (folder / str(number)).mkdir()
    scan = PICTURES[kind](folder / str(number))
    places = proj.convert(place(PIXELS, number), UTM, crs or UTM)
    mapping = replace(fit_through(PIXELS, places, crs).mapping, crop=crop if number else None)
    output = folder / f"{number} & co.tif"
    return Sheet(f"sheet {number}", str(scan), describe_raster(scan), lambda: mapping, output)


def written(sheets, folder, feedback=None, **options):
    atlas = Atlas(sheets, folder / "mosaic.vrt", RasterOptions(**options))
    atlas.run(Progress(feedback))
    return atlas


@pytest.mark.parametrize(
    ("kinds", "compression"),
    [
        (("rgb", "palette", "grey"), "lossless"),
        (("rgb", "palette", "grey"), "jpeg"),
        (("grey", "grey"), "lossless"),
        (("int16", "int16"), "lossless"),
        (("float", "float"), "lossless"),
    ],
)
def test_no_collar_or_corner_hides_a_neighbour(kinds, compression, tmp_path):
    folder = tmp_path / "first"
    folder.mkdir()
    crss = UTM, "EPSG:4326", UTM
    sheets = [sheet(folder, number, *each) for number, each in enumerate(zip(kinds, crss))]
    meant = [seen_at(gdal.Open(each.source), MIDDLES) for each in sheets]
    assert not written(sheets, folder, compression=compression).notices
    mosaic = gdal.Open(str(shutil.move(folder, tmp_path / "second") / "mosaic.vrt"))
    for number, colours in enumerate(meant):
        kept = np.flatnonzero((MIDDLES[:, 0] > 25) | (number == 0))
        found = np.array(seen_at(mosaic, place(MIDDLES[kept], number)))
        assert np.abs(found - np.array(colours)[kept]).max() <= (20 if compression == "jpeg" else 0)
    assert seen_at(mosaic, place(np.array([(100, 10), (100, -110)]), 0)) == [None, None]


def test_sheets_on_both_sides_of_the_antimeridian_lie_side_by_side(tmp_path):
    scan, sheets = write(tmp_path / "scan.png"), []
    for number, west in enumerate((179.8, -179.95)):
        mapping = fit_through(PIXELS, PIXELS / 1000 + (west, 0), working_crs="EPSG:32660").mapping
        output = tmp_path / f"{number}.tif"
        sheets.append(Sheet("", str(scan), describe_raster(scan), lambda m=mapping: m, output))
    written(sheets, tmp_path)
    assert gdal.Open(str(tmp_path / "mosaic.vrt")).RasterXSize == pytest.approx(350, abs=5)


def test_what_cannot_join_is_named_and_the_rest_is_written(tmp_path):
    beside = Crop.of([[[(0, 1), (9, 1), (9, 9)]]])
    choices = [{}, {"kind": "float"}, {"crs": None}, {"crop": beside}, {}]
    atlas = written([sheet(tmp_path, n, **each) for n, each in enumerate(choices)], tmp_path)
    assert all(isinstance(notice, Loss) for notice in atlas.notices)
    no_crs, no_map, other_bands = atlas.notices
    assert no_crs.startswith("sheet 2 was left out. Some sheets have a target CRS")
    assert no_map.startswith("sheet 3 was left out. The crop leaves nothing")
    assert other_bands.endswith(": 1 & co.tif.")
    assert sorted(path.name[0] for path in tmp_path.glob("*.tif")) == ["0", "1", "4"]


def test_cancelling_in_the_last_sheet_leaves_none(tmp_path):
    sheets = [sheet(tmp_path, number) for number in range(3)]
    with pytest.raises(CancelledError):
        written(sheets, tmp_path, Canceller(75))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["0", "1", "2"]


def test_no_sheet_replaces_the_scan_of_another(tmp_path):
    first, second = sheet(tmp_path, 0), sheet(tmp_path, 1, "palette")
    with pytest.raises(CoordfitError, match="also an input"):
        written([replace(first, output=tmp_path / "1" / "scan.tif"), second], tmp_path)
