"""How well the precision of groups is estimated, in seeded simulations."""

from __future__ import annotations

import numpy as np

from coordfit.core import fit

RUNS = 300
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


def simulate() -> None:
    print("groups: mean factor over the true one; share of 95 % ranges that hold it; error at the")
    print("corners over that with true weights, with groups and without; fits with a false alarm")
    for scene in SCENES:
        random = np.random.default_rng(0)
        runs = [_one_run(*np.transpose(scene), random) for _ in range(RUNS)]
        ratios, covered, squares, alarms = (np.mean(each, axis=0) for each in zip(*runs))
        grouped, true, plain = np.sqrt(squares)
        errors = f"{grouped / true:.2f} and {plain / true:.2f}"
        print(f"  {scene}: {ratios.round(3)}; {covered:.1%}; {errors}; {alarms:.1%}", flush=True)


def _one_run(counts: np.ndarray, sigmas: np.ndarray, random: np.random.Generator) -> tuple:
    labels = np.repeat(np.arange(len(counts)), counts.astype(int))
    source = random.uniform(0, 1000, (len(labels), 2))
    target = random.normal(source @ MATRIX.T, sigmas[labels, None])
    grouped = fit(source, target, target_sigma=1, groups=labels)
    fits = grouped, fit(source, target, target_sigma=sigmas[labels]), fit(source, target)
    squares = [np.square(each.transformation(CORNERS) - CORNERS @ MATRIX.T).mean() for each in fits]
    ranges = [group.interval or (np.nan, np.nan) for group in grouped.groups.values()]
    covered = np.mean([low < sigma < high for sigma, (low, high) in zip(sigmas, ranges)])
    ratios = list(grouped.group_factors.values()) / sigmas
    return ratios, covered, squares, grouped.point_tests.suspect.any()
