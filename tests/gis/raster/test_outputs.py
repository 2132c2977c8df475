"""Crops, JPEG, KMZ, overviews, and the fit that an output records."""

import re
import shutil
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import pytest
from exported import in_degrees
from osgeo import gdal
from pictures import MIDDLES, PICTURES, RGB, seen_at
from rasters import (
    NOISE,
    PIXELS,
    apply,
    bent,
    fit_through,
    notices,
    over_the_antimeridian,
    read,
    turned,
    write,
)
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.saved import record
from coordfit.formats.saved.record import fits_recorded_in, open_fit, recording
from coordfit.job.crop import Crop
from coordfit.job.crs import proj
from coordfit.job.notices import Loss

# The three right columns of squares, without the square in row 1 and column 2.
CROP = Crop.of(
    [[[(25, 9), (120, 9), (120, -100), (25, -100)], [(50, -25), (75, -25), (75, -50), (50, -50)]]]
)
KEPT = [column > 0 and (row, column) != (1, 2) for row in range(4) for column in range(4)]


def in_wgs_84(places, crs="EPSG:31467"):
    return proj.convert(places, crs, "EPSG:4326")


@pytest.mark.parametrize("kind", ["rgb", "palette", "full palette", "int16", "alpha"])
@pytest.mark.parametrize("way", ["out.tif", "resampled.tif", "out.vrt"])
def test_a_crop_takes_away_the_collar_and_its_holes(kind, way, tmp_path):
    scan, mapping = PICTURES[kind](tmp_path), replace(turned().mapping, crop=CROP)
    result = apply(scan, way, mapping, resample="resampled" in way)
    meant = [
        seen if kept else None for seen, kept in zip(seen_at(gdal.Open(str(scan)), MIDDLES), KEPT)
    ]
    assert seen_at(result, mapping(MIDDLES)) == meant
    assert way != "out.tif" or (result.RasterXSize, result.RasterYSize) == (75, 100)


def test_a_crop_that_misses_is_refused_and_a_world_file_owns_up_to_none(tmp_path):
    scan, beside = write(tmp_path / "scan.png"), Crop.of([[[(0, 1), (9, 1), (9, 9)]]])
    with pytest.raises(CoordfitError, match="column and minus row"):
        apply(scan, "out.tif", replace(turned().mapping, crop=beside))
    (notice,) = notices(scan, "scan.pgw", replace(turned().mapping, crop=CROP))
    assert isinstance(notice, Loss)


@pytest.mark.parametrize("options", [{}, {"resample": True}, {"compression": "jpeg"}])
def test_a_geotiff_has_tiles_and_overviews(options, tmp_path):
    scan = write(tmp_path / "scan.tif", np.full((3, 600, 1100), 90, "uint8"))
    result = apply(scan, "out.tif", turned(0).mapping, **options)
    band = result.GetRasterBand(1)
    assert band.GetBlockSize() == [256, 256]
    assert [band.GetOverview(n).XSize for n in range(band.GetOverviewCount())] == [550, 275, 138]
    close(np.frombuffer(band.GetOverview(2).ReadRaster(), "uint8"), np.full(138 * 75, 90), 1)


@pytest.mark.parametrize("resample", [False, True])
@pytest.mark.parametrize("kind", ["rgb", "grey", "palette with nodata", "1 bit", "alpha"])
def test_jpeg_has_a_mask_inside_the_file(kind, resample, tmp_path):
    scan, mapping = PICTURES[kind](tmp_path), replace(turned().mapping, crop=CROP)
    result = apply(scan, "out.tif", mapping, compression="jpeg", resample=resample)
    assert "JPEG" in result.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"]
    assert result.GetFileList() == [str(tmp_path / "out.tif")]
    meant = seen_at(gdal.Open(str(scan)), MIDDLES)
    for found, colour, kept in zip(seen_at(result, mapping(MIDDLES)), meant, KEPT):
        assert (found is not None) == bool(kept and colour)
        close(found or 0, colour if found else 0, 20)


@pytest.mark.parametrize(("name", "compression"), [("out.tif", "jpeg"), ("out.kmz", "lossless")])
def test_what_is_no_picture_is_refused_as_jpeg_or_kmz(name, compression, tmp_path):
    with pytest.raises(CoordfitError, match="1 × Int16"):
        apply(PICTURES["int16"](tmp_path), name, turned().mapping, compression=compression)


def test_north_up_resamples_only_what_is_not_so_already(tmp_path):
    scan = write(tmp_path / "scan.png")
    assert np.array_equal(read(apply(scan, "a.tif", turned(0).mapping, north_up=True)), NOISE)
    for mapping in (turned(30).mapping, turned(180).mapping, bent("smooth")):
        assert not notices(scan, "b.tif", mapping, north_up=True)
        _, width, shear, _, _, height = gdal.Open(str(tmp_path / "b.tif")).GetGeoTransform()
        assert (shear, width > 0 > height) == (0, True)


def test_the_output_may_stay_in_the_crs_that_the_fit_was_made_in(tmp_path):
    scan, mapping = write(tmp_path / "scan.png"), in_degrees().mapping
    for in_fit_crs, crs in ((False, "EPSG:4326"), (True, mapping.systems.working_crs)):
        result = apply(scan, "out.tif", mapping, north_up=True, in_fit_crs=in_fit_crs)
        assert f"EPSG:{result.GetSpatialRef().GetAuthorityCode(None)}" == crs


@pytest.mark.parametrize("kind", ["rgb", "palette"])
def test_a_kmz_is_cropped_and_in_its_place(kind, tmp_path):
    mapping = replace(turned().mapping, crop=CROP)
    result = apply(PICTURES[kind](tmp_path), "out.kmz", mapping)
    colours = RGB[:, 12::25, 12::25].reshape(3, -1).T.tolist()
    meant = [colour if kept else None for colour, kept in zip(colours, KEPT)]
    assert seen_at(result, in_wgs_84(mapping(MIDDLES))) == meant
    _, width, _, north, _, height = result.GetGeoTransform()
    close(np.array([width * np.cos(np.radians(north)), -height]) * 111_200, (2, 2), 0.01)


@pytest.mark.parametrize(("compression", "ending"), [("lossless", "png"), ("jpeg", "jpg")])
def test_the_tiles_of_a_kmz_meet_also_at_the_antimeridian(compression, ending, tmp_path):
    scan = write(tmp_path / "scan.tif", np.full((1, 1000, 2400), 70, "uint8"))
    said = notices(scan, "a & b.kmz", over_the_antimeridian().mapping, compression=compression)
    assert any("white" in notice for notice in said) == (ending == "jpg")
    with ZipFile(tmp_path / "a & b.kmz") as archive:
        document, (first, *tiles) = archive.read("doc.kml").decode(), archive.namelist()
    assert gdal.ParseXMLString(document)
    assert (first, re.findall("<href>(.*?)<", document)) == ("doc.kml", tiles)
    assert all(tile.endswith(ending) for tile in tiles)
    east, west = np.array(re.findall("<east>(.*?)</east><west>(.*?)<", document)[1:4], float).T
    close(east[:2] % 360, west[1:] % 360)
    assert (west[0] > 179, west[2] < -179, (east > west).all()) == (True, True, True)


def test_a_kmz_needs_a_crs(tmp_path):
    with pytest.raises(CoordfitError, match="no CRS"):
        apply(write(tmp_path / "scan.png"), "out.kmz", turned(crs=None).mapping)


@pytest.mark.parametrize("count", [9, 300])  # old GDALs keep long metadata in a side file
@pytest.mark.parametrize("name", ["out.tif", "jpeg.tif", "out.vrt", "out.kmz", "scan.pgw"])
def test_an_output_records_its_fit_and_finds_its_scan_after_a_move(name, count, tmp_path):
    folder = tmp_path / "first"
    folder.mkdir()
    pixels = np.random.default_rng(0).uniform(0, 100, (count, 2)) * (1, -1)
    job = fit_through(pixels, turned().mapping(pixels), "EPSG:31467").job
    ids = np.array([f'<Süd & "{number}">\n' for number in range(count)])
    result = replace(job, crop=CROP, points=replace(job.points, ids=ids)).solve()
    scan = write(
        folder / "a scan.png" if name != "scan.pgw" else folder / "scan.png",
        np.tile(NOISE, (1, 3, 3)),
    )
    notices(scan, name, recording(result), compression="jpeg" if "jpeg" in name else "lossless")
    folder = shutil.move(folder, tmp_path / "second")
    saved = open_fit(folder / name.replace("pgw", "png"))
    assert (saved.job.crop, saved.job.origin.scan.path) == (CROP, folder / scan.name)
    assert list(saved.job.points.ids) == list(ids)
    close(saved.mapping(PIXELS), result.mapping(PIXELS), 0)


def test_a_new_fit_replaces_the_record_beside_a_world_file(tmp_path):
    scan = write(tmp_path / "scan.png")
    assert fits_recorded_in(scan) == {}
    for degrees in (30, 0):
        apply(scan, "scan.pgw", recording(turned(degrees)), replace_world_file=True)
    assert (tmp_path / "scan.png.aux.xml").read_text().count("format_version") == 1
    close(open_fit(scan).mapping(PIXELS), turned(0).mapping(PIXELS), 0)


def test_a_fit_that_is_too_large_to_record_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(record, "_MOST_POINTS", 8)
    (notice,) = notices(write(tmp_path / "scan.png"), "out.tif", recording(turned()))
    assert "too large" in notice


def test_a_copy_keeps_its_mask_beside_the_record_and_the_overviews(tmp_path):
    scan = tmp_path / "large.tif"
    gdal.Translate(str(scan), str(PICTURES["mask"](tmp_path)), width=600, height=600)
    result = apply(scan, "out.tif", recording(turned(0)))
    places = turned(0).mapping(6 * MIDDLES)
    assert seen_at(result, places) == seen_at(gdal.Open(str(scan)), 6 * MIDDLES)
    assert (seen_at(result, places)[5], result.GetRasterBand(1).GetOverviewCount()) == (None, 2)
    assert fits_recorded_in(tmp_path / "out.tif")
