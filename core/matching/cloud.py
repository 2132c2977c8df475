"""One side's points, as complex numbers, ready to be searched."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..distributions import scipy_module

_DENSITY_NEIGHBOUR = 6
_AS_ONE = 0.08  # of the distance to that neighbour


def as_complex(points: np.ndarray) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]


def as_plane(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def squared(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2


class Cloud:
    """At least two points, no two of them equal."""

    def __init__(self, points: np.ndarray) -> None:
        self.points = points
        self.tree: Any = scipy_module("spatial").cKDTree(as_plane(points))

    def __len__(self) -> int:
        return len(self.points)

    def around(self, places: np.ndarray, count: int) -> np.ndarray:
        """The rows of up to `count` points near each place, the nearest first."""
        rows = self.tree.query(as_plane(places), min(count, len(self)))[1]
        return np.reshape(rows, (*places.shape, min(count, len(self))))

    def nearest(self, places: np.ndarray) -> np.ndarray:
        return self.around(places, 1)[..., 0]

    @cached_property
    def crowding(self) -> np.ndarray:
        """π times the density: times d², how many points to expect within d of a place nearby."""
        rows = self.around(self.points, _DENSITY_NEIGHBOUR + 1)
        return (rows.shape[1] - 1) / squared(self.points[rows[:, -1]] - self.points)

    @cached_property
    def spacing(self) -> float:
        """The side of the square that a typical point has to itself."""
        return float(np.sqrt(np.pi / np.median(self.crowding)))

    @cached_property
    def radius(self) -> float:
        """Of the circle that holds half of the points."""
        return float(np.median(abs(self.points - middle(self.points))))

    def distinct(self, within: float = _AS_ONE) -> np.ndarray:
        """The rows that remain if points which nearly coincide count as one."""
        rows = self.around(self.points, _DENSITY_NEIGHBOUR + 1)
        gaps = abs(self.points[rows] - self.points[:, None])
        reach = within * np.minimum(gaps[:, -1:], 2 * np.median(gaps[:, -1]))
        return np.flatnonzero(~((gaps < reach) & (rows < rows[:, :1])).any(axis=1))


def middle(points: np.ndarray) -> complex:
    return complex(np.median(points.real), np.median(points.imag))
