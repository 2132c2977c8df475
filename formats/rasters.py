"""What GDAL knows of a raster. QGIS would give a rotated one the size of its north-up copy."""

from __future__ import annotations

import re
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
COMPRESSIONS = ("lossless", "jpeg")
_OPTION = "|option:"
_UNITS_PER_INCH = {"2": 1.0, "3": 2.54}  # TIFF's and Exif's codes for inch and centimetre
_RESOLUTION_TAGS = (
    ("TIFFTAG_XRESOLUTION", "TIFFTAG_RESOLUTIONUNIT"),
    ("EXIF_XResolution", "EXIF_ResolutionUnit"),
)


def name_and_options(source: Path | str) -> tuple[str, list[str]]:
    """Of a layer's source, such as "plan.pdf|option:DPI=300"."""
    name, *options = str(source).split(_OPTION)
    return name, options


def with_absolute_path(source: Path | str) -> str:
    """A VRT must find its source from any folder. Not every name that GDAL knows is a file's."""
    name, options = name_and_options(source)
    return _OPTION.join([str(Path(name).absolute()) if Path(name).exists() else name, *options])


def open_raster(source: Path | str) -> Any:
    """A string may be any name that GDAL knows, such as that of a table in a GeoPackage."""
    gdal, (path, options) = gdal_module(), name_and_options(source)
    with gdal_refusals(tr("Cannot read {path} as a raster.", path=path)):
        dataset = gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=options)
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
        Path(name_and_options(path)[0]).name,
        dataset.RasterXSize,
        dataset.RasterYSize,
        geotransform,
        gdal_crs_text(dataset.GetSpatialRef()),
        _dots_per_inch(tags_of(dataset)),
    )


def tags_of(holder: Any, domain: str = "") -> dict[str, str]:
    """The metadata of a dataset or band."""
    return {readable(key): readable(text) for key, text in holder.GetMetadata(domain).items()}


def readable(value: Any) -> Any:
    """GDAL gives bytes for a text that is not all UTF-8. What is not, scanners mean as Latin-1."""
    text = value.decode("utf-8", "surrogateescape") if isinstance(value, bytes) else value
    if not isinstance(text, str):
        return text
    return re.sub("[\udc80-\udcff]", lambda found: chr(ord(found[0]) - 0xDC00), text)


def _dots_per_inch(tags: dict[str, str]) -> float | None:
    for resolution, unit in _RESOLUTION_TAGS:
        dots = readings(tags.get(resolution, "").strip("()")).get(".", 0)
        factor = _UNITS_PER_INCH.get(tags.get(unit, "2")[:1])
        if dots > 0 and factor:
            return dots * factor
    return None
