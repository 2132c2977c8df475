"""From guesses that suit a few neighbours to placements that suit the whole cloud."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .cloud import Cloud
from .evidence import Agreement, agreement
from .placements import Limits, Placements

_FIRST_SIZE, _GROWTH = 12, 1.8
_WORK, _FEWEST_KEPT = 2500, 3  # points looked up in a step, which sets how many placements go on
_ALWAYS_GROWN = 500  # points; beyond, a bent sheet may leave one placement behind
_ENOUGH_TO_STRETCH = 20  # pairs
_SETTLING = 2  # steps at the full size


@dataclass(frozen=True)
class Solution:
    placement: Placements  # just one
    pairs: np.ndarray  # (k, 2) rows
    evidence: float
    share: float

    def swapped(self) -> Solution:
        return Solution(self.placement.inverse(), self.pairs[:, ::-1], self.evidence, self.share)


def grown(
    cloud: Cloud, other: Cloud, placements: Placements, limits: Limits, known: np.ndarray
) -> list[Solution]:
    """The best few. `known` has a partner or -1 for each point: what leads there is dropped."""
    solutions: list[Solution] = []
    for size in _sizes(len(cloud)):
        if not len(placements):
            break
        rows = _patches(cloud, placements.origin, size)
        found = _agreement(cloud, other, rows, placements, limits)
        repeats = (found.paired & (found.partners == known[rows])).sum(axis=1)
        pairs = found.paired.sum(axis=1)
        usable = (pairs >= 2) & (2 * repeats <= pairs) & limits.allow(placements)
        order = np.argsort(-found.evidence, kind="stable")
        best = order[usable[order]][: max(_WORK // size, _FEWEST_KEPT)]

        if size >= min(_ALWAYS_GROWN, len(cloud)):
            latest = [_solution(placements, rows, found, each) for each in best[:_FEWEST_KEPT]]
            if solutions and (not latest or latest[0].evidence < 0.9 * solutions[0].evidence):
                break
            solutions = latest
        # Doubtful pairs count for less, so that they do not hold a placement where it is.
        weights = found.paired[best] * (1 - found.chance[best]) ** 2
        stretchy = limits.stretchy | (pairs[best] >= _ENOUGH_TO_STRETCH)
        partners = other.points[found.partners[best]]
        placements = placements[best].refitted(
            cloud.points[rows[best]], partners, weights, stretchy
        )
    return solutions


def _sizes(count: int) -> list[int]:
    sizes = [_FIRST_SIZE]
    while sizes[-1] * _GROWTH < count:
        sizes.append(int(sizes[-1] * _GROWTH))
    return [min(size, count) for size in sizes] + [count] * _SETTLING


def _patches(cloud: Cloud, origins: np.ndarray, size: int) -> np.ndarray:
    if size == len(cloud):
        return np.broadcast_to(np.arange(size), (len(origins), size))
    places, which = np.unique(origins, return_inverse=True)
    return cloud.around(places, size)[which]


def _agreement(
    cloud: Cloud, other: Cloud, rows: np.ndarray, placements: Placements, limits: Limits
) -> Agreement:
    crowding = cloud.crowding[rows] / placements.area_scale[:, None]
    return agreement(placements(cloud.points[rows]), crowding, other, 2 + limits.stretchy)


def _solution(placements: Placements, rows: np.ndarray, found: Agreement, each: int) -> Solution:
    pairs = np.column_stack([rows[each], found.partners[each]])[found.paired[each]]
    return Solution(placements[[each]], pairs, found.evidence[each], found.share[each])
