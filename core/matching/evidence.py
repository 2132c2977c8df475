"""How unlikely it is that points lie so close to others by chance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .cloud import Cloud, squared

_LEAST_CHANCE = 1e-6  # drawn shapes can be equal to the last digit, and still be different things
_MOST_CHANCE = 0.5
_AMONG = 3.0  # expected points: a place that is farther from all lies outside the other cloud


@dataclass(frozen=True)
class Agreement:
    """Of h placements of n points each."""

    partners: np.ndarray  # (h, n): rows of the other cloud
    paired: np.ndarray  # (h, n): one to one, and close enough to count
    chance: np.ndarray  # (h, n): that a place at random has so near a point
    evidence: np.ndarray  # (h,): minus the logarithm of the chance of all those pairs
    share: np.ndarray  # (h,): of the points where the clouds overlap, paired beyond chance


def agreement(places: np.ndarray, crowding: np.ndarray, other: Cloud, spent: int) -> Agreement:
    """`places` has the points as they were laid, and `crowding` is theirs there.

    There is no tolerance: the pairs are the k closest, for the k that chance explains worst.
    `spent` pairs prove nothing, since the placement was made to fit them.
    """
    partners = other.nearest(places)
    gaps, theirs = squared(places - other.points[partners]), other.crowding[partners]
    denser = np.maximum(crowding, theirs)
    chance = np.clip(-np.expm1(-gaps * denser), _LEAST_CHANCE, 1 - _LEAST_CHANCE)
    chance[~_is_closest_claim(partners, chance)] = 1 - _LEAST_CHANCE
    # Only the sparser side's points can all have partners.
    trials = ((gaps * theirs < _AMONG) * theirs / denser).sum(axis=1, keepdims=True)

    levels = np.sort(chance, axis=1)[:, spent:]
    hits = np.arange(1, levels.shape[1] + 1)
    trials = np.maximum(trials - spent, (levels < _MOST_CHANCE).sum(axis=1, keepdims=True))
    surprise = _binomial_surprise(hits, np.maximum(trials, hits), levels)
    best = np.where(levels < _MOST_CHANCE, surprise, 0).argmax(axis=1)
    each = np.arange(len(places))
    level = np.minimum(levels[each, best], _MOST_CHANCE)
    evidence = np.where(level < _MOST_CHANCE, surprise[each, best], 0)
    share = (hits[best] / np.maximum(trials[:, 0], 1) - level) / (1 - level)
    return Agreement(partners, chance <= level[:, None], chance, evidence, share)


def _is_closest_claim(partners: np.ndarray, chance: np.ndarray) -> np.ndarray:
    order = np.argsort(partners + chance, axis=1)
    first = np.diff(np.take_along_axis(partners, order, axis=1), prepend=-1) != 0
    closest = np.empty(partners.shape, dtype=bool)
    np.put_along_axis(closest, order, first, axis=1)
    return closest


def _binomial_surprise(hits: np.ndarray, trials: np.ndarray, chance: np.ndarray) -> np.ndarray:
    """Chernoff's bound on minus the logarithm of the chance of so many hits or more."""
    rate = hits / trials
    misses = (trials - hits) * np.log(np.maximum(1 - rate, 1e-300) / (1 - chance))
    return np.where(rate > chance, hits * np.log(rate / chance) + misses, 0)
