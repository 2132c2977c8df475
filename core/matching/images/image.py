"""An image with a place, and the edges that it shows at any scale."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...distributions import scipy_module
from ...transformation import AffineTransformation

_SHARPNESS = 0.9  # pixels: the width of the gradient's kernel
_SPREAD = 0.8  # pixels: joins the two flanks of a line
_FAINT = 1.0  # of the mean squared gradient: a weaker edge counts for less
_RIM = 5  # pixels: the border of what is known is no edge


@dataclass(frozen=True, eq=False)
class Image:
    """Pixels are complex numbers, column + i·row, from the top left corner."""

    bands: np.ndarray  # (c, h, w), all in the same unit
    known: np.ndarray  # (h, w): False where it shows nothing, or is cropped
    placement: AffineTransformation  # from (column, row) to its coordinates
    _shrunk: dict[int, np.ndarray] = field(default_factory=dict, init=False, repr=False)

    def places(self, pixels: np.ndarray) -> np.ndarray:
        return self.placement(np.stack([pixels.real, pixels.imag], axis=-1))

    def pixels(self, places: np.ndarray) -> np.ndarray:
        inverse = self.placement.inverse()
        with np.errstate(invalid="ignore"):
            pixels = (places @ inverse.matrix.T + inverse.translation) @ (1, 1j)
        return np.where(np.isfinite(pixels), pixels, np.nan)

    def knows(self, pixels: np.ndarray) -> np.ndarray:
        return _sampled(self.known.view(np.uint8), pixels, order=0) > 0

    def edges(self, pixels: np.ndarray) -> np.ndarray:
        """On an (h, w) grid of pixels: the gradient with its angle doubled, at most 1 long.

        So a line, the border of an area, and either contrast of both all look alike.
        """
        ndimage = scipy_module("ndimage")
        known = ndimage.minimum_filter(self.knows(pixels), 2 * _RIM - 1, mode="nearest")
        doubled, energy = np.zeros(known.shape, np.complex64), np.zeros(known.shape, np.float32)
        if not known.any():
            return doubled
        steps = [abs(np.diff(pixels[::4, ::4], axis=axis)) / 4 for axis in (0, 1)]
        factor = max(round(min(float(np.nanmedian(each)) for each in steps)), 1)
        for band in self._shrunk_by(factor):
            smooth = ndimage.gaussian_filter(_sampled(band, pixels / factor, order=1), _SHARPNESS)
            down, across = np.gradient(smooth)
            doubled += (across + np.complex64(1j) * down) ** 2
            energy += across**2 + down**2
        doubled *= known / (energy + np.float32(_FAINT * energy[known].mean() + 1e-6))
        return blurred(doubled, _SPREAD)

    def _shrunk_by(self, factor: int) -> np.ndarray:
        if factor not in self._shrunk:
            _, height, width = self.bands.shape
            shrunk = self.bands
            for axis, length in ((1, height), (2, width)):
                firsts = np.arange(0, length, factor)
                counts = np.expand_dims(np.diff(firsts, append=length), (0, 3 - axis))
                shrunk = np.add.reduceat(shrunk, firsts, axis, np.float32) / counts.astype("f4")
            self._shrunk[factor] = shrunk
        return self._shrunk[factor]


def blurred(edges: np.ndarray, width: float) -> np.ndarray:
    ndimage = scipy_module("ndimage")
    parts = ndimage.gaussian_filter(
        edges[..., None].view(np.float32), (width, width, 0), truncate=3
    )
    return parts.view(np.complex64)[..., 0]


def _sampled(band: np.ndarray, pixels: np.ndarray, order: int) -> np.ndarray:
    rows_and_columns = np.nan_to_num(np.stack([pixels.imag, pixels.real]) - 0.5, False, nan=-9)
    mode = "nearest" if order else "constant"
    return scipy_module("ndimage").map_coordinates(band, rows_and_columns, order=order, mode=mode)
