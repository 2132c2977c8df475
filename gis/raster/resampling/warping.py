"""Filling a grid from a picture, block by block, with GDAL's warper."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.errors import CoordfitError
from ....core.text import listing, tr
from ....formats.rasters import RESAMPLING_METHODS
from ...progress import Progress
from ..placing.grid import Grid
from .bands import bands_of, data_type_of, has_classes, value_bands
from .picture import Picture
from .pieces import TOLERANCE, Piece, Pieces, Window

BLOCK = 1024  # cells along a side: a multiple of a GeoTIFF's tiles
_FOR_CLASSES = ("nearest", "mode")
_NO_REDUCTION = 0.8  # cells per pixel: down to here, smoothing would only blur
_WORTH_THREADS = 2**15  # cells


def method_for(dataset: Any, name: str, wanted: str) -> str:
    if wanted not in RESAMPLING_METHODS:
        raise CoordfitError(
            tr(
                "There is no resampling method {name!r}. There are {known}.",
                name=wanted,
                known=listing(RESAMPLING_METHODS),
            )
        )
    bits = int(dataset.GetRasterBand(1).GetMetadataItem("NBITS", "IMAGE_STRUCTURE") or 8)
    if wanted == "auto":
        return "nearest" if has_classes(dataset) or bits < 8 else "bilinear"
    if has_classes(dataset) and wanted not in _FOR_CLASSES:
        raise CoordfitError(
            tr(
                "{name} has a palette or classes, whose numbers {method} would mix into other "
                "ones. Resample with nearest or mode.",
                name=name,
                method=wanted,
            )
        )
    return wanted


class Warp:
    def __init__(self, picture: Picture, grid: Grid, method: str, cutline: str | None) -> None:
        self.picture, self.grid = picture, grid
        self.count = len(value_bands(picture.source))  # of bands, without any alpha
        self.data_type = data_type_of(picture.source)
        self._error = 0.0
        self._options = [
            *picture.warp_options,
            *("-ovr", "NONE", "-nomd", "-r", "near" if method == "nearest" else method),
            *("-to", "SRC_METHOD=NO_GEOTRANSFORM", "-to", "DST_METHOD=GCP_POLYNOMIAL"),
            *("-to", f"MAX_GCP_ORDER={1 if grid.is_affine else 3}"),
            *(("-wo", f"CUTLINE={cutline}") if cutline else ()),
        ]

    def blocks(self, progress: Progress) -> Iterator[tuple[Window, Any]]:
        """Row by row, each as a dataset in memory."""
        pieces = Pieces(self.grid)
        windows = list(Window(0, 0, self.grid.width, self.grid.height).parts(BLOCK))
        for index, window in enumerate(windows):
            progress.report(index / len(windows))
            block = None
            for piece in pieces.of(window):
                progress.report(index / len(windows))
                if piece.window == window:
                    block = self._warped(piece)
                    continue
                block = block or self._empty(window)
                x, y, width, height = piece.window
                cells = self._warped(piece).ReadRaster()
                block.WriteRaster(x - window.x, y - window.y, width, height, cells)
            yield window, block or self._empty(window)

    @property
    def notices(self) -> list[str]:
        """Once all blocks are made."""
        text = tr("The distortion is so rough that pixels may be up to {error:.1f} pixels off.")
        rough = [text.format(error=self._error)] if self._error > TOLERANCE else []
        return [*self.picture.notices, *rough]

    def _warped(self, piece: Piece) -> Any:
        cells = self._new(piece.window)
        pins = np.hstack([piece.positions * (1, -1), np.zeros((len(piece.pins), 1)), piece.pins])
        cells.SetGCPs([gdal.GCP(*pin) for pin in pins.tolist()], "")
        # Left to itself, GDAL takes a rotation for a reduction, and blurs.
        x, y = (scale if scale < _NO_REDUCTION else 1 for scale in piece.cells_per_pixel)
        options = [*self._options, "-wo", f"XSCALE={x:.6g}", "-wo", f"YSCALE={y:.6g}"]
        # The wider kernel of a reduction is a little lopsided, which uses up the leeway.
        options += ["-et", f"{piece.leeway if x == y == 1 else 0:.3f}"]
        if piece.window.width * piece.window.height >= _WORTH_THREADS:
            options += ["-wo", "NUM_THREADS=ALL_CPUS"]
        if not gdal.Warp(cells, self.picture.source, options=gdal.WarpOptions(options=options)):
            raise RuntimeError(gdal.GetLastErrorMsg())
        cells.SetGCPs([], "")
        self._error = max(self._error, piece.error)
        return cells

    def _new(self, window: Window) -> Any:
        count = self.count + self.picture.has_alpha
        cells = gdal.GetDriverByName("MEM").Create("", *window[2:], count, self.data_type)
        if self.picture.has_alpha:
            cells.GetRasterBand(count).SetColorInterpretation(gdal.GCI_AlphaBand)
        return cells

    def _empty(self, window: Window) -> Any:
        cells, nodata = self._new(window), self.picture.nodata
        for band in bands_of(cells)[: self.count]:
            band.Fill(self.picture.fill if nodata is None else nodata)
        return cells
