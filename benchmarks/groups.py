"""How well the precision of groups is estimated, in seeded simulations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from coordfit.core import fit

RUNS = 500
MATRIX = np.array([[0.8, -0.6], [0.6, 0.8]])
CORNERS = 1000.0 * np.indices((2, 2)).reshape(2, -1).T
# Each group's number of points and standard deviation.
SCENES = (
    ((20, 0.02), (40, 0.1), (40, 0.5)),
    ((10, 0.02), (30, 0.5)),
    ((5, 0.02), (20, 0.5)),
    ((3, 0.02), (20, 0.5)),
    ((8, 0.1), (8, 0.1)),
)


class Run(NamedTuple):
    factors: np.ndarray  # over the true ones
    covered: float  # the share of the 95 % ranges that hold the true factor
    squares: np.ndarray  # of the error at the corners: with groups, true weights and no weights
    alarms: np.ndarray  # whether a point is suspect, in the same three fits


def simulate() -> bool:
    """Whether the factors of groups of ten points or more are right to 5 % on average."""
    is_met = True
    for scene in SCENES:
        counts, sigmas = map(np.array, zip(*scene))
        random = np.random.default_rng(0)
        runs = [_one_run(counts, sigmas, random) for _ in range(RUNS)]
        mean = Run(*(np.mean(each, axis=0) for each in zip(*runs)))
        grouped, _, plain = np.sqrt(mean.squares / mean.squares[1])
        print(
            f"groups: {scene}\n"
            f"  factors over the true ones {mean.factors.round(2)}, in range {mean.covered:.0%}\n"
            f"  error over that with true weights {grouped:.2f}, without groups {plain:.2f}\n"
            f"  false alarms {mean.alarms[0]:.1%}, with true weights {mean.alarms[1]:.1%}",
            flush=True,
        )
        is_met &= bool((abs(mean.factors - 1)[counts >= 10] < 0.05).all())
    return is_met


def _one_run(counts: np.ndarray, sigmas: np.ndarray, random: np.random.Generator) -> Run:
    labels = np.repeat(np.arange(len(counts)), counts)
    source = random.uniform(0, 1000, (len(labels), 2))
    target = random.normal(source @ MATRIX.T, sigmas[labels, None])
    grouped = fit(source, target, target_sigma=1, groups=labels)
    fits = grouped, fit(source, target, target_sigma=sigmas[labels]), fit(source, target)
    errors = np.array([each.transformation(CORNERS) for each in fits]) - CORNERS @ MATRIX.T
    ranges = [group.interval or (np.nan, np.nan) for group in grouped.groups.values()]
    return Run(
        factors=list(grouped.group_factors.values()) / sigmas,
        covered=np.mean([low < sigma < high for sigma, (low, high) in zip(sigmas, ranges)]),
        squares=np.square(errors).mean(axis=(1, 2)),
        alarms=np.array([each.point_tests.suspect.any() for each in fits]),
    )
