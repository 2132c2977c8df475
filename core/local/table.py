"""A field of shifts as a bicubic spline, which costs the same however many points made it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..distributions import scipy_module
from .sheet import Sheet
from .sites import FADES_BETWEEN

_STEPS_PER_SPACING = 5
_FEWEST_STEPS, _MOST_STEPS = 80, 360
_FALLOFF = 2.0  # radii: the nodes thin out beyond the sites, where the field is smooth
_BORDER = 4  # nodes of zeros all round
_AT_ONCE = 4096  # points; their intermediate arrays fit in the processor's cache
_REACH = FADES_BETWEEN[1] / math.hypot(1, FADES_BETWEEN[1] / _FALLOFF)


def finest_step(sheet: Sheet) -> float:
    """Between the table's nodes at the centre, in radii."""
    wanted = 2 * _REACH * sheet.sites.radius / sheet.sites.spacing * _STEPS_PER_SPACING
    return 2 * _REACH / min(max(round(wanted), _FEWEST_STEPS), _MOST_STEPS)


@dataclass(frozen=True, eq=False)
class Table:
    """No step rounds a point by its place in the array, which would part shared vertices."""

    sheet: Sheet
    step: float
    coefficients: np.ndarray  # (2, k, k)

    @classmethod
    def of(cls, sheet: Sheet, on_grid: Callable[[np.ndarray], np.ndarray]) -> Table:
        """`on_grid` takes (k,) sheet coordinates, and gives the (2, k, k) shifts at all pairs."""
        step = finest_step(sheet)
        even = np.linspace(-_REACH, _REACH, round(2 * _REACH / step) + 1)
        coefficients = on_grid(even / np.sqrt(1 - (even / _FALLOFF) ** 2))
        for axis in (1, 2):
            coefficients = scipy_module("ndimage").spline_filter1d(coefficients, axis=axis)
        border = (_BORDER, _BORDER)
        return cls(sheet, step, np.pad(coefficients[:, 1:-1, 1:-1], ((0, 0), border, border)))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The (m, 2) shifts at (m, 2) points in the target's plane."""
        return _in_chunks(self._shifts, points)

    def newton_steps(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """What to add to `points` so that, shifted, they come to `targets`; NaN on a fold."""
        return _in_chunks(self._newton_steps, points, targets)

    def _shifts(self, points: np.ndarray) -> np.ndarray:
        around, fractions, _ = self._cells(points)
        weights = _weights(fractions)
        return _blend(_blend(around, weights[:, 0]), weights[:, 1]).T

    def _newton_steps(self, points: np.ndarray, targets: np.ndarray) -> np.ndarray:
        around, fractions, rates = self._cells(points)
        weights, slopes = _weights(fractions), _slopes(fractions) * rates
        column = _blend(around, weights[:, 0])
        across = _blend(_blend(around, slopes[:, 0]), weights[:, 1])
        up = _blend(column, slopes[:, 1])
        (a, c), (b, d) = (
            across * first + up * second for first, second in self.sheet.scaled_axes.T
        )
        x, y = (targets - points).T - _blend(column, weights[:, 1])
        determinant = (a + 1) * (d + 1) - b * c
        determinant[determinant < 1e-3] = np.nan
        return (np.array([(d + 1) * x - b * y, (a + 1) * y - c * x]) / determinant).T

    def _cells(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The coefficients around each point, (4, 4, 2, m); its place in their middle cell,
        (2, m); and the cells per unit of the sheet's coordinates there, (2, m)."""
        size = self.coefficients.shape[1]
        places = np.fmax(np.fmin(self.sheet.coordinates(points), 1e6), -1e6)
        thinning = 1 / (1 + (places / _FALLOFF) ** 2)
        scale = np.sqrt(thinning) / self.step
        nodes = np.clip(places * scale + (size - 1) / 2, 1, size - 3)
        cells = nodes.astype(np.intp)
        steps = np.arange(-1, 3)
        offsets = size * steps[:, None, None] + steps[:, None] + np.array([0, size * size])
        around = self.coefficients.take(offsets[..., None] + (cells[0] * size + cells[1]))
        return around, nodes - cells, scale * thinning


def _in_chunks(work: Callable[..., np.ndarray], *columns: np.ndarray) -> np.ndarray:
    outcome = np.empty(columns[0].shape)
    for start in range(0, len(outcome), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        outcome[rows] = work(*(column[rows] for column in columns))
    return outcome


def _weights(t: np.ndarray) -> np.ndarray:
    """The four cubic B-splines that reach into a cell."""
    s = 1 - t
    tt, ss = t * t, s * s
    return np.array([ss * s / 6, 2 / 3 + tt * (t / 2 - 1), 2 / 3 + ss * (s / 2 - 1), tt * t / 6])


def _slopes(t: np.ndarray) -> np.ndarray:
    s = 1 - t
    return np.array([s * s / -2, t * (1.5 * t - 2), s * (2 - 1.5 * s), t * t / 2])


def _blend(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Along the first axis of both."""
    total = values[0] * weights[0]
    for value, weight in zip(values[1:], weights[1:]):
        total += value * weight
    return total
