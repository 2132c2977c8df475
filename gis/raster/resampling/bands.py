"""What a raster's bands hold, and how that is handed on to a new one."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import gdal

from ....formats.rasters import readable, tags_of

_RGB = [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]
_CELLS_AT_ONCE = 2**22
_TYPES = {  # from the narrowest; only newer GDALs have some
    "Byte": "u1",
    "Int8": "i1",
    "UInt16": "u2",
    "Int16": "i2",
    "UInt32": "u4",
    "Int32": "i4",
    "UInt64": "u8",
    "Int64": "i8",
    "Float32": "f4",
    "Float64": "f8",
    "CFloat32": "c8",
    "CFloat64": "c16",
}


def bands_of(dataset: Any) -> list[Any]:
    return [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]


def has_alpha(dataset: Any) -> bool:
    last = dataset.GetRasterBand(dataset.RasterCount)
    return bool(dataset.RasterCount > 1 and last.GetColorInterpretation() == gdal.GCI_AlphaBand)


def value_bands(dataset: Any) -> list[Any]:
    """All but the alpha band."""
    return bands_of(dataset)[: dataset.RasterCount - has_alpha(dataset)]


def is_rgb(bands: list[Any]) -> bool:
    return [band.GetColorInterpretation() for band in bands[:3]] == _RGB


def has_classes(dataset: Any) -> bool:
    band = dataset.GetRasterBand(1)
    return band.GetColorTable() is not None or bool(band.GetCategoryNames())


def data_type_of(dataset: Any) -> int:
    """A GeoTIFF has one type for all bands."""
    types = {band.DataType for band in bands_of(dataset)}
    if len(types) == 1:
        return int(types.pop())
    common = np.result_type(*map(numpy_type, types))
    return int(gdal.GetDataTypeByName(next(n for n, code in _TYPES.items() if common == code)))


def numpy_type(data_type: int) -> np.dtype:
    name = gdal.GetDataTypeName(data_type)
    return np.dtype(_TYPES.get(name, "c16" if name.startswith("C") else "f4"))


def values_in(band: Any) -> set[int]:
    """Of a band of 8 or 16 bits. GDAL's histogram would leave a side file beside the input."""
    kind, rows = numpy_type(band.DataType), max(_CELLS_AT_ONCE // band.XSize, 1)
    is_used = np.zeros(256**kind.itemsize, bool)
    for top in range(0, band.YSize, rows):
        data = band.ReadRaster(0, top, band.XSize, min(rows, band.YSize - top))
        is_used[np.frombuffer(data, kind)] = True
    return set(np.flatnonzero(is_used).tolist())


def range_of(bands: list[Any]) -> tuple[float, float]:
    """The least and the greatest value, nodata apart."""
    ends = [band.ComputeRasterMinMax(False) for band in bands]
    return float(np.min(ends)), float(np.max(ends))


def copy_descriptions(old: Any, new: Any) -> None:
    """All that says what a band's values mean."""
    for what in ("CategoryNames", "Description", "UnitType", "Scale", "Offset"):
        if value := getattr(old, f"Get{what}")():
            is_list = isinstance(value, list)
            getattr(new, f"Set{what}")(list(map(readable, value)) if is_list else readable(value))
    if (table := old.GetDefaultRAT()) is not None:
        new.SetDefaultRAT(table)
    new.SetMetadata({key: text for key, text in tags_of(old).items() if "STATISTICS_" not in key})
