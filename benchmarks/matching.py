"""How often pairs are found, how many of them are right, and whether a wrong match gets through."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import matching_cases as cases
import numpy as np
from contest import peak_megabytes

from coordfit.core import CoordfitError, match

Matcher = Callable[[np.ndarray, np.ndarray], np.ndarray]
_REAL_LAYERS = (  # with how far apart their makers have them, at most, in metres
    ("ceuta", ("cadastre", "osm", "microsoft"), 8),
    ("roads", ("coarse", "detailed"), 30),
    ("trees", ("field", "lidar"), 2),
)


class Score(NamedTuple):
    solved: float  # the share of the cases in which most pairs are right
    wrong: int  # the cases with pairs of which most are not
    right: float  # of the solved cases' pairs
    found: float  # of their true pairs
    seconds: float  # the median processor time


def score(title: str, made: list[cases.Case], matcher: Matcher = match) -> Score:
    tally, times = Counter(), []
    for case in made:
        start = time.process_time()
        pairs = matcher_or_nothing(matcher, case.source, case.target)
        times.append(time.process_time() - start)
        ours, theirs = case.source_labels[pairs[:, 0]], case.target_labels[pairs[:, 1]]
        right = int(((ours == theirs) & (ours >= 0)).sum())
        if 2 * right > len(pairs):
            true = int((np.intersect1d(case.source_labels, case.target_labels) >= 0).sum())
            tally.update(solved=1, right=right, given=len(pairs), true=true)
        elif len(pairs):
            tally.update(wrong=1)
    shares = [tally["right"] / max(tally[whole], 1) for whole in ("given", "true")]
    print(
        f"{title}: {tally['solved']} of {len(made)} solved, {tally['wrong']} wrong; "
        f"{shares[0]:.1%} of the pairs right, {shares[1]:.1%} of the true ones found; "
        f"{np.median(times):.2f} s, at most {max(times):.1f} s",
        flush=True,
    )
    return Score(tally["solved"] / len(made), tally["wrong"], *shares, float(np.median(times)))


def matcher_or_nothing(matcher: Matcher, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    try:
        return matcher(source, target)
    except CoordfitError:
        return np.empty((0, 2), dtype=int)


def astroalign_pairs(source: np.ndarray, target: np.ndarray, scale: float) -> np.ndarray:
    """With all points as control points, and its tolerance of 2 pixels being `scale` metres."""
    import astroalign

    target = target * 2 / scale
    try:
        found = astroalign.find_transform(source, target, max_control_points=len(source))[1]
    except (astroalign.MaxIterError, ValueError):
        return np.empty((0, 2), dtype=int)
    rows = [
        np.linalg.norm(side - places[:, None], axis=2).argmin(axis=1)
        for side, places in zip((source, target), found)
    ]
    return np.column_stack(rows)


def overlap(data: Path) -> bool:
    ours = score("Kastoria", [cases.overlapping(data, seed) for seed in range(100)])
    return ours.solved >= 0.95 and ours.right >= 0.99 and ours.found >= 0.9 and not ours.wrong


def few_points(data: Path) -> bool:
    made = [cases.overlapping(data, seed, 80) for seed in range(50)]
    ours = score("80 points", made)
    peers = [
        score(f"  astroalign, within {metres} m", made, partial(astroalign_pairs, scale=metres))
        for metres in (1, 2)
    ]
    return ours.solved > max(peer.solved for peer in peers) and not ours.wrong


def large(data: Path) -> bool:
    small, whole = (
        score(f"{count:,} parcels", [cases.town(data, seed, count) for seed in range(10)])
        for count in (1400, 14_000)
    )
    growth, peak = whole.seconds / small.seconds, peak_megabytes()
    print(f"  ten times the points took {growth:.1f} times as long; {peak:.0f} MB")
    return whole.solved >= 0.9 and growth <= 15 and peak < 1000


def real_layers(data: Path) -> bool:
    from matching_layers import miss_after_matching, real_geometries

    unsolved = 0
    for name, layers, allowed in _REAL_LAYERS:
        start, misses = time.process_time(), []
        for ours, theirs in permutations(layers, 2):
            sides = real_geometries(data, name, ours), real_geometries(data, name, theirs)
            misses += [miss_after_matching(*sides, np.random.default_rng(n)) for n in range(3)]
        solved = [miss for miss in misses if miss is not None and miss < allowed]
        print(
            f"{name}: {len(solved)} of {len(misses)} solved, {misses.count(None)} refused; at most "
            f"{max(solved, default=0):.1f} m from where it lay; "
            f"{(time.process_time() - start) / len(misses):.1f} s",
            flush=True,
        )
        unsolved += len(misses) - len(solved)
    return not unsolved


def no_answer(data: Path) -> bool:
    from matching_layers import miss_after_matching, polygons

    def as_points(source: np.ndarray, target: np.ndarray) -> bool:
        return len(matcher_or_nothing(match, source, target)) > 0

    def suburbs(random: cases.Random) -> bool:
        ours, theirs = (cases.parcel_points(data)[rows] for rows in cases.suburbs(data, random))
        return as_points(cases.motion(random)(ours), theirs)

    def suburbs_as_layers(random: cases.Random) -> bool:
        outlines = cases.parcels(data)
        sides = (polygons([outlines[row] for row in rows]) for rows in cases.suburbs(data, random))
        return miss_after_matching(*sides, random) is not None

    wrong = 0
    for title, count, is_accepted in (
        ("grids", 120, lambda random: as_points(*cases.grids(random))),
        ("unrelated sets", 130, lambda random: as_points(*cases.unrelated(random))),
        ("suburbs as points", 200, suburbs),
        ("suburbs as layers", 50, suburbs_as_layers),
    ):
        start = time.process_time()
        accepted = [seed for seed in range(count) if is_accepted(np.random.default_rng(seed))]
        print(
            f"{title}: {len(accepted)} of {count} accepted {accepted or ''}; "
            f"{(time.process_time() - start) / count:.1f} s",
            flush=True,
        )
        wrong += len(accepted)
    return not wrong


# `large` comes first, so that the peak of memory is its own.
STUDIES = {
    "pairs: large": large,
    "pairs: overlap": overlap,
    "pairs: few": few_points,
    "pairs: real": real_layers,
    "pairs: no answer": no_answer,
}
