"""The final pairs: each point either has a partner near where it is expected, or has none."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .cloud import Cloud, squared
from .placements import Placements

_SURE = 0.88  # the probability from which a pair is taken
_TAILS = 3.0  # degrees of freedom of the misses: digitized points have long tails
_CANDIDATES = 3
_NEIGHBOURS = 12
_FEWEST_TO_BEND, _ENOUGH_TO_STRETCH = 25, 12  # pairs
_WORTH_BENDING = 0.85  # of the squared misses
_FINEST = 1e-4  # of the spacing: the least scatter that is assumed
_MOST_ROUNDS = 40


@dataclass(frozen=True)
class Partners:
    pairs: np.ndarray  # (k, 2) rows
    places: np.ndarray  # where each point was expected, by the pairs of the others
    placement: Placements


def partners(
    cloud: Cloud,
    other: Cloud,
    placement: Placements,
    pairs: np.ndarray,
    stretchy: bool,
    carry_on: Callable[[], None],
    twins_are_one: bool = False,
) -> Partners:
    """Expectation and maximisation from the first `pairs`, which spread as the sheet bends.

    Twins are points that lie too close to tell which of them is the partner.
    """
    neighbours = cloud.around(cloud.points, _NEIGHBOURS + 1)[:, 1:]
    belief = np.zeros(len(cloud))
    belief[pairs[:, 0]] = 1
    weights, scatter = np.ones(len(pairs)), None
    for _ in range(_MOST_ROUNDS):
        carry_on()
        points, goals = cloud.points[pairs[:, 0]], other.points[pairs[:, 1]]
        stretch = stretchy or len(pairs) >= _ENOUGH_TO_STRETCH
        placement = placement.refitted(points[None], goals[None], weights[None], stretch)
        places, doubt = _expected(cloud, placement, pairs[:, 0], goals, weights, 2 + stretch)
        if scatter is None:
            scatter = _scatter(squared(goals - places[pairs[:, 0]]) / doubt[pairs[:, 0]])
        scatter = max(scatter, (_FINEST * other.spacing) ** 2)

        candidates = other.around(places, _CANDIDATES)
        variance = (scatter * doubt)[:, None]
        sizes = squared(other.points[candidates] - places[:, None]) / variance
        likelihood = (1 + sizes / _TAILS) ** (-_TAILS / 2 - 1) / (2 * variance)
        own_crowding = cloud.crowding / placement.area_scale
        odds = _prior_odds(belief[neighbours], own_crowding, other.crowding[candidates])
        probability = _one_to_one(likelihood * odds, candidates)
        belief = probability.sum(axis=1)

        chosen = _best_of_twins(probability, candidates) if twins_are_one else probability > _SURE
        rows, columns = np.nonzero(chosen)
        before, pairs = pairs, np.column_stack([rows, candidates[rows, columns]])
        firmness = (_TAILS + 2) / (_TAILS + sizes)
        weights = firmness[rows, columns]
        change = (probability * firmness * sizes).sum() / (probability * firmness).sum() / 2
        scatter *= change
        if len(pairs) < 3 or (abs(change - 1) < 0.1 and _are_alike(before, pairs, len(other))):
            break
    return Partners(pairs, places, placement)


def _expected(
    cloud: Cloud,
    placement: Placements,
    rows: np.ndarray,
    goals: np.ndarray,
    weights: np.ndarray,
    spent: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Where each point belongs, and by what factor its miss varies more than a pair's own."""
    places = placement(cloud.points)[0]
    offsets = squared(cloud.points - np.average(cloud.points[rows], weights=weights))
    leverage = (1 + (spent - 1) * offsets / offsets[rows].mean()) / len(rows)
    doubt, gaps = 1 + leverage, goals - places[rows]
    # A pair has pulled the placement its way. Take that back.
    pull = np.minimum(leverage[rows] * weights / weights.mean(), 0.7)
    straight = places.copy()
    straight[rows] -= gaps * pull / (1 - pull)
    if len(rows) >= _FEWEST_TO_BEND:
        shifts, bent_doubt = _bend(cloud, rows, gaps, weights)
        before, after = squared(goals - straight[rows]), squared(gaps - shifts[rows])
        if _scatter(after) < _WORTH_BENDING * _scatter(before):
            return places + shifts, bent_doubt
    return straight, doubt


def _bend(
    cloud: Cloud, rows: np.ndarray, gaps: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """At each point, a plane through the gaps of the nearest other pairs, and its doubt."""
    near = Cloud(cloud.points[rows]).around(cloud.points, _NEIGHBOURS + 1)
    offsets = cloud.points[rows[near]] - cloud.points[:, None]
    distances = squared(offsets)
    width = distances.mean(axis=1, keepdims=True)
    shares = weights[near] * np.exp(-distances / width) * (distances > 0)
    offsets = offsets / np.sqrt(width)
    design = np.stack([np.ones(near.shape), offsets.real, offsets.imag], axis=1)
    weighted = design * shares[:, None]
    normal = weighted @ design.swapaxes(1, 2) + np.diag([1e-6, 0.05, 0.05])
    influence = (np.linalg.inv(normal)[:, :1] @ weighted)[:, 0]
    remoteness = width[:, 0] / np.median(width[rows])
    doubt = (1 + (influence**2).sum(axis=1)) * np.maximum(remoteness, 1)
    return (influence * gaps[near]).sum(axis=1), doubt


def _scatter(misses: np.ndarray) -> float:
    """The squared scale of Student's distribution in the plane, from squared misses."""
    scatter = float(np.median(misses)) + 1e-200
    for _ in range(5):
        scatter = float(np.mean(misses * (_TAILS + 2) / (_TAILS + misses / scatter))) / 2 + 1e-200
    return scatter


def _prior_odds(beliefs: np.ndarray, own: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """That a point has a partner, as its neighbours do, over the crowding of strays there."""
    share = ((beliefs.sum(axis=1) + 0.5) / (beliefs.shape[1] + 2))[:, None]
    strays = np.maximum(theirs - share * own[:, None], theirs * np.maximum(1 - share, 0.2))
    return share / (1 - share) / strays


def _one_to_one(odds: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """Each candidate's probability if no point has two partners, by belief propagation."""
    free = np.ones(odds.shape)
    for _ in range(6):
        open_odds = odds * free
        claims = odds / (1 + np.maximum(open_odds.sum(axis=1, keepdims=True) - open_odds, 0))
        all_claims = np.bincount(candidates.ravel(), claims.ravel())[candidates]
        free = 1 / (1 + np.maximum(all_claims - claims, 0))
    return odds * free / (1 + (odds * free).sum(axis=1, keepdims=True))


def _best_of_twins(probability: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """The likeliest pair for both of its points, if one of them surely has some partner."""
    sums = np.bincount(candidates.ravel(), probability.ravel())
    greatest = np.zeros(len(sums))
    np.maximum.at(greatest, candidates, probability)
    is_best = (probability == greatest[candidates]) & (probability == probability.max(1)[:, None])
    return is_best & (np.maximum(sums[candidates], probability.sum(axis=1)[:, None]) > _SURE)


def _are_alike(before: np.ndarray, after: np.ndarray, count: int) -> bool:
    changed = np.setxor1d(before @ (count, 1), after @ (count, 1))
    return len(changed) <= len(after) // 200
