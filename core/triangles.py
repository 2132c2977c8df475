"""Triangles over a rectangle, halved until a function is nearly linear on each.

A right triangle is cut from its apex to the middle of its long side, so all keep their shape. A
vertex is one integer that holds its column and row on a fine lattice: the mean of two such keys is
the key of the point between them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .distributions import scipy_module

_CELLS = 8  # along the longer side, to start with
_CELL, _ROW = 2**20, 2**30  # in steps of the lattice, and of a key
_SHORTEST = 16  # steps of the lattice
_ENOUGH_TO_JUDGE = 4000  # triangles
# In quarters of the apex and of the two other corners. The middle of the long side comes first.
_PROBES = np.array([(0, 2, 2), (2, 2, 0), (2, 0, 2), (2, 1, 1), (1, 2, 1), (1, 1, 2)])
_BETWEEN_PROBES = 4 / 3  # a parabola departs at most this much more than at the probes


class TooManyTrianglesError(Exception):
    """The function is too rough for the tolerance."""


class Mesh(NamedTuple):
    sources: np.ndarray  # (m, 2)
    targets: np.ndarray  # (m, 2)
    triangles: np.ndarray  # (k, 3) rows of those
    error: float


@dataclass(frozen=True)
class Demand:
    function: Callable[[np.ndarray], np.ndarray]
    distances: Callable[[np.ndarray, np.ndarray], np.ndarray]  # between two arrays of its values
    tolerance: float
    most_triangles: int
    sharp_points: np.ndarray | None = None  # where it may turn within the gap to the next one


def triangulate(box: np.ndarray, demand: Demand) -> Mesh:
    """Over the rectangle with the two corners `box`."""
    lattice = _Lattice(box, demand)
    triangles, errors = np.zeros((0, 3), dtype=np.int64), np.zeros(0)
    fresh = lattice.first_triangles()
    while len(fresh):
        triangles, errors = np.vstack([triangles, fresh]), np.append(errors, lattice.errors(fresh))
        if _final_count(errors / demand.tolerance) > demand.most_triangles:
            raise TooManyTrianglesError
        # A vertex in the middle of a side would open a gap to the neighbour.
        middles = triangles @ _PROBES[:3].T // 4
        cut = (errors > demand.tolerance) | _are_among(middles, np.unique(triangles)).any(axis=1)
        fresh, triangles, errors = _halves(triangles[cut]), triangles[~cut], errors[~cut]
    keys, rows = np.unique(triangles, return_inverse=True)
    return Mesh(lattice.places(keys), lattice.values(keys), rows.reshape(-1, 3), errors.max())


def _final_count(excess: np.ndarray) -> float:
    """A guess that errs on the low side, once triangles are small: halving one halves its error."""
    if len(excess) < _ENOUGH_TO_JUDGE:
        return len(excess)
    return float(np.maximum(excess[np.isfinite(excess)] / 2, 1).sum() + np.isinf(excess).sum())


def _halves(triangles: np.ndarray) -> np.ndarray:
    apex, first, second = triangles.T
    middle = (first + second) // 2
    if (np.abs(_steps(middle) - _steps(apex)).sum(axis=1) < _SHORTEST).any():
        raise TooManyTrianglesError
    return np.hstack([(middle, apex, first), (middle, second, apex)]).T


class _Lattice:
    """The function at keys. It is asked only once for each, as that is what takes the time."""

    def __init__(self, box: np.ndarray, demand: Demand) -> None:
        self._box, self._demand, size = box, demand, box[1] - box[0]
        self._cells = np.maximum(np.rint(_CELLS * size / size.max()), 1).astype(np.int64)
        self._keys, self._values = np.zeros(0, dtype=np.int64), np.zeros((0, 2))
        self._sharp = None
        if demand.sharp_points is not None:
            self._sharp = scipy_module("spatial").cKDTree(np.unique(demand.sharp_points, axis=0))

    def first_triangles(self) -> np.ndarray:
        east, north = _CELL, _CELL * _ROW
        corners = (east, north) @ np.indices(self._cells.tolist(), dtype=np.int64).reshape(2, -1)
        pair = np.array([(0, east, north), (east + north, north, east)], dtype=np.int64)
        return (corners[:, None, None] + pair).reshape(-1, 3)

    def places(self, keys: np.ndarray) -> np.ndarray:
        low, high = self._box
        return low + _steps(keys) / (self._cells * _CELL) * (high - low)

    def values(self, keys: np.ndarray) -> np.ndarray:
        wanted = np.unique(keys)
        new = wanted[~_are_among(wanted, self._keys)]
        if len(new):
            rows = np.searchsorted(self._keys, new)
            self._values = np.insert(self._values, rows, self._demand.function(self.places(new)), 0)
            self._keys = np.insert(self._keys, rows, new)
        return self._values[np.searchsorted(self._keys, keys)]

    def errors(self, triangles: np.ndarray) -> np.ndarray:
        """Infinite for a triangle so large that its probes could miss a sharp point."""
        true = self.values(triangles @ _PROBES.T // 4).reshape(-1, 2)
        interpolated = (_PROBES / 4 @ self.values(triangles)).reshape(-1, 2)
        gaps = self._demand.distances(interpolated, true).reshape(len(triangles), -1)
        errors = _BETWEEN_PROBES * np.nan_to_num(gaps, nan=np.inf).max(axis=1)
        if self._sharp is not None:
            corners = self.places(triangles)
            lengths = np.hypot(*(corners[:, 1] - corners[:, 2]).T)
            room = self._sharp.query(corners.mean(axis=1), 2)[0][:, 1]
            least = 16 * _SHORTEST / _CELL * np.ptp(self._box, axis=0).max() / _CELLS
            errors[lengths > np.maximum(room, least)] = np.inf
        return errors


def _steps(keys: np.ndarray) -> np.ndarray:
    return np.stack([keys % _ROW, keys // _ROW], axis=-1)


def _are_among(keys: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    return np.searchsorted(ordered, keys) < np.searchsorted(ordered, keys, "right")
