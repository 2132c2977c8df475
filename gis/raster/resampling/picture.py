"""How an output shows where it is empty, so that all the rest looks like the input.

A nodata value stays. A palette gets a spare entry as nodata, since no program draws one with an
alpha band. Other bytes get an alpha band. Wider values get a spare one as nodata, or else a mask,
since QGIS takes every alpha band for bytes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.geotransform import PIXEL_POSITIONS
from ....job.notices import Loss
from ..files import placed, text_of
from .bands import (
    data_type_of,
    has_alpha,
    is_rgb,
    numpy_type,
    range_of,
    value_bands,
    values_in,
)

_WHITE, _CLEAR = 255, (255, 255, 255, 0)
_NO_VALUE = -1.1e20  # of a band that has no nodata, where GDAL wants one for each
_PALETTE_TYPES = (gdal.GDT_Byte, gdal.GDT_UInt16)  # the only ones in a GeoTIFF


@dataclass(frozen=True)
class Picture:
    source: Any  # a VRT in pixel positions, whose bands are the output's
    nodata: float | None = None  # the output's; without one it has an alpha band or a mask
    fill: float = _WHITE  # what lies under those
    is_masked: bool = False
    palette: Any = None
    notices: tuple[str, ...] = ()

    @classmethod
    def of(cls, dataset: Any) -> Picture:
        """With its values as they are, where a GeoTIFF can hold them. It may read all pixels."""
        source = placed(dataset, PIXEL_POSITIONS)
        palette, bands = _palette_of(dataset), value_bands(dataset)
        if palette is None:
            return _of_values(dataset, source)
        if len(bands) > 1 or bands[0].DataType not in _PALETTE_TYPES:
            text = tr("A GeoTIFF cannot hold its palette. Give the output the input's style.")
            return replace(_of_values(dataset, source), notices=(Loss(text),))
        spare = None if has_alpha(dataset) else _spare_entry(bands[0], palette)
        if spare is None:
            text = tr(
                "Its palette cannot hold the transparency, so the output has the colours as red, "
                "green and blue, in place of their numbers."
            )
            has_meaning = bands[0].GetCategoryNames() or bands[0].GetDefaultRAT() is not None
            return replace(cls.in_colours(dataset), notices=(Loss(text) if has_meaning else text,))
        palette.SetColorEntry(spare, _CLEAR)
        return cls(source, spare, palette=palette)

    @classmethod
    def in_colours(cls, dataset: Any) -> Picture:
        """Without a palette or nodata, for the formats of photographs."""
        source, palette = placed(dataset, PIXEL_POSITIONS), _palette_of(dataset)
        if palette is None or len(value_bands(dataset)) > 1:
            return cls(source, fill=_brightest(dataset))
        band = source.GetRasterBand(1)
        if _nodata_entry(band) is not None:
            palette.SetColorEntry(_nodata_entry(band), _CLEAR)
        band.SetColorTable(palette)
        band.DeleteNoDataValue()
        options = "-of VRT -expand rgba -ot Byte -colorinterp red,green,blue,alpha"
        numbers = gdal.Open(text_of(source))
        return cls(gdal.Open(text_of(gdal.Translate("", numbers, options=options))))

    @property
    def has_alpha(self) -> bool:
        """Or a mask, which is worked out as one."""
        return self.nodata is None or has_alpha(self.source)

    @property
    def warp_options(self) -> list[str]:
        """For gdalwarp, which left to itself would take the input's ways for the output's."""
        own = nodata_of(self.source)
        # A transparent colour is all bands' values together. Other nodata is each band's own.
        options = ["-wo", f"UNIFIED_SRC_NODATA={'YES' if self.nodata is None else 'NO'}"]
        if None in own and set(own) != {None}:  # GDAL would ask the first band alone
            options += ["-srcnodata", " ".join(repr(_NO_VALUE if v is None else v) for v in own)]
        if self.nodata is None:
            options += ["-dstnodata", "None", "-wo", f"INIT_DEST={self.fill!r}"]
        else:
            options += ["-dstnodata", repr(self.nodata), "-wo", "INIT_DEST=NO_DATA"]
        return [*options, *(["-dstalpha"] if self.has_alpha else [])]


def nodata_of(dataset: Any) -> list[float | None]:
    return [band.GetNoDataValue() for band in value_bands(dataset)]


def common_nodata(dataset: Any) -> float | None:
    values = nodata_of(dataset)
    is_common = len(set(map(repr, values))) == 1 and not _has_clear_colour(dataset)
    return values[0] if is_common else None


def fits_a_geotiff(dataset: Any) -> bool:
    """As it is. A GeoTIFF has one nodata value for all bands, and a palette without alpha."""
    band = dataset.GetRasterBand(1)
    if set(nodata_of(dataset)) != {None} and common_nodata(dataset) is None:
        return False
    palette = band.GetColorTable()
    return palette is None or (band.DataType in _PALETTE_TYPES and _is_opaque(palette, band))


def _of_values(dataset: Any, source: Any) -> Picture:
    nodata, kind = common_nodata(dataset), numpy_type(data_type_of(dataset))
    if nodata is not None:
        return Picture(source, nodata)
    differs = set(nodata_of(dataset)) != {None} and not _has_clear_colour(dataset)
    if not differs and (kind == np.uint8 or has_alpha(dataset)):
        return Picture(source, fill=_brightest(dataset))
    spare = _spare_value(value_bands(dataset), kind)
    picture = Picture(source, spare, fill=_WHITE * (kind == np.uint8), is_masked=spare is None)
    if not differs:
        return picture
    text = tr("Its bands have different nodata values, and a GeoTIFF has only one.") + " "
    if spare is not None:
        return replace(picture, notices=(text + tr("That is now {value:g}.", value=spare),))
    text += tr("No value is spare, so a cell is now empty only if all its bands are.")
    return replace(picture, notices=(Loss(text),))


def _has_clear_colour(dataset: Any) -> bool:
    return dataset.GetMetadataItem("NODATA_VALUES") is not None


def _brightest(dataset: Any) -> float:
    """QGIS stretches a grey picture over all its values, the hidden ones too."""
    bands = value_bands(dataset)
    return _WHITE if is_rgb(bands) else range_of(bands)[1]


def _spare_value(bands: list[Any], kind: np.dtype) -> float | None:
    if kind.kind in "fc":
        return math.nan
    if kind.itemsize == 8:  # GDAL's nodata is a float, which cannot tell such numbers apart
        return None
    ends = np.iinfo(kind).min, np.iinfo(kind).max
    used = range_of(bands)
    return next((end for end in ends[:: 1 if ends[0] else -1] if end not in used), None)


def _palette_of(dataset: Any) -> Any:
    """A copy. Grey of fewer than 8 bits gets one, or it would be all but black in 8."""
    band = dataset.GetRasterBand(1)
    if band.GetColorTable() is not None:
        return band.GetColorTable().Clone()
    bits = int(band.GetMetadataItem("NBITS", "IMAGE_STRUCTURE") or 8)
    if bits >= 8 or dataset.RasterCount > 1:
        return None
    greys = gdal.ColorTable()
    greys.CreateColorRamp(0, (0, 0, 0, 255), 2**bits - 1, (255, 255, 255, 255))
    return greys


def _nodata_entry(band: Any) -> int | None:
    nodata = band.GetNoDataValue()
    is_entry = nodata is not None and 0 <= nodata < 256 ** numpy_type(band.DataType).itemsize
    return int(nodata) if is_entry else None


def _is_opaque(palette: Any, band: Any, entries: set[int] | None = None) -> bool:
    """But for its nodata."""
    others = set(range(palette.GetCount())) - {_nodata_entry(band)}
    return all(palette.GetColorEntry(entry)[3] == 255 for entry in others & (entries or others))


def _spare_entry(band: Any, palette: Any) -> int | None:
    """None also if the palette has transparency of its own, which a GeoTIFF would drop."""
    used = values_in(band)
    if not _is_opaque(palette, band, used):
        return None
    if _nodata_entry(band) is not None:
        return _nodata_entry(band)
    count = 256 ** numpy_type(band.DataType).itemsize
    return next((entry for entry in reversed(range(count)) if entry not in used), None)


def is_photograph(dataset: Any) -> bool:
    """Whether it is grey or colour of 8 bits, or has a palette."""
    count = len(value_bands(dataset))
    has_palette = count == 1 and dataset.GetRasterBand(1).GetColorTable() is not None
    return has_palette or (count in (1, 3) and data_type_of(dataset) == gdal.GDT_Byte)


def require_photograph(dataset: Any, name: str) -> None:
    if not is_photograph(dataset):
        text = tr(
            "JPEG and KMZ hold grey or colour of 8 bits, and {name} has {count} × {kind}. Write a "
            "lossless GeoTIFF, or first export the layer as a rendered image."
        )
        count, kind = len(value_bands(dataset)), gdal.GetDataTypeName(data_type_of(dataset))
        raise CoordfitError(text.format(name=name, count=count, kind=kind))
