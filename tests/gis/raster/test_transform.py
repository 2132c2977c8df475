import memory
import numpy as np
import pytest
from exported import datum, in_degrees
from jobs import solved
from osgeo import gdal
from qgis.core import QgsFeedback, QgsProcessingException
from running import run
from scenes import GRID, bent_sheet, close, turn

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import save_fit
from coordfit.gis.progress import CancelledError, Progress
from coordfit.gis.raster.transform import RasterOptions, transform_raster
from coordfit.job.geotransform import world_file
from coordfit.job.job import Job
from coordfit.job.systems import Systems

PIXELS = GRID * (1, -1)
TYPES = {"uint8": gdal.GDT_Byte, "int16": gdal.GDT_Int16, "float32": gdal.GDT_Float32}
NOISE = np.random.default_rng(0).integers(0, 256, (3, 100, 100)).astype("uint8")


def write(path, bands=NOISE, geotransform=None, prepare=None):
    dataset = gdal.GetDriverByName("MEM").Create("", *bands.shape[::-1], TYPES[bands.dtype.name])
    dataset.WriteRaster(0, 0, *bands.shape[:0:-1], bands.tobytes())
    if geotransform:
        dataset.SetGeoTransform(geotransform)
    if prepare:
        prepare(dataset.GetRasterBand(1))
    gdal.Translate(str(path), dataset)
    return path


def read(dataset, kind="uint8"):
    return np.frombuffer(dataset.ReadRaster(), kind).reshape(
        -1, dataset.RasterYSize, dataset.RasterXSize
    )


def turned(degrees=30, crs="EPSG:31467"):
    target = 2 * PIXELS @ turn(degrees).T + (3500000, 5500000)
    return solved(PIXELS, target, systems=Systems(target_crs=crs, source_space="pixel"))


def apply(source, name, mapping, feedback=None, **options):
    output = source.with_name(name)
    transform_raster(source, output, mapping, RasterOptions(**options), Progress(feedback))
    return gdal.Open(str(source if name.endswith("w") else output))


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
    values, alpha = read(result)
    assert set(values[alpha == 255]) == {0, 1, 5}
    assert result.GetRasterBand(1).GetColorTable().GetColorEntry(5) == (255, 0, 0, 255)
    with pytest.raises(CoordfitError, match="nearest or mode"):
        apply(scan, "other.tif", turned().mapping, resample=True, method="cubic")


def test_nodata_the_type_and_a_chosen_cell_size_are_kept(tmp_path):
    heights = np.full((1, 100, 100), 700, "int16")
    scan = write(tmp_path / "scan.tif", heights, prepare=lambda band: band.SetNoDataValue(-9))
    result = apply(scan, "out.tif", turned().mapping, resample=True, cell_size=5)
    assert set(read(result, "int16").ravel()) == {-9, 700}
    assert (result.GetRasterBand(1).GetNoDataValue(), result.GetGeoTransform()[1]) == (-9, 5)


def bent(local):
    source, target = bent_sheet(150, 1, waves=6)
    return Job(control_points(source, target), local=local).solve().mapping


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
    """Each pixel holds its own position, so the output tells where it came from."""
    positions = (np.indices((500, 500))[::-1] + 0.5).astype("float32")
    result = apply(
        write(tmp_path / "scan.tif", positions, geotransform), "out.tif", mapping, resample=True
    )
    came_from = read(result, "float32").reshape(2, -1).T[::7]
    cells = np.indices((result.RasterYSize, result.RasterXSize))[::-1].reshape(2, -1).T[::7] + 0.5
    inside = (np.abs(came_from - 250) < 247).all(axis=1)
    assert inside.sum() > 0.9 * 500**2 / 7
    own = np.array(result.GetGeoTransform())
    meant = mapping.inverse()(own[[0, 3]] + cells[inside] * own[[1, 5]])
    close(came_from[inside], (meant - geotransform[::3]) / np.array(geotransform)[[1, 5]], 0.1)


def test_what_no_geotransform_can_carry_must_be_resampled(tmp_path):
    with pytest.raises(CoordfitError, match="Resample the raster"):
        apply(write(tmp_path / "scan.png"), "out.tif", bent("smooth"))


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
    scan, feedback = write(tmp_path / "scan.tif", np.zeros((3, 3000, 3000), "uint8")), QgsFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 30 and feedback.cancel())
    with pytest.raises(CancelledError):
        apply(scan, "out.tif", turned().mapping, feedback, resample=resample)
    assert list(tmp_path.iterdir()) == [scan]


def test_past_4_gigabytes_it_is_a_bigtiff_and_memory_stays_small(importable, tmp_path):
    options = ["SPARSE_OK=YES", "TILED=YES"]
    gdal.GetDriverByName("GTiff").Create(
        str(tmp_path / "scan.tif"), 24000, 23000, 1, gdal.GDT_Float64, options
    )
    save_fit(turned(), tmp_path / "fit.json")
    assert (
        memory.of_command(["apply", "fit.json", "scan.tif", "out.tif"], importable, tmp_path) < 800
    )
    assert (tmp_path / "out.tif").stat().st_size < 1e8
    assert (tmp_path / "out.tif").read_bytes()[:4] == b"II+\0"


@pytest.mark.parametrize("resample", [False, True])
def test_processing_fits_a_file_and_places_the_raster(resample, tmp_path):
    scan, fit, output = write(tmp_path / "scan.png"), tmp_path / "fit.json", tmp_path / "out.tif"
    (tmp_path / "scan.png.points").write_text("mapX,mapY,pixelX,pixelY\n50,70,0,0\n250,70,100,0\n")
    run(
        "fitfile",
        POINTS=tmp_path / "scan.png.points",
        TARGET_CRS="EPSG:3857",
        OUTPUT=fit,
        REPORT=tmp_path / "r.pdf",
    )
    run("transformraster", INPUT=scan, FIT=fit, OUTPUT=output, RESAMPLE=resample)
    result = gdal.Open(str(output))
    close(result.GetGeoTransform(), (50, 2, 0, 70, 0, -2))
    assert np.array_equal(read(result)[:3], NOISE)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


def test_processing_writes_a_world_file_and_replaces_one_only_when_told(tmp_path):
    scan, fit, world = write(tmp_path / "scan.png"), tmp_path / "fit.json", tmp_path / "scan.pgw"
    save_fit(turned(), fit)
    world.write_text("1\n0\n0\n-1\n0\n0\n")
    given = {"INPUT": scan, "FIT": fit, "WORLD_FILE": True, "OUTPUT": "TEMPORARY_OUTPUT"}
    with pytest.raises(QgsProcessingException, match="already georeferences"):
        run("transformraster", **given)
    assert world.read_text() == "1\n0\n0\n-1\n0\n0\n"
    run("transformraster", **given, REPLACE_WORLD_FILE=True)
    placed = gdal.Open(str(scan)).GetGeoTransform()
    close(placed, (3500000, 3**0.5, 1, 5500000, 1, -(3**0.5)), 1e-7)
