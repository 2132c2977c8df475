"""One VRT of several north-up sheets in one CRS. The later ones lie on top.

GDAL's own builder wants equal bands, and so no palette beside colours, and no mask beside alpha.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.text import listing, tr
from ....formats.rasters import open_raster
from ....job.crs.properties import is_geographic
from ....job.notices import Loss
from ..files import Stamp, text_of
from ..placing.globe import in_one_piece, width_of_world
from ..resampling.bands import data_type_of, value_bands
from ..resampling.picture import is_photograph

_LONGEST_SIDE = 2**30  # cells
_MASKED = -(2**40)  # no band of whole numbers that has a mask holds this
_WHITE_GROUND = ("<NoDataValue>255</NoDataValue>", "<HideNoDataValue>1</HideNoDataValue>")
_COLOURS = {1: [gdal.GCI_GrayIndex], 3: [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]}


@dataclass(frozen=True)
class _Sheet:
    name: str  # of its file, which lies beside the mosaic
    corner: np.ndarray  # north-west
    cell: np.ndarray  # width and height
    size: np.ndarray  # in cells
    count: int  # of bands with values
    has_palette: bool
    data_type: int | None  # None for a picture
    nodata: float | None

    @classmethod
    def at(cls, path: Path) -> _Sheet:
        dataset = open_raster(path)
        west, width, _, north, _, height = dataset.GetGeoTransform()
        band = dataset.GetRasterBand(1)
        return cls(
            path.name,
            corner=np.array([west, north]),
            cell=np.array([width, -height]),
            size=np.array([dataset.RasterXSize, dataset.RasterYSize]),
            count=len(value_bands(dataset)),
            has_palette=band.GetColorTable() is not None,
            data_type=None if is_photograph(dataset) else data_type_of(dataset),
            nodata=band.GetNoDataValue(),
        )

    @property
    def kind(self) -> tuple[int, int] | None:
        """Sheets of one kind can share a mosaic. All pictures are of one."""
        return None if self.data_type is None else (self.data_type, self.count)


def write_mosaic(paths: list[Path], output: Path, crs: str | None) -> list[str]:
    """Gives notices."""
    everything = list(map(_Sheet.at, paths))
    kinds = [sheet.kind for sheet in everything]
    sheets = [sheet for sheet in everything if sheet.kind == max(kinds, key=kinds.count)]
    vrt, boxes = _frame(sheets, crs)
    _add_bands(vrt, sheets)
    tree = gdal.ParseXMLString(text_of(vrt))
    for index, band in enumerate(node for node in tree[2:] if node[1] == "VRTRasterBand"):
        is_alpha = vrt.GetRasterBand(index + 1).GetColorInterpretation() == gdal.GCI_AlphaBand
        if sheets[0].kind is None and not is_alpha:
            band += map(gdal.ParseXMLString, _WHITE_GROUND)
        for sheet, box in zip(sheets, boxes):
            content = _mask(sheet) if is_alpha else _values(sheet, index + 1)
            band.append(gdal.ParseXMLString(_source(sheet, box, content)))
    output.write_bytes(gdal.SerializeXMLTree(tree).encode())
    text = tr("Not in the mosaic, as their bands differ from the other sheets': {names}.")
    others = [sheet.name for sheet in everything if sheet.kind != sheets[0].kind]
    return [Loss(text.format(names=listing(others)))] if others else []


def _frame(sheets: list[_Sheet], crs: str | None) -> tuple[Any, np.ndarray]:
    """A VRT without bands, as fine as the finest sheet; and each sheet's box among its cells."""
    corners = np.array([sheet.corner for sheet in sheets])
    spans = np.array([sheet.size * sheet.cell for sheet in sheets])
    if len(sheets) > 1 and is_geographic(crs):
        corners = in_one_piece(corners + spans * (0.5, 0), width_of_world(crs) or 0)
        corners = corners - spans * (0.5, 0)
    starts = corners * (1, -1)
    origin = starts.min(axis=0)
    extent = (starts + spans).max(axis=0) - origin
    cell = max(min(sheet.cell.min() for sheet in sheets), extent.max() / _LONGEST_SIDE)
    size = [math.ceil(round(length / cell, 3)) for length in extent]
    vrt = gdal.GetDriverByName("VRT").Create("", *size, 0)
    Stamp(crs).put_on(vrt, tuple(map(float, (origin[0], cell, 0, -origin[1], 0, -cell))))
    return vrt, np.hstack([starts - origin, spans]) / cell


def _add_bands(vrt: Any, sheets: list[_Sheet]) -> None:
    first = sheets[0]
    if first.data_type is None:
        count = 3 if any(sheet.has_palette or sheet.count == 3 for sheet in sheets) else 1
        for colour in (*_COLOURS[count], gdal.GCI_AlphaBand):
            vrt.AddBand(gdal.GDT_Byte)
            vrt.GetRasterBand(vrt.RasterCount).SetColorInterpretation(colour)
        return
    nodata = next((sheet.nodata for sheet in sheets if sheet.nodata is not None), 0)
    for _ in range(first.count):
        vrt.AddBand(first.data_type)
        vrt.GetRasterBand(vrt.RasterCount).SetNoDataValue(nodata)


def _mask(sheet: _Sheet) -> str:
    """Opaque wherever there is anything, or reduced edges would show as seams."""
    return _band(sheet.name, "mask,1") + "<NODATA>0</NODATA><ScaleRatio>255</ScaleRatio>"


def _values(sheet: _Sheet, number: int) -> str:
    band = _band(sheet.name, min(number, sheet.count))
    if sheet.has_palette:
        band += f"<ColorTableComponent>{number}</ColorTableComponent>"
    if sheet.nodata is not None:
        return f"{band}<NODATA>{sheet.nodata!r}</NODATA>"
    if int(gdal.VersionInfo()) >= 3030000:
        return f"{band}<UseMaskBand>true</UseMaskBand>"
    return _band(_with_mask_as_nodata(sheet, band), 1) + f"<NODATA>{_MASKED}</NODATA>"


def _with_mask_as_nodata(sheet: _Sheet, band: str) -> str:
    """The text of a VRT of that band, for a GDAL whose mosaics cannot ask a mask."""
    gaps = _band(sheet.name, "mask,1") + "<NODATA>255</NODATA>"
    gaps += f"<ScaleRatio>0</ScaleRatio><ScaleOffset>{_MASKED}</ScaleOffset>"
    sources = "".join(_source(sheet, np.append([0, 0], sheet.size), each) for each in (band, gaps))
    return (
        '<VRTDataset rasterXSize="{}" rasterYSize="{}">'.format(*sheet.size)
        + f'<VRTRasterBand dataType="Float64">{sources}</VRTRasterBand></VRTDataset>'
    )


def _band(name: str, number: int | str) -> str:
    is_a_file = not name.startswith("<")
    return (
        f'<SourceFilename relativeToVRT="{is_a_file:d}">{escape(name)}</SourceFilename>'
        f"<SourceBand>{number}</SourceBand>"
    )


def _source(sheet: _Sheet, box: np.ndarray, content: str) -> str:
    rectangle = 'xOff="{}" yOff="{}" xSize="{}" ySize="{}"'
    return (
        f"<ComplexSource>{content}<SrcRect {rectangle.format(0, 0, *sheet.size.tolist())}/>"
        f"<DstRect {rectangle.format(*box.tolist())}/></ComplexSource>"
    )
