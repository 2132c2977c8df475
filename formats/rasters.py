"""What GDAL knows of a raster. QGIS would give a rotated one the size of its north-up copy."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..core.errors import CoordfitError
from ..core.text import tr
from ..job.crs.gdal_calls import gdal_module, gdal_refusals
from ..job.crs.references import gdal_crs_text
from ..job.geotransform import Raster
from .text.numerals import readings

RESAMPLING_METHODS = (
    "auto",
    "nearest",
    "bilinear",
    "cubic",
    "cubicspline",
    "lanczos",
    "average",
    "mode",
)
_UNITS_PER_INCH = {"2": 1.0, "3": 2.54}  # TIFF's and Exif's codes for inch and centimetre
_RESOLUTION_TAGS = (
    ("TIFFTAG_XRESOLUTION", "TIFFTAG_RESOLUTIONUNIT"),
    ("EXIF_XResolution", "EXIF_ResolutionUnit"),
)


def open_raster(path: Path | str) -> Any:
    """A string may be any name that GDAL knows, such as that of a table in a GeoPackage."""
    gdal = gdal_module()
    with gdal_refusals(tr("Cannot read {path} as a raster.", path=path)):
        dataset = gdal.OpenEx(str(path), gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR)
    if not dataset.RasterCount:
        raise CoordfitError(
            tr("{path} holds several rasters, or none. Add one of them as a layer.", path=path)
        )
    return dataset


def describe_raster(path: Path | str) -> Raster:
    dataset = open_raster(path)
    geotransform = dataset.GetGeoTransform(can_return_null=True)
    if geotransform == (0, 1, 0, 0, 0, 1):  # how some formats say that they have none
        geotransform = None
    return Raster(
        Path(path).name,
        dataset.RasterXSize,
        dataset.RasterYSize,
        geotransform,
        gdal_crs_text(dataset.GetSpatialRef()),
        _dots_per_inch(dataset.GetMetadata()),
    )


def _dots_per_inch(tags: dict[str, str]) -> float | None:
    for resolution, unit in _RESOLUTION_TAGS:
        dots = readings(tags.get(resolution, "").strip("()")).get(".", 0)
        factor = _UNITS_PER_INCH.get(tags.get(unit, "2")[:1])
        if dots > 0 and factor:
            return dots * factor
    return None
