"""Small parts of the reference, each looked for on the scan."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...distributions import scipy_module
from .image import blurred

RADIUS = 24  # cells, as all lengths here
_CORNER_SIZE = 3.0
_WEAKEST_CORNER = 0.15  # of the strongest
_PEAK_RADIUS = 3
_CHUNK = 64  # windows at once


@dataclass(frozen=True)
class Peaks:
    shifts: np.ndarray  # (n,), to a fraction of a cell
    heights: np.ndarray
    seconds: np.ndarray  # the best score beside the peak; infinite if that is on the border


@dataclass(frozen=True)
class Windows:
    centres: np.ndarray  # (n,)
    scores: np.ndarray  # (n, 2 reach + 1, 2 reach + 1): the correlation at each shift

    @classmethod
    def compared(
        cls, scan: np.ndarray, reference: np.ndarray, centres: np.ndarray, reach: int
    ) -> Windows:
        """Of two fields of edges on one grid."""
        parts, areas = _around(reference, RADIUS), _around(scan, RADIUS + reach)
        rows, columns = centres.imag.astype(int), centres.real.astype(int)
        scores = np.zeros((len(centres), 2 * reach + 1, 2 * reach + 1), np.float32)
        for first in range(0, len(centres), _CHUNK):
            chunk = slice(first, first + _CHUNK)
            at = rows[chunk], columns[chunk]
            scores[chunk] = _correlations(parts[at], areas[at])
        shown = scores.any(axis=(1, 2))
        return cls(centres[shown], scores[shown])

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def reach(self) -> int:
        return self.scores.shape[1] // 2

    def peaks(self) -> Peaks:
        count, side, _ = self.scores.shape
        each, steps = np.arange(count), np.arange(side)
        rows, columns = np.divmod(self.scores.reshape(count, side**2).argmax(axis=1), side)
        gaps = np.hypot(steps[:, None] - rows[:, None, None], steps - columns[:, None, None])
        seconds = np.where(gaps > _PEAK_RADIUS, self.scores, -1).max(axis=(1, 2))
        inner_rows, inner_columns = rows.clip(1, side - 2), columns.clip(1, side - 2)
        seconds[(rows != inner_rows) | (columns != inner_columns)] = np.inf
        near = sliding_window_view(self.scores, (1, 3, 3))[:, :, :, 0]
        fractions = _summits(near[each, inner_rows - 1, inner_columns - 1])
        shifts = columns + 1j * rows + fractions - self.reach * (1 + 1j)
        return Peaks(shifts, self.scores[each, rows, columns], seconds)


def corners(edges: np.ndarray, spacing: float, most: int) -> np.ndarray:
    """The cells where edges of different directions meet, the clearest first.

    They lie at least `spacing` apart, and farther if there would be more than `most`.
    """
    ndimage = scipy_module("ndimage")
    strength = ndimage.gaussian_filter(abs(edges), _CORNER_SIZE, truncate=3)
    strength -= abs(blurred(edges, _CORNER_SIZE))
    least = max(_WEAKEST_CORNER * strength.max(), 1e-3)
    rows, columns = np.nonzero(
        (strength == ndimage.maximum_filter(strength, 7)) & (strength > least)
    )
    cells = (columns + 1j * rows)[np.argsort(-strength[rows, columns], kind="stable")]
    while len(chosen := cells[apart(cells, spacing)]) > most:
        spacing *= max(np.sqrt(len(chosen) / most), 1.05)
    return chosen


def apart(cells: np.ndarray, spacing: float) -> np.ndarray:
    """The rows that remain if each, in turn, removes the later ones that are nearer."""
    waiting, kept = np.arange(len(cells)), []
    while len(waiting):
        kept.append(waiting[0])
        waiting = waiting[abs(cells[waiting] - cells[waiting[0]]) >= spacing]
    return np.array(kept, int)


def _around(edges: np.ndarray, radius: int) -> np.ndarray:
    return sliding_window_view(np.pad(edges, radius), (2 * radius + 1,) * 2)


def _correlations(parts: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Normalised, under a round taper. Without its mean, a part is blind to hatching."""
    fft = scipy_module("fft")
    steps = np.arange(-RADIUS, RADIUS + 1, dtype=np.float32) / (RADIUS + 1)
    taper = np.maximum(1 - steps**2 - steps[:, None] ** 2, 0)
    parts = parts - (parts * taper).sum(axis=(1, 2), keepdims=True) / taper.sum()
    shape, side = (fft.next_fast_len(areas.shape[1], True),) * 2, areas.shape[1] - 2 * RADIUS
    products = fft.ifft2(fft.fft2(areas, shape) * fft.fft2(parts * taper, shape).conj()).real
    energies = fft.irfft2(fft.rfft2(abs(areas) ** 2, shape) * fft.rfft2(taper, shape).conj(), shape)
    products, energies = products[:, :side, :side], energies[:, :side, :side].clip(0)
    own = (abs(parts) ** 2 * taper).sum(axis=(1, 2), keepdims=True)
    # Blank paper must not be amplified until its grain looks like the part.
    return products / np.sqrt(own * (energies + 0.2 * own) + 1e-12)


def _summits(near: np.ndarray) -> np.ndarray:
    """Of the quadric through each (3, 3) block, from its middle."""
    slope_x, slope_y = (near[:, 1, 2] - near[:, 1, 0]) / 2, (near[:, 2, 1] - near[:, 0, 1]) / 2
    xx = near[:, 1, 2] + near[:, 1, 0] - 2 * near[:, 1, 1]
    yy = near[:, 2, 1] + near[:, 0, 1] - 2 * near[:, 1, 1]
    xy = (near[:, 2, 2] + near[:, 0, 0] - near[:, 0, 2] - near[:, 2, 0]) / 4
    determinant = np.maximum(xx * yy - xy**2, 1e-12)
    x, y = (xy * slope_y - yy * slope_x) / determinant, (xy * slope_x - xx * slope_y) / determinant
    return x.clip(-1, 1) + 1j * y.clip(-1, 1)
