"""First guesses: two neighbours of one cloud laid on any two neighbours of the other."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .cloud import Cloud, squared
from .nearness import Nearness
from .placements import Limits, Placements

_BLOCK = 60_000  # guesses at a time, to stay in the processor's cache
_PROBES = (4, 7, 11, 18)  # after so many neighbours, only the best share goes on
_KEPT_SHARE, _FEWEST_KEPT = 0.2, 300
_SHARPEST = 0.015  # a closer hit, in expected points, earns little more


@dataclass(frozen=True)
class Seeds:
    """Pairs of neighbours, each under a stretch z + stretch * conj(z) to be tried."""

    first: np.ndarray
    second: np.ndarray
    stretch: np.ndarray


@dataclass(frozen=True)
class Landings:
    """Where seeds may be laid: on a point of `cloud`, and on one of its `neighbours`."""

    cloud: Cloud
    nearness: Nearness
    neighbours: np.ndarray  # (m, k) rows


def best_guesses(
    cloud: Cloud,
    seeds: Seeds,
    landings: Landings,
    limits: Limits,
    each: int,
    spend: Callable[[int], None],
) -> Placements:
    """For `each` seed, the few guesses under which its other neighbours land best."""
    origins, stretch = cloud.points[seeds.first], seeds.stretch

    def stretched(rows: np.ndarray) -> np.ndarray:
        offsets = cloud.points[rows] - origins[:, None]
        return offsets + stretch[:, None] * offsets.conj()

    bases = stretched(seeds.second[:, None])[:, 0]
    shapes = (stretched(_other_neighbours(cloud, seeds)) / bases[:, None]).T.astype(np.complex64)
    lengths = cloud.crowding[seeds.first] * squared(bases)  # squared, in expected points
    points, found = landings.cloud.points, []
    for mirror in limits.mirrors:
        laid, along = (shapes.conj(), bases.conj()) if mirror else (shapes, bases)
        for seed, row, step in _blocks(origins, along, landings, limits):
            spend(len(seed))
            kept, score = _screened(landings, laid, lengths, seed, row, step)
            seed, factor = seed[kept], step[kept] / along[seed[kept]]
            minor = factor * (stretch[seed].conj() if mirror else stretch[seed])
            parts = (minor, factor) if mirror else (factor, minor)
            found.append((seed, score, Placements(origins[seed], points[row[kept]], *parts)))
    seeds_of, scores, placements = zip(*found)
    best = _best_of_each(np.concatenate(seeds_of), np.concatenate(scores), each)
    return Placements.joined(placements)[best]


def _other_neighbours(cloud: Cloud, seeds: Seeds) -> np.ndarray:
    between = (cloud.points[seeds.first] + cloud.points[seeds.second]) / 2
    rows = cloud.around(between, _PROBES[-1] + 2)
    own = (rows == seeds.first[:, None]) | (rows == seeds.second[:, None])
    return np.take_along_axis(rows, np.argsort(own, axis=1, kind="stable"), axis=1)[:, :-2]


def _blocks(
    origins: np.ndarray, bases: np.ndarray, landings: Landings, limits: Limits
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each guess: its seed, the row that this lands on, and the step to its second point."""
    points, (count, width) = landings.cloud.points, landings.neighbours.shape
    total, size = len(origins) * count, max(_BLOCK // width, 1)
    if limits.reach is None:
        choices = np.arange(total)
    else:
        choices = np.flatnonzero(squared(points - origins[:, None]) < limits.reach**2)
    for start in range(0, max(len(choices), 1), size):
        seed, row = np.divmod(choices[start : start + size], count)
        step = (points[landings.neighbours[row]] - points[row, None]).ravel()
        seed, row = seed.repeat(width), row.repeat(width)
        if limits.rigid or limits.reach is not None:
            allowed = limits.allow_factor(step / bases[seed])
            seed, row, step = seed[allowed], row[allowed], step[allowed]
        yield seed, row, step


def _screened(
    landings: Landings,
    shapes: np.ndarray,
    lengths: np.ndarray,
    seed: np.ndarray,
    row: np.ndarray,
    step: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Which guesses survive, and how unlikely their hits are by chance."""
    cloud, nearness = landings.cloud, landings.nearness
    # With the greater of the two densities, shrinking onto one point earns nothing.
    shrinking = lengths.take(seed) / (cloud.crowding.take(row) * squared(step))
    shrinking = np.clip(shrinking, 1, 1e6).astype(np.float32)
    image = nearness.in_cells(cloud.points.take(row))
    step = (step * (1 / nearness.cell)).astype(np.complex64)
    kept, chance = np.arange(len(seed)), np.ones(len(seed), dtype=np.float32)
    for done, shape in enumerate(shapes, start=1):
        expected = nearness(image + shape.take(seed) * step) * shrinking
        chance *= (expected + _SHARPEST) / (expected + 1)
        if done in (*_PROBES, len(shapes)) and len(kept) > _FEWEST_KEPT:
            count = max(int(_KEPT_SHARE * len(kept)), _FEWEST_KEPT)
            best = np.argpartition(chance, count)[:count]
            kept, seed, image, step = kept[best], seed[best], image[best], step[best]
            chance, shrinking = chance[best], shrinking[best]
    return kept, -np.log(chance)


def _best_of_each(groups: np.ndarray, scores: np.ndarray, count: int) -> np.ndarray:
    order = np.lexsort((-scores, groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[ranks < count]
