"""The smooth part of a distortion: what the points show once their noise is set aside."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .averaging import Term
from .hypotheses import whitener_of
from .sheet import Sheet
from .signal import Signal
from .sites import Sites, weighted_sums
from .table import Table


@dataclass(frozen=True, eq=False)
class Bend:
    """It gives shifts, (m, 2), at places in the target's plane, and fades far from its sites."""

    sites: Sites
    tilt: np.ndarray  # (3, 2): the signal changes what the best plane is
    noise_variance: float  # of a typical point, per axis

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.sites.in_chunks(self._unfaded, points) * self.sites.presence(points)

    def variance(self, points: np.ndarray) -> np.ndarray:
        """Of the predicted shift, per axis; (m,)."""
        return self.sites.in_chunks(self._variance, points)

    def _signal(self, points: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _covariance(self, here: np.ndarray, there: np.ndarray) -> np.ndarray:
        """Of the signal, in units of `noise_variance`."""
        raise NotImplementedError

    def _unfaded(self, points: np.ndarray) -> np.ndarray:
        return self._signal(points) + weighted_sums(self.sites.plane(points), self.tilt)

    def _variance(self, points: np.ndarray) -> np.ndarray:
        whitener, basis, to_plane = self._equations
        shared = self._covariance(points, self.sites.positions) @ whitener.T
        of_plane = self.sites.plane(points) @ to_plane - shared @ basis
        unexplained = np.maximum(self._strength - (shared**2).sum(axis=1), 0)
        variance = self.noise_variance * (unexplained + (of_plane**2).sum(axis=1))
        absence = 1 - self.sites.presence(points)
        far = np.flatnonzero(absence)
        variance[far] += ((absence[far] * self._unfaded(points[far])) ** 2).mean(axis=1)
        return variance

    @cached_property
    def _strength(self) -> float:
        return self._covariance(self.sites.centre[None], self.sites.centre[None]).item()

    @cached_property
    def _equations(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """L⁻¹, Q and R⁻¹, for the sites' covariance LLᵀ and a plane's design matrix LQR."""
        sites = self.sites
        covariance = sites.in_chunks(
            lambda part: self._covariance(part, sites.positions), sites.positions
        )
        covariance[np.diag_indices_from(covariance)] += sites.noise + 1e-12 * self._strength
        whitener = whitener_of(covariance)
        basis, triangle = np.linalg.qr(whitener @ sites.plane(sites.positions))
        return whitener, basis, np.linalg.inv(triangle)


@dataclass(frozen=True, eq=False)
class SingleBend(Bend):
    """Of one covariance function, summed anew for each point. Fits saved in version 1 have it."""

    signal: Signal
    strength: float  # the signal's variance over the noise's
    weights: np.ndarray  # (n, 2)

    def _signal(self, points: np.ndarray) -> np.ndarray:
        return weighted_sums(self._covariance(points, self.sites.positions), self.weights)

    def _covariance(self, here: np.ndarray, there: np.ndarray) -> np.ndarray:
        return self.strength * self.signal.correlation(here, there)


@dataclass(frozen=True, eq=False)
class MeanBend(Bend):
    """The mean of many covariance functions' predictions, applied through a table.

    Its variance is that under their mean covariance, which includes the doubt as to which is right.
    """

    axes: np.ndarray  # see `Sheet`
    terms: tuple[Term, ...]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.table(points)

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet(self.sites, self.axes)

    @cached_property
    def table(self) -> Table:
        return Table.of(self.sheet, self._on_grid)

    def _signal(self, points: np.ndarray) -> np.ndarray:
        places, sites = self.sheet.coordinates(points).T, self.sheet.places
        shifts = (term.signal.correlation(places, sites) @ term.weights for term in self.terms)
        return sum(shifts, np.zeros(points.shape))

    def _covariance(self, here: np.ndarray, there: np.ndarray) -> np.ndarray:
        places = self.sheet.coordinates(here).T, self.sheet.coordinates(there).T
        parts = (term.variance * term.signal.correlation(*places) for term in self.terms)
        return sum(parts, np.zeros((len(here), len(there)))) / self.noise_variance

    def _on_grid(self, nodes: np.ndarray) -> np.ndarray:
        """On a grid, a product along the axes is a product of matrices."""
        products: dict[Signal, np.ndarray] = defaultdict(lambda: np.zeros(self.sheet.places.shape))
        for term in self.terms:
            for share, signal in term.signal.separated():
                products[signal] += share * term.weights
        places = np.stack(np.meshgrid(nodes, nodes, indexing="ij"), axis=-1)
        points = self.sheet.points(places.reshape(-1, 2))
        shifts = (self.sites.plane(points) @ self.tilt).T.reshape(2, len(nodes), len(nodes))
        for signal, weights in products.items():
            across, up = (signal.along(nodes, sites) for sites in self.sheet.places.T)
            for axis in (0, 1):
                shifts[axis] += across * weights[:, axis] @ up.T
        return shifts * self.sites.presence(points).reshape(shifts.shape[1:])
