"""Rasters, and fits for them. All of it works without QGIS."""

from dataclasses import dataclass

import numpy as np
from jobs import solved
from osgeo import gdal
from scenes import GRID, bent_sheet, turn

from coordfit.core.points.inputs import Settings, control_points
from coordfit.gis.progress import Progress
from coordfit.gis.raster.transform import RasterOptions, transform_raster
from coordfit.job.crs import proj
from coordfit.job.crs.references import gdal_reference
from coordfit.job.job import Job
from coordfit.job.systems import Systems

PIXELS = GRID * (1, -1)
TYPES = {"uint8": "Byte", "uint16": "UInt16", "int16": "Int16", "float32": "Float32"}
NOISE = np.random.default_rng(0).integers(0, 256, (3, 100, 100)).astype("uint8")


def write(path, bands=NOISE, geotransform=None, prepare=None, crs=None, options=""):
    """`prepare` gets the first band, and `options` are gdal_translate's."""
    kind = gdal.GetDataTypeByName(TYPES[bands.dtype.name])
    dataset = gdal.GetDriverByName("MEM").Create("", *bands.shape[::-1], kind)
    dataset.WriteRaster(0, 0, *bands.shape[:0:-1], bands.tobytes())
    if geotransform:
        dataset.SetGeoTransform(geotransform)
    if crs:
        dataset.SetSpatialRef(gdal_reference(crs))
    if prepare:
        prepare(dataset.GetRasterBand(1))
    gdal.Translate(str(path), dataset, options=options.split())
    return path


def read(dataset, kind="uint8"):
    return np.frombuffer(dataset.ReadRaster(), kind).reshape(
        -1, dataset.RasterYSize, dataset.RasterXSize
    )


def turned(degrees=30, crs="EPSG:31467"):
    target = 2 * PIXELS @ turn(degrees).T + (3500000, 5500000)
    return solved(PIXELS, target, systems=Systems(target_crs=crs, source_space="pixel"))


def notices(source, name, mapping, feedback=None, **options):
    output = source.with_name(name)
    return transform_raster(source, output, mapping, RasterOptions(**options), Progress(feedback))


def apply(source, name, mapping, feedback=None, **options):
    notices(source, name, mapping, feedback, **options)
    return gdal.Open(str(source if name.endswith("w") else source.with_name(name)))


def came_from(folder, mapping, size, geotransform=None, crs=None, **options):
    """Each pixel holds its own column and row. Of every 7th cell: those, and its place."""
    positions = (np.indices(size[::-1])[::-1] + 0.5).astype("float32")
    scan = write(folder / "scan.tif", positions, geotransform, crs=crs)
    result = apply(scan, "out.tif", mapping, resample=True, **options)
    found = read(result, "float32").reshape(2, -1).T[::7]
    cells = np.indices((result.RasterYSize, result.RasterXSize))[::-1].reshape(2, -1).T[::7] + 0.5
    inside = ((found > 8) & (found < np.subtract(size, 8))).all(axis=1)
    own = np.array(result.GetGeoTransform())
    return found[inside], own[[0, 3]] + cells[inside] * own[[1, 5]]


@dataclass
class Canceller:
    """In place of a QgsFeedback."""

    at: float
    percent: float = 0

    def setProgress(self, percent):
        self.percent = max(self.percent, percent)

    def isCanceled(self):
        return self.percent > self.at


def fit_through(pixels, places, crs="EPSG:4326", working_crs=None, model="similarity"):
    systems = Systems(target_crs=crs, source_space="pixel")
    job = Job(control_points(pixels, places), systems, settings=Settings(model))
    return job.prepared(working_crs=working_crs).solve()


def over_the_antimeridian(crs="EPSG:4326"):
    """2000 × 1000 pixels of 10 m, in Fiji."""
    pixels = GRID * (20, -10)
    places = proj.convert(10 * pixels + (810000, 8140000), "EPSG:32760", crs)
    return fit_through(pixels, places, crs, "EPSG:32760")


def over_the_pole(plane="EPSG:3031"):
    """200 × 100 pixels of 20 km, with the pole in the middle."""
    pixels = np.delete(GRID, 4, axis=0) * (2, -1)
    return fit_through(
        pixels, proj.convert(20000 * (pixels - (100, -50)), plane, "EPSG:4326"), working_crs=plane
    )


def bent(local):
    source, target = bent_sheet(150, 1, waves=6)
    return Job(control_points(source, target), local=local).solve().mapping
