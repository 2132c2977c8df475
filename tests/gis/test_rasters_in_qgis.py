"""Rasters through Processing and the dialog's batch, and as QGIS draws them."""

import memory
import numpy as np
import pytest
from jobs import solved
from osgeo import gdal
from pictures import PICTURES
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDatumTransform,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QPainter
from rasters import (
    NOISE,
    apply,
    over_the_antimeridian,
    over_the_pole,
    read,
    turned,
    write,
)
from running import run
from scenes import GRID, close

from coordfit.formats.saved.fit import save_fit
from coordfit.gis.batch import Batch, Options, Outputs
from coordfit.gis.overlays.group import OverlayGroup
from coordfit.gis.progress import Progress
from coordfit.gis.raster.layers import in_pixel_positions, raster_of
from coordfit.gis.raster.transform import RasterOptions
from coordfit.job.systems import Systems

BACKGROUND = (255, 128, 200)
MIDDLES = (np.indices((4, 4)).reshape(2, -1).T * 25 + 12.5) * (1, -1)  # of a picture's squares


def colours_at(layer, places, crs=None):
    """As QGIS draws them, within a view that holds them all."""
    settings, room = QgsMapSettings(), 0.2 * np.ptp(places, axis=0)
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs) if crs else layer.crs())
    settings.setBackgroundColor(QColor(*BACKGROUND))
    settings.setOutputSize(QSize(300, 300))
    settings.setExtent(QgsRectangle(*(places.min(axis=0) - room), *(places.max(axis=0) + room)))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    dots = [settings.mapToPixel().transform(*place) for place in places.tolist()]
    image = job.renderedImage()
    return np.array([image.pixelColor(int(dot.x()), int(dot.y())).getRgb()[:3] for dot in dots])


def preview(project, layer, mapping):
    OverlayGroup(project).show_raster(layer, mapping, "preview")
    (shown,) = project.mapLayersByName("preview")
    shown.setOpacity(1)
    shown.setBlendMode(QPainter.CompositionMode.CompositionMode_SourceOver)
    return shown


def by_dialog(project, layer, mapping, folder, **options):
    chosen = Options(rasters=RasterOptions(**options))
    outputs = Outputs(rasters=[folder / "placed.tif"])
    batch = Batch([layer], mapping, outputs, chosen, project.transformContext())
    batch.run(Progress())
    return batch.layers()[0]


@pytest.mark.parametrize("door", ["file", "resampled file", "dialog", "preview"])
@pytest.mark.parametrize("kind", PICTURES)
def test_a_raster_is_drawn_like_its_input_with_clear_corners(kind, door, project, tmp_path):
    scan, mapping = PICTURES[kind](tmp_path), turned(0 if door == "file" else 30).mapping
    original = QgsRasterLayer(str(scan))
    if door == "preview":
        layer = preview(project, original, mapping)
    elif door == "dialog":
        layer = by_dialog(project, original, mapping, tmp_path, resample=True)
    else:
        apply(scan, "out.tif", mapping, resample=door != "file")
        layer = QgsRasterLayer(str(tmp_path / "out.tif"))
    beside = np.array([(50, 10), (-10, -50), (110, -50), (50, -110)])
    drawn = colours_at(layer, mapping(np.vstack([MIDDLES, beside])))
    close(drawn[:16], colours_at(in_pixel_positions(original), MIDDLES), 2)
    close(drawn[16:], np.tile(BACKGROUND, (4, 1)))


@pytest.mark.parametrize(
    ("fit", "size", "plane"),
    [(over_the_antimeridian, (2000, 1000), "EPSG:32760"), (over_the_pole, (200, 100), "EPSG:3031")],
)
def test_the_preview_is_whole_across_the_antimeridian_and_a_pole(
    fit, size, plane, project, tmp_path
):
    scan = write(tmp_path / "scan.png", np.full((3, *size[::-1]), 40, "uint8"))
    mapping = fit().mapping
    layer = preview(project, QgsRasterLayer(str(scan)), mapping)
    places = mapping.transformation(MIDDLES * size / 100)
    close(colours_at(layer, places, plane), np.full((16, 3), 40))


def test_a_layer_is_read_with_its_open_options(project, tmp_path):
    gdal.Translate(str(tmp_path / "a.pdf"), str(write(tmp_path / "a.tif")), options="-co DPI=72")
    layer = QgsRasterLayer(f"{tmp_path / 'a.pdf'}|option:DPI=144", "a")
    assert raster_of(layer).width == in_pixel_positions(layer).width() == 200
    assert preview(project, layer, turned(0).mapping).width() == 200
    assert by_dialog(project, layer, turned(0).mapping, tmp_path).width() == 200
    save_fit(turned(0), tmp_path / "fit.json")
    run("transformraster", INPUT=layer, FIT=tmp_path / "fit.json", OUTPUT=tmp_path / "out.vrt")
    assert read(gdal.Open(str(tmp_path / "out.vrt")))[0, 100:, 100:].std() > 10


def test_a_raster_takes_the_datum_transformation_that_the_project_prefers(project, tmp_path):
    ends = [QgsCoordinateReferenceSystem(code) for code in ("EPSG:31467", "EPSG:25832")]
    (chosen,) = [o for o in QgsDatumTransform.operations(*ends) if "DHDN to ETRS89 (5)" in o.name]
    context = project.transformContext()
    context.addCoordinateOperation(*ends, chosen.proj)
    project.setTransformContext(context)
    corner = QgsCoordinateTransform(*ends, context).transform(3500000, 5500000)
    near = GRID + np.array(corner)
    fit = solved(near, near, systems=Systems(source_crs="EPSG:25832", target_crs="EPSG:25832"))
    place = (3500000, 0.01, 0, 5500000, 0, -0.01)
    layer = QgsRasterLayer(str(write(tmp_path / "scan.tif", geotransform=place, crs="EPSG:31467")))
    save_fit(fit, tmp_path / "fit.json")
    run("transformraster", INPUT=layer, FIT=tmp_path / "fit.json", OUTPUT=tmp_path / "out.tif")
    for output in (
        QgsRasterLayer(str(tmp_path / "out.tif")),
        by_dialog(project, layer, fit.mapping, tmp_path),
        preview(project, layer, fit.mapping),
    ):
        close((output.extent().xMinimum(), output.extent().yMaximum()), tuple(corner), 0.01)


def test_the_crs_beside_a_world_file_outlasts_the_layer(project, tmp_path):
    scan = write(tmp_path / "scan.png", NOISE[:1])
    layer = project.addMapLayer(QgsRasterLayer(str(scan)))
    layer.dataProvider().bandStatistics(1)  # GDAL now has something to write back
    save_fit(turned(0), tmp_path / "fit.json")
    given = {"WORLD_FILE": True, "OUTPUT": "TEMPORARY_OUTPUT"}
    results, _ = run("transformraster", INPUT=layer, FIT=tmp_path / "fit.json", **given)
    assert (results["OUTPUT"], layer.crs().authid()) == (str(scan), "EPSG:31467")
    close(layer.extent().xMinimum(), 3500000, 1e-6)
    project.clear()
    assert gdal.Open(str(scan)).GetSpatialRef().GetAuthorityCode(None) == "31467"


def test_in_processing_a_cell_size_resamples_and_0_is_refused(tmp_path):
    save_fit(turned(), tmp_path / "fit.json")
    given = {"INPUT": write(tmp_path / "scan.png"), "FIT": tmp_path / "fit.json"}
    run("transformraster", **given, CELL_SIZE=5, OUTPUT=tmp_path / "out.tif")
    assert gdal.Open(str(tmp_path / "out.tif")).GetGeoTransform()[1:3] == (5, 0)
    with pytest.raises(QgsProcessingException, match="above 0"):
        run("transformraster", **given, CELL_SIZE=0, OUTPUT=tmp_path / "out.tif")


def test_past_2_gigabytes_it_is_a_bigtiff_and_memory_stays_small(importable, tmp_path):
    options = ["SPARSE_OK=YES", "TILED=YES"]
    gdal.GetDriverByName("GTiff").Create(
        str(tmp_path / "scan.tif"), 16400, 16400, 1, gdal.GDT_Float64, options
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
