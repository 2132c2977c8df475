"""The places at which the distortion is known, and their layout."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import scipy_module

FADES_BETWEEN = (1.2, 3.0)  # radii
_PAIRS_AT_ONCE = 2**16  # they fit in the processor's cache


def distances(here: np.ndarray, there: np.ndarray) -> np.ndarray:
    return scipy_module("spatial.distance").cdist(here, there)


def weighted_sums(factors: np.ndarray, values: np.ndarray) -> np.ndarray:
    """factors @ values. BLAS would round a row by its place, and so part shared vertices."""
    return np.column_stack([np.einsum("mn,n->m", factors, each) for each in values.T.copy()])


@dataclass(frozen=True, eq=False)
class Sites:
    positions: np.ndarray  # (n, 2)
    noise: np.ndarray  # (n,) variances, 1 for a typical point

    @cached_property
    def centre(self) -> np.ndarray:
        return (self.positions.min(axis=0) + self.positions.max(axis=0)) / 2

    @cached_property
    def radius(self) -> float:
        return float(np.linalg.norm(self.positions - self.centre, axis=1).max()) or 1.0

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The rows of each site's two nearest others, (n, 2)."""
        rows = scipy_module("spatial").cKDTree(self.positions).query(self.positions, 3)[1]
        return np.minimum(rows[:, 1:], len(rows) - 1)

    @cached_property
    def between(self) -> np.ndarray:
        """The places halfway from each site to its two nearest others, (2n, 2)."""
        return ((self.positions + self.positions[self.neighbours.T]) / 2).reshape(-1, 2)

    @cached_property
    def spacing(self) -> float:
        """The median distance to the nearest other site."""
        gaps = np.linalg.norm(self.positions[self.neighbours[:, 0]] - self.positions, axis=1)
        return max(float(np.median(gaps)), 1e-3 * self.radius)

    def plane(self, points: np.ndarray) -> np.ndarray:
        """The design matrix of a plane, (m, 3)."""
        return np.column_stack([np.ones(len(points)), (points - self.centre) / self.radius])

    def presence(self, points: np.ndarray) -> np.ndarray:
        """1 among the sites, falling smoothly to 0 far from them; (m, 1)."""
        start, end = FADES_BETWEEN
        radii = np.hypot(*(points - self.centre).T)[:, None] / self.radius
        inside = np.clip((end - radii) / (end - start), 0, 1)
        return inside**2 * (3 - 2 * inside)

    def in_chunks(self, work: Callable[[np.ndarray], np.ndarray], points: np.ndarray) -> np.ndarray:
        """For work that pairs each point with every site."""
        size = max(_PAIRS_AT_ONCE // len(self.positions), 64)
        return np.concatenate(
            [work(part) for part in np.split(points, range(size, len(points), size))]
        )
