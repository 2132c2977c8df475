"""A smooth field through the offsets of those windows that agree with their neighbours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

FEWEST = 6
_NEIGHBOURS, _FRIENDS = 12, 3
_RANGE = 1.0  # of the places' RMS radius
_NOISES = np.geomspace(1e-5, 1e2, 15)  # variances, over that of the bend
_PLANE = 1e3  # the variance of a shift, turn or stretch, likewise
_LIMIT = 3.0  # times the median miss


@dataclass(frozen=True)
class Bend:
    places: np.ndarray
    weights: np.ndarray

    def __call__(self, places: np.ndarray) -> np.ndarray:
        chunks = np.array_split(places, len(places) // 2000 + 1)
        return np.concatenate([_covariance(each, self.places) @ self.weights for each in chunks])


def agreeing(places: np.ndarray, shifts: np.ndarray, overlap: float, slack: float) -> np.ndarray:
    """Which have a shift like that of several neighbours. Those within `overlap` do not count."""
    gaps = abs(places - places[:, None])
    gaps[gaps < overlap] = np.inf
    nearest = np.argsort(gaps, axis=1)[:, :_NEIGHBOURS]
    gaps = np.take_along_axis(gaps, nearest, axis=1)
    alike = abs(shifts[nearest] - shifts[:, None]) < slack * (1 + np.minimum(gaps / overlap, 8) / 8)
    return (alike & np.isfinite(gaps)).sum(axis=1) >= _FRIENDS


def bend_through(
    places: np.ndarray, offsets: np.ndarray, least: float
) -> tuple[Bend, np.ndarray] | None:
    """With the rows that it keeps: those that the others predict, or miss by under `least`."""
    rows = np.arange(len(places))
    while len(rows) >= FEWEST:
        weights, misses = _smoothed(places[rows], offsets[rows])
        limit = max(_LIMIT * float(np.median(misses)), least)
        if misses.max() <= limit:
            return Bend(places[rows], weights), rows
        # A gross error makes its neighbours miss too, but by less.
        rows = rows[misses <= max(limit, 0.6 * misses.max())]
    return None


def _smoothed(places: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Collocation with the noise that predicts best: its weights and leave-one-out misses."""
    values, vectors = np.linalg.eigh(_covariance(places, places))
    inverses = 1 / (values.clip(0)[:, None] + _NOISES)
    weights = vectors @ ((vectors.T @ offsets)[:, None] * inverses)
    misses = abs(weights) / (vectors**2 @ inverses)
    best = misses.mean(axis=0).argmin()
    return weights[:, best], misses[:, best]


def _covariance(places: np.ndarray, sites: np.ndarray) -> np.ndarray:
    middle, radius = sites.mean(), sites.std()
    these, those = (places[:, None] - middle) / radius, (sites - middle) / radius
    gaps = abs(these - those) / _RANGE
    return (1 + gaps) * np.exp(-gaps) + _PLANE * (1 + (these * those.conj()).real)
