"""The two parts of a distortion. Each gives shifts, (m, 2), at places in the target's plane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import scipy_module
from .signal import Signal
from .sites import Sites, distances, weighted_sums


@dataclass(frozen=True, eq=False)
class _Equations:
    """Of collocation with a plane as its trend: K = LLᵀ, and the plane's design matrix H."""

    whitener: np.ndarray  # L⁻¹
    basis: np.ndarray  # Q, with L⁻¹H = QR
    to_plane: np.ndarray  # R⁻¹

    @classmethod
    def of(cls, sites: Sites, signal: Signal) -> _Equations:
        covariance = sites.in_chunks(
            lambda p: signal.covariance(p, sites.positions), sites.positions
        )
        covariance[np.diag_indices_from(covariance)] += sites.noise + 1e-12 * signal.strength
        lapack = scipy_module("linalg.lapack")
        lower = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)[0]
        whitener = lapack.dtrtri(lower, lower=True, overwrite_c=True)[0]
        basis, triangle = np.linalg.qr(whitener @ sites.plane(sites.positions))
        return cls(whitener, basis, np.linalg.inv(triangle))


@dataclass(frozen=True, eq=False)
class Bend:
    """The smooth part: what the points show once their noise is set aside."""

    sites: Sites
    signal: Signal
    weights: np.ndarray  # (n, 2)
    tilt: np.ndarray  # (3, 2): the signal changes what the best plane is
    noise_variance: float  # of a typical point, per axis

    @classmethod
    def through(cls, sites: Sites, signal: Signal, gaps: np.ndarray) -> tuple[Bend, np.ndarray]:
        """With what remains of each gap when it is predicted from all the others."""
        equations = _Equations.of(sites, signal)
        whitener, basis = equations.whitener, equations.basis
        whitened = whitener @ gaps
        left = whitened - basis @ (basis.T @ whitened)
        weights, tilt = whitener.T @ left, equations.to_plane @ basis.T @ whitened
        own = np.einsum("ij,ij->j", whitener, whitener) - ((basis.T @ whitener) ** 2).sum(axis=0)
        variance = float((left**2).sum() / (2 * len(gaps) - 6))
        return cls(sites, signal, weights, tilt, variance), weights / np.maximum(own, 1e-300)[
            :, None
        ]

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self.sites.in_chunks(self._unfaded, points) * self.sites.presence(points)

    def variance(self, points: np.ndarray) -> np.ndarray:
        """Of the predicted shift, per axis; (m,)."""
        return self.sites.in_chunks(self._variance, points)

    def _unfaded(self, points: np.ndarray) -> np.ndarray:
        signal = weighted_sums(self.signal.covariance(points, self.sites.positions), self.weights)
        return signal + weighted_sums(self.sites.plane(points), self.tilt)

    def _variance(self, points: np.ndarray) -> np.ndarray:
        equations = self._equations
        shared = self.signal.covariance(points, self.sites.positions) @ equations.whitener.T
        of_plane = self.sites.plane(points) @ equations.to_plane - shared @ equations.basis
        unexplained = np.maximum(self.signal.strength - (shared**2).sum(axis=1), 0)
        faded = ((1 - self.sites.presence(points)) * self._unfaded(points)) ** 2
        return self.noise_variance * (unexplained + (of_plane**2).sum(axis=1)) + faded.mean(axis=1)

    @cached_property
    def _equations(self) -> _Equations:
        return _Equations.of(self.sites, self.signal)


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
