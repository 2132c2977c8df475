import numpy as np
import pytest
from exported import datum, in_degrees
from jobs import solved
from osgeo import gdal
from rasters import NOISE, PIXELS, Canceller, apply, bent, came_from, notices, read, turned, write
from scenes import GRID, close

from coordfit.core import CoordfitError
from coordfit.gis.progress import CancelledError
from coordfit.job.geotransform import world_file
from coordfit.job.systems import Systems


def test_a_world_file_names_the_centre_of_the_first_pixel():
    assert world_file((1000, 8, 6, 2000, 6, -8)).split() == ["8", "6", "6", "-8", "1007", "1999"]


@pytest.mark.parametrize("name", ["out.tif", "out.vrt", "scan.pgw"])
def test_by_default_the_pixels_stay_and_the_easting_comes_first(name, tmp_path):
    result = apply(write(tmp_path / "scan.png"), name, turned().mapping)
    assert np.array_equal(read(result), NOISE)
    close(result.GetGeoTransform(), (3500000, 3**0.5, 1, 5500000, 1, -(3**0.5)), 1e-7)
    assert result.GetSpatialRef().GetAuthorityCode(None) == "31467"


@pytest.mark.parametrize("cells", [(2, 0, 0, -2), (2, 0, 0, -5), (8, 6, 6, -8)])
@pytest.mark.parametrize("given", ["map units", "pixels", "unmarked pixels"])
def test_a_raster_that_is_placed_already_moves_with_its_points(cells, given, tmp_path):
    a, b, c, d = cells
    on_map = GRID @ np.array([[a, c], [b, d]]) + (500000, 6000000)
    systems = Systems(source_space="pixel" if given == "pixels" else "map")
    fit = solved(
        on_map if given == "map units" else PIXELS, on_map + np.array([3, -4]), "affine", systems
    )
    scan = write(tmp_path / "scan.tif", geotransform=(500000, a, b, 6000000, c, d))
    close(
        apply(scan, "out.tif", fit.mapping).GetGeoTransform(), (500003, a, b, 5999996, c, d), 1e-6
    )


def test_resampled_corners_are_transparent_and_black_and_white_stay_opaque(tmp_path):
    bands = np.zeros((3, 100, 100), "uint8")
    bands[:, 50:] = 255
    result = apply(write(tmp_path / "scan.png", bands), "out.tif", turned().mapping, resample=True)
    *colours, alpha = read(result)
    assert alpha[[0, 0, -1, -1], [0, -1, 0, -1]].tolist() == [0] * 4
    for value in (0, 255):
        assert ((colours[0] == value) & (alpha == 255)).sum() == pytest.approx(5000, rel=0.02)
    assert result.RasterXSize == result.RasterYSize == np.ceil(50 + 50 * 3**0.5)
    close(result.GetGeoTransform(), (3500000, 2, 0, 5500100, 0, -2), 1e-6)
    assert result.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"


def test_a_palette_keeps_its_classes_and_class_0_stays_visible(tmp_path):
    palette = gdal.ColorTable()
    palette.CreateColorRamp(0, (9, 9, 9), 5, (255, 0, 0))
    classes = np.array([0, 1, 5], "uint8")[NOISE[:1] % 3]
    scan = write(tmp_path / "scan.tif", classes, prepare=lambda band: band.SetColorTable(palette))
    result = apply(scan, "out.tif", turned().mapping, resample=True)
    assert set(read(result).ravel()) == {0, 1, 5, result.GetRasterBand(1).GetNoDataValue()}
    assert result.GetRasterBand(1).GetNoDataValue() not in (0, 1, 5)
    assert result.GetRasterBand(1).GetColorTable().GetColorEntry(5) == (255, 0, 0, 255)
    with pytest.raises(CoordfitError, match="nearest or mode"):
        apply(scan, "other.tif", turned().mapping, resample=True, method="cubic")


def test_nodata_the_type_and_a_chosen_cell_size_are_kept(tmp_path):
    heights = np.full((1, 100, 100), 700, "int16")
    scan = write(tmp_path / "scan.tif", heights, prepare=lambda band: band.SetNoDataValue(-9))
    result = apply(scan, "out.tif", turned().mapping, resample=True, cell_size=5)
    assert set(read(result, "int16").ravel()) == {-9, 700}
    assert (result.GetRasterBand(1).GetNoDataValue(), result.GetGeoTransform()[1]) == (-9, 5)


@pytest.mark.parametrize(
    ("mapping", "geotransform"),
    [
        (bent("smooth"), (0, 2, 0, 1000, 0, -2)),
        (bent("exact"), (0, 2, 0, 1000, 0, -2)),
        (bent("smooth").inverse(), (498000, 4, 0, 6002000, 0, -4)),
        (in_degrees().mapping, (0, 2, 0, 1000, 0, -2)),
        (datum().mapping, (200000, 500, 0, 500000, 0, -500)),
    ],
)
def test_a_mapping_that_bends_is_resampled_to_a_tenth_of_a_pixel(mapping, geotransform, tmp_path):
    found, places = came_from(tmp_path, mapping, (500, 500), geotransform)
    assert len(found) > 0.9 * 500**2 / 7
    meant = mapping.inverse()(places)
    close(found, (meant - geotransform[::3]) / np.array(geotransform)[[1, 5]], 0.1)


def test_what_no_geotransform_can_carry_is_resampled_or_as_a_vrt_refused(tmp_path):
    scan = write(tmp_path / "scan.png")
    assert "It was resampled" in notices(scan, "out.tif", bent("smooth"))[0]
    with pytest.raises(CoordfitError, match="Resample the raster"):
        apply(scan, "out.vrt", bent("smooth"))


def test_a_cell_size_implies_resampling_and_must_be_above_0(tmp_path):
    scan = write(tmp_path / "scan.png")
    assert apply(scan, "out.tif", turned().mapping, cell_size=5).GetGeoTransform()[1:3] == (5, 0)
    for size in (0, -1, np.nan):
        with pytest.raises(CoordfitError, match="above 0"):
            apply(scan, "out.tif", turned().mapping, cell_size=size)


@pytest.mark.parametrize("name", ["scan.tab", "scan.TAB"])
def test_a_world_file_that_a_mapinfo_file_would_overrule_is_refused(name, tmp_path):
    scan = write(tmp_path / "scan.tif")
    (tmp_path / name).write_text(
        '!table\n!version 300\nDefinition Table\n File "scan.tif"\n Type "RASTER"\n'
        ' (0,100) (0,0) Label "1",\n (100,100) (100,0) Label "2",\n (0,0) (0,100) Label "3"\n'
        ' CoordSys NonEarth Units "m"\n'
    )
    with pytest.raises(CoordfitError, match=f"{name} georeferences scan.tif"):
        apply(scan, "scan.tfw", turned().mapping)


def test_a_world_file_is_refused_where_it_would_be_ignored_or_is_there_already(tmp_path):
    placed = write(tmp_path / "placed.tif", geotransform=(0, 2, 0, 0, 0, -2))
    with pytest.raises(CoordfitError, match=r"would be ignored.*VRT"):
        apply(placed, "placed.tfw", turned().mapping)
    scan = write(tmp_path / "scan.png")
    apply(scan, "scan.pgw", turned().mapping)
    with pytest.raises(CoordfitError, match="Choose to replace it"):
        apply(scan, "scan.pgw", turned(0).mapping)
    close(
        apply(scan, "scan.pgw", turned(0).mapping, replace_world_file=True).GetGeoTransform()[1], 2
    )
    with pytest.raises(CoordfitError, match="also an input"):
        apply(placed, "placed.tif", turned().mapping)


@pytest.mark.parametrize("resample", [False, True])
def test_a_cancelled_run_leaves_no_file(resample, tmp_path):
    scan, feedback = write(tmp_path / "scan.tif", np.zeros((3, 3000, 3000), "uint8")), Canceller(30)
    with pytest.raises(CancelledError):
        apply(scan, "out.tif", turned().mapping, feedback, resample=resample)
    assert list(tmp_path.iterdir()) == [scan]
