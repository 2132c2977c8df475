"""The sites as they lie on the sheet, and what is known there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .sites import Sites


@dataclass(frozen=True, eq=False)
class Sheet:
    """Its coordinates run along the source's axes, from the sites' centre, in their radii."""

    sites: Sites
    axes: np.ndarray  # (2, 2): each row is the unit vector that measures one coordinate

    @classmethod
    def under(cls, sites: Sites, matrix: np.ndarray) -> Sheet:
        """`matrix` takes the source's axes to the target's plane."""
        (a, b), (c, d) = matrix
        rows = np.array([(d, -b), (-c, a)])
        return cls(sites, rows / np.linalg.norm(rows, axis=1, keepdims=True))

    @cached_property
    def places(self) -> np.ndarray:
        """Of the sites, (n, 2)."""
        return self.coordinates(self.sites.positions).T

    @cached_property
    def scaled_axes(self) -> np.ndarray:
        return self.axes / self.sites.radius

    def coordinates(self, points: np.ndarray) -> np.ndarray:
        """Of (m, 2) points in the target's plane; (2, m)."""
        east, north = (points - self.sites.centre).T
        return self.scaled_axes[:, :1] * east + self.scaled_axes[:, 1:] * north

    def points(self, places: np.ndarray) -> np.ndarray:
        """In the target's plane, of (m, 2) places."""
        return self.sites.centre + places @ np.linalg.inv(self.scaled_axes).T


@dataclass(frozen=True, eq=False)
class Gaps:
    """What a global fit leaves over at n sites, and what is expected of the plane through it.

    A plane is (3, 2): its shift at the centre, and its change over a radius east and north.
    """

    places: np.ndarray  # (n, 2), on the sheet
    design: np.ndarray  # (n, 3), of a plane
    noise: np.ndarray  # (n,) variances, 1 for a typical point
    values: np.ndarray  # (n, 2): the target minus the global fit
    unlikely: np.ndarray  # (k, 3, 2): orthonormal planes that most maps have little of
    expected: np.ndarray  # (k,): how much of each would undo what the global fit has of it

    def __len__(self) -> int:
        return len(self.values)

    @property
    def redundancy(self) -> int:
        return 2 * len(self) - 6 + len(self.unlikely)

    def select(self, rows: np.ndarray) -> Gaps:
        per_site = (self.places, self.design, self.noise, self.values)
        places, design, noise, values = (column[rows] for column in per_site)
        return Gaps(places, design, noise, values, self.unlikely, self.expected)
