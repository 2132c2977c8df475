"""Values, transparency and tags, as GDAL reads them from the output."""

import numpy as np
import pytest
from osgeo import gdal
from pictures import MIDDLES, PICTURES, RGB, SQUARES, clear_colour, latin_1_tags, seen_at
from rasters import apply, notices, read, turned, write
from scenes import close

from coordfit.gis.raster.writers import geotiff
from coordfit.job.geotransform import as_affine


@pytest.mark.parametrize("way", ["the same pixels", "resampled", "through tiles"])
@pytest.mark.parametrize("kind", sorted(set(PICTURES) - {"1 bit png"}))
def test_any_program_finds_the_inputs_values_and_gaps(kind, way, tmp_path, monkeypatch):
    if way == "through tiles":
        monkeypatch.setattr(geotiff, "CACHE_BYTES", 0)
    scan, mapping, resample = PICTURES[kind](tmp_path), turned().mapping, way != "the same pixels"
    inputs = set(tmp_path.iterdir())
    result = apply(scan, "out.tif", mapping, resample=resample)
    meant = seen_at(gdal.Open(str(scan)), MIDDLES)
    assert seen_at(result, mapping(MIDDLES)) == meant
    assert not (result.GetRasterBand(1).GetColorTable() and result.RasterCount > 1)
    assert not resample or seen_at(result, mapping(np.array([(50, 10)]))) == [None]
    assert set(tmp_path.iterdir()) == {*inputs, tmp_path / "out.tif"}


def test_one_bit_without_a_palette_stays_black_and_white(tmp_path):
    mapping = turned().mapping
    result = apply(PICTURES["1 bit png"](tmp_path), "out.tif", mapping, resample=True)
    assert seen_at(result, mapping(MIDDLES[:2])) == [[0, 0, 0], [255, 255, 255]]


@pytest.mark.parametrize("resample", [False, True])
def test_a_colour_that_shares_a_value_with_the_clear_one_is_unchanged(resample, tmp_path):
    mapping = turned().mapping
    result = apply(clear_colour(tmp_path, (200, 0, 10)), "out.tif", mapping, resample=resample)
    assert seen_at(result, mapping(MIDDLES[:2])) == [None, [200, 0, 10]]


@pytest.mark.parametrize("resample", [False, True])
@pytest.mark.parametrize("own", [(1, 2), (None, 2)])
def test_bands_with_different_nodata_keep_their_own_gaps(own, resample, tmp_path):
    stack = gdal.Translate(
        str(tmp_path / "stack.vrt"), str(write(tmp_path / "two.tif", SQUARES.repeat(2, axis=0)))
    )
    for number, nodata in enumerate(own, 1):
        if nodata is not None:
            stack.GetRasterBand(number).SetNoDataValue(nodata)
    del stack
    mapping = turned().mapping
    (notice,) = notices(tmp_path / "stack.vrt", "out.tif", mapping, resample=resample)
    assert "That is now 255" in notice
    result = gdal.Open(str(tmp_path / "out.tif"))
    columns, rows = as_affine(result.GetGeoTransform()).inverse()(mapping(MIDDLES[1:4])).T
    found = read(result)[:, -rows.astype(int), columns.astype(int)]
    assert found.tolist() == [[255 if own[0] else 1, 2, 3], [1, 255, 3]]


@pytest.mark.parametrize(
    ("name", "resample"), [("o.vrt", False), ("o.tif", False), ("o.tif", True)]
)
def test_a_latin_1_tag_is_kept_as_text(name, resample, tmp_path):
    folder = tmp_path / "Łódź"
    folder.mkdir()
    result = apply(latin_1_tags(folder), name, turned(0).mapping, resample=resample)
    # GDAL 3.2 never shows Python the byte.
    sign = "©" * (int(gdal.VersionInfo()) >= 3030000)
    assert result.GetMetadataItem("TIFFTAG_COPYRIGHT") == f"{sign}1958"
    close(read(result)[:3], RGB)
