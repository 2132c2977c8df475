"""The part of a distortion that keeps points exactly on their targets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .sites import Sites, distances, weighted_sums


@dataclass(frozen=True, eq=False)
class Pins:
    """What takes points the rest of the way to their targets, and their surroundings with them.

    Weighting by inverse distance never overshoots, as an interpolating spline does between two
    close points that disagree.
    """

    sites: Sites
    offsets: np.ndarray  # (n, 2)
    reach: float

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.sites.in_chunks(self._shifts, points)

    def _shifts(self, points: np.ndarray) -> np.ndarray:
        squares = (distances(points, self.sites.positions) / self.reach) ** 2
        weights = np.exp(-np.minimum(squares, 1000) / 4) / (squares + 1e-30)
        return weighted_sums(weights, self.offsets) / (1 + weights.sum(axis=1, keepdims=True))
