"""The search for the best placement, and for any other that is nearly as good."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

import numpy as np

from .cloud import Cloud
from .growth import Solution, grown
from .guesses import Landings, Seeds, best_guesses
from .nearness import Nearness
from .placements import Limits, Placements

_BATCH, _GUESSES_PER_BATCH = 16, 3_000_000  # seeds, unless they make more guesses than that
_GUESSES_PER_ROUND = 60_000_000
_FEWEST_SEEDS = 6
_MOST_LANDINGS = 5_000_000
_MOST_STRETCH = 0.25  # one axis is then 1.67 times the other
_SHIFTS = 8
_NO_PAIRS = np.empty((0, 2), dtype=int)


@dataclass(frozen=True)
class Round:
    """Seeds join a point to a neighbour of some rank, and land on neighbours of other ranks."""

    seed_ranks: range
    landing_ranks: range
    seeds: int
    swapped: bool = False  # the target is laid on the source
    stretched: bool = False


_ALIKE = Round(range(2, 8), range(1, 15), 160)
_SPARSER = Round(range(1, 5), range(6, 61), 48)
_FAR_SPARSER = Round(range(1, 4), range(40, 401), 16)
_STRETCHED = Round(range(2, 7), range(1, 13), 320, stretched=True)


class Search:
    """`report` is told the share of the whole search that is done. It may raise to stop it."""

    def __init__(
        self, source: Cloud, target: Cloud, limits: Limits, report: Callable[[float], None]
    ) -> None:
        self.source, self.target, self.limits = source, target, limits
        self._report, self._done = report, 0.0
        self._random = np.random.default_rng(0)  # the same points always give the same answer
        self._nearness = lru_cache(Nearness)
        self._landings = lru_cache(self._landings_on)

    def carry_on(self, *_: object) -> None:
        self._report(self._done)

    def batches(self) -> Iterator[tuple[Round, list[Solution]]]:
        """What each batch of seeds leads to. The rounds take turns, as any may be the right one."""
        turns = zip_longest(*(self._planned(each) for each in self._rounds()))
        plan = [batch for turn in turns for batch in turn if batch]
        if self.limits.reach is not None:
            yield _ALIKE, self.in_place()
        for index, (kind, rows) in enumerate(plan):
            self._done = index / len(plan)
            yield kind, self._tried(kind, rows, self.limits, _NO_PAIRS)

    def in_place(self) -> list[Solution]:
        """What the clouds lead to as they lie."""
        origins = self._random.permutation(self.source.points)[:_BATCH]
        return self._grown(False, Placements.unmoved(origins), self.limits, _NO_PAIRS)

    def rivals(
        self, winner: Solution, kind: Round, pairs: np.ndarray, limits: Limits
    ) -> list[Solution]:
        """Other places for the winner's points, which do not lead back to its `pairs`."""
        found = self._grown(False, self._shifted(winner), limits, pairs)
        for each in dict.fromkeys([kind, _ALIKE, replace(_ALIKE, swapped=True)]):
            rows = self._random.permutation(winner.pairs[:, int(each.swapped)])
            count = max(self._batch_size(each) // 2, 3)
            found += self._tried(each, np.resize(rows, count), limits, pairs, among=rows)
        return found

    def _rounds(self) -> list[Round]:
        smaller_first = sorted((False, True), key=lambda swapped: len(self._sides(swapped)[0]))
        rounds = []
        for kind in (_ALIKE, _SPARSER, _FAR_SPARSER, _STRETCHED):
            for swapped in smaller_first:
                cloud, other = self._sides(swapped)
                wanted = {
                    _SPARSER: len(other) > _ALIKE.landing_ranks.stop,
                    _FAR_SPARSER: len(other) > max(4 * len(cloud), _SPARSER.landing_ranks.stop),
                    _STRETCHED: self.limits.stretchy and swapped == smaller_first[0],
                }
                affordable = len(other) * len(kind.landing_ranks) <= _MOST_LANDINGS
                if wanted.get(kind, True) and affordable:
                    rounds.append(replace(kind, swapped=swapped))
        return rounds

    def _planned(self, kind: Round) -> list[tuple[Round, np.ndarray]]:
        cloud = self._sides(kind.swapped)[0]
        count = max(_GUESSES_PER_ROUND // self._cost(kind), _FEWEST_SEEDS)
        count = min(count, kind.seeds, kind.seeds if kind.stretched else 4 * len(cloud))
        rows = np.resize(self._random.permutation(len(cloud)), count)
        return [
            (kind, part) for part in np.array_split(rows, math.ceil(count / self._batch_size(kind)))
        ]

    def _cost(self, kind: Round) -> int:
        """Guesses per seed."""
        count = len(self._sides(kind.swapped)[1])
        return count * min(len(kind.landing_ranks), count) * len(self.limits.mirrors)

    def _batch_size(self, kind: Round) -> int:
        return int(np.clip(_GUESSES_PER_BATCH // self._cost(kind), 1, _BATCH))

    def _tried(
        self,
        kind: Round,
        rows: np.ndarray,
        limits: Limits,
        known: np.ndarray,
        among: np.ndarray | None = None,
    ) -> list[Solution]:
        cloud, other = self._sides(kind.swapped)
        landings = self._landings(other, kind.landing_ranks)
        seeds = self._seeds(kind, rows, np.arange(len(cloud)) if among is None else among)
        each = 12 + self._cost(kind) // 10_000
        guesses = best_guesses(cloud, seeds, landings, limits, each, self.carry_on)
        return self._grown(kind.swapped, guesses, limits, known)

    def _landings_on(self, cloud: Cloud, ranks: range) -> Landings:
        neighbours = cloud.around(cloud.points, ranks.stop)[:, ranks.start :]
        return Landings(cloud, self._nearness(cloud), neighbours)

    def _seeds(self, kind: Round, rows: np.ndarray, among: np.ndarray) -> Seeds:
        """Each of `rows` with a neighbour: one of `among`, if there is such a one."""
        cloud = self._sides(kind.swapped)[0]
        neighbours = cloud.around(cloud.points[rows], kind.seed_ranks.stop)
        neighbours = neighbours[:, kind.seed_ranks.start :]
        choice = (self._random.random(neighbours.shape) + np.isin(neighbours, among)).argmax(axis=1)
        size, turn = self._random.random((2, len(rows)))
        stretch = kind.stretched * _MOST_STRETCH * size**0.7 * np.exp(2j * np.pi * turn)
        return Seeds(rows, neighbours[np.arange(len(rows)), choice], stretch)

    def _shifted(self, winner: Solution) -> Placements:
        """The winner, moved on by one neighbour: so a row of houses or a grid fits again."""
        rows, partners = self._random.permutation(winner.pairs)[:_SHIFTS].T
        images = self.target.points[self.target.around(self.target.points[partners], _SHIFTS + 1)]
        origins = self.source.points[rows].repeat(images.shape[1] - 1)
        same = winner.placement[np.zeros(len(origins), dtype=int)]
        return replace(same, origin=origins, image=images[:, 1:].ravel())

    def _grown(
        self, swapped: bool, guesses: Placements, limits: Limits, known: np.ndarray
    ) -> list[Solution]:
        cloud, other = self._sides(swapped)
        partners = np.full(len(cloud), -1)
        partners[known[:, int(swapped)]] = known[:, int(not swapped)]
        solutions = grown(cloud, other, guesses, limits, partners)
        return [each.swapped() if swapped else each for each in solutions]

    def _sides(self, swapped: bool) -> tuple[Cloud, Cloud]:
        return (self.target, self.source) if swapped else (self.source, self.target)
