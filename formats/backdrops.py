"""A small image of a scan or drawing, to lie beneath a picture. It needs GDAL, but not QGIS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import numpy as np

from ..core.errors import CoordfitError
from ..core.text import tr
from ..core.transformation import AffineTransformation
from ..job.crs.gdal_calls import gdal_module, gdal_refusals
from ..job.geotransform import are_pixels, as_affine
from ..job.job import Job
from ..job.origin import Dataset
from .rasters import describe_raster, name_and_options, open_raster

_SIZE = 1800  # pixels on the longer side
_WHITE = 255


@dataclass(frozen=True, eq=False)
class Backdrop:
    colours: np.ndarray  # (3, rows, columns) bytes
    to_source: AffineTransformation  # from (column, -row)
    is_whole: bool = True

    @property
    def corners(self) -> np.ndarray:
        """In the source's coordinates."""
        _, rows, columns = self.colours.shape
        return self.to_source(np.array([(0, 0), (1, 0), (1, -1), (0, -1)]) * (columns, rows))


def backdrop_of(job: Job, dataset: Dataset) -> Backdrop:
    """A scan whole; of a drawing, the lines around the source points."""
    if not (dataset.source and dataset.path and dataset.path.exists()):
        raise CoordfitError(tr("{name} is no file, or is missing.", name=dataset.name))
    gdal = gdal_module()
    with gdal_refusals(tr("Cannot read {name}.", name=dataset.name)):
        name = name_and_options(dataset.source)[0].partition("|")[0]
        if dataset.provider != "ogr" and gdal.IdentifyDriverEx(name, gdal.OF_RASTER):
            return _of_scan(job, dataset.source)
        return _of_drawing(job, dataset.source)


def as_jpeg(colours: np.ndarray) -> bytes:
    gdal, name = gdal_module(), f"/vsimem/{uuid4().hex}.jpg"
    _, rows, columns = colours.shape
    with gdal_refusals(tr("Cannot make the picture.")):
        image = gdal.GetDriverByName("MEM").Create("", columns, rows, 3)
        image.WriteRaster(0, 0, columns, rows, colours.astype(np.uint8).tobytes())
        gdal.GetDriverByName("JPEG").CreateCopy(name, image, options=["QUALITY=80"])
        stream = gdal.VSIFOpenL(name, "rb")
        try:
            return bytes(gdal.VSIFReadL(1, gdal.VSIStatL(name).size, stream))
        finally:
            gdal.VSIFCloseL(stream)
            gdal.Unlink(name)


def _of_scan(job: Job, source: str) -> Backdrop:
    raster, gdal = describe_raster(source), gdal_module()
    whole = scan = open_raster(source)
    if whole.GetRasterBand(1).GetColorTable():
        scan = gdal.Translate("", whole, format="VRT", rgbExpand="rgb")
    shrink = max(raster.width / _SIZE, raster.height / _SIZE, 1)
    size = max(round(raster.width / shrink), 1), max(round(raster.height / shrink), 1)
    bands = [scan.GetRasterBand(number) for number in ((1, 2, 3) if scan.RasterCount > 2 else (1,))]
    values = np.array([_read(band, size) for band in bands])
    valid = (_read(whole.GetRasterBand(1).GetMaskBand(), size) > 0) & np.isfinite(values).all(0)
    if valid.any() and (bands[0].DataType != gdal.GDT_Byte or values.max() <= 1):
        low, high = np.percentile(values[:, valid], [1, 99])
        values = (values - low) / (high - low or 1) * _WHITE
    colours = np.where(valid, values, _WHITE).clip(0, _WHITE).astype(np.uint8)
    geotransform = job.systems.source_geotransform or raster.geotransform
    placed = as_affine(None if are_pixels(job.points.source, job.systems, raster) else geotransform)
    matrix = placed.matrix * np.divide((raster.width, raster.height), size)
    return Backdrop(
        np.broadcast_to(colours, (3, *valid.shape)),
        AffineTransformation(matrix, placed.translation),
    )


def _read(band: Any, size: tuple[int, int]) -> np.ndarray:
    gdal = gdal_module()
    cells = band.ReadRaster(
        buf_xsize=size[0],
        buf_ysize=size[1],
        buf_type=gdal.GDT_Float32,
        resample_alg=gdal.GRIORA_Average,
    )
    return np.frombuffer(cells, np.float32).reshape(size[::-1])


def _of_drawing(job: Job, source: str) -> Backdrop:
    gdal, sources = gdal_module(), job.points.source[:, :2]
    middle, reach = (sources.min(0) + sources.max(0)) / 2, 0.8 * np.hypot(*np.ptp(sources, axis=0))
    cell = 2 * reach / _SIZE
    geotransform = (middle[0] - reach, cell, 0, middle[1] + reach, 0, -cell)
    canvas = gdal.GetDriverByName("MEM").Create("", _SIZE, _SIZE, 1)
    canvas.SetGeoTransform(geotransform)
    path, *options = source.split("|")
    chosen = dict(option.partition("=")[::2] for option in options).get("layername")
    drawing = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
    ogr = gdal.ogr
    store = (ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")).CreateDataSource("")
    lines = store.CreateLayer("lines")
    for layer in map(drawing.GetLayer, range(drawing.GetLayerCount())):
        if chosen in (None, layer.GetName()) and layer.GetGeomType() != ogr.wkbNone:
            layer.SetSpatialFilterRect(*(middle - reach), *(middle + reach))
            for feature in layer:
                _add_outlines(feature.GetGeometryRef(), lines)
    gdal.RasterizeLayer(canvas, [1], lines, burn_values=[_WHITE], options=["ALL_TOUCHED=TRUE"])
    ink = np.frombuffer(canvas.ReadRaster(), np.uint8).reshape(_SIZE, _SIZE)
    return Backdrop(
        np.broadcast_to(_WHITE - ink, (3, _SIZE, _SIZE)), as_affine(geotransform), False
    )


def _add_outlines(geometry: Any, lines: Any) -> None:
    ogr = gdal_module().ogr
    if geometry is None:
        return
    if geometry.HasCurveGeometry():
        geometry = geometry.GetLinearGeometry()
    for index in range(geometry.GetGeometryCount()):
        _add_outlines(geometry.GetGeometryRef(index), lines)
    if geometry.GetGeometryName() in ("LINESTRING", "LINEARRING"):
        feature = ogr.Feature(lines.GetLayerDefn())
        feature.SetGeometry(ogr.ForceToLineString(geometry.Clone()))
        lines.CreateFeature(feature)
