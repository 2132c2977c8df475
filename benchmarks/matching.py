"""How often pairs are found, how many of them are right, and whether a wrong match gets through."""

from __future__ import annotations

import re
import time
from collections import Counter
from collections.abc import Callable
from itertools import permutations
from pathlib import Path

import matching_cases as cases
import numpy as np

from coordfit.core import CoordfitError, match

Matcher = Callable[[np.ndarray, np.ndarray], np.ndarray]
_REAL_LAYERS = (  # with how far apart their makers have them, at most, in metres
    ("ceuta", ("cadastre", "osm", "microsoft"), 8),
    ("roads", ("coarse", "detailed"), 30),
    ("trees", ("field", "lidar"), 2),
)


def score(title: str, made: list[cases.Case], matcher: Matcher = match) -> float:
    """A case is solved if most of its pairs are right. Gives the median processor time."""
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
    shares = [100 * tally["right"] / max(tally[whole], 1) for whole in ("given", "true")]
    print(
        f"{title}: {tally['solved']} of {len(made)} solved, {tally['wrong']} wrong; "
        f"{shares[0]:.1f} % of the pairs right, {shares[1]:.1f} % of the true ones found; "
        f"{np.median(times):.2f} s, at most {max(times):.1f} s",
        flush=True,
    )
    return float(np.median(times))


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


def overlap(data: Path) -> None:
    score("Kastoria", [cases.overlapping(data, seed) for seed in range(100)])


def few_points(data: Path) -> None:
    made = [cases.overlapping(data, seed, 80) for seed in range(50)]
    score("80 points", made)
    for metres in (1, 2):
        score(
            f"  astroalign, within {metres} m",
            made,
            lambda source, target, metres=metres: astroalign_pairs(source, target, metres),
        )


def large(data: Path) -> None:
    small, whole = (
        score(f"{count:,} parcels", [cases.town(data, seed, count) for seed in range(10)])
        for count in (1400, 14_000)
    )
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000
    print(f"  ten times the points took {whole / small:.1f} times as long; {peak:.0f} MB")


def real_layers(data: Path) -> None:
    from matching_layers import miss_after_matching, real_geometries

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


def no_answer(data: Path) -> None:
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


# `large` comes first, so that the peak of memory is its own.
PARTS = {
    "pairs: large": large,
    "pairs: overlap": overlap,
    "pairs: few points": few_points,
    "pairs: real layers": real_layers,
    "pairs: no answer": no_answer,
}
