"""How often the verdict ticks good fits, and how often it ticks bad ones, in seeded simulations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coordfit.core.points.inputs import Settings, control_points
from coordfit.job.job import Job
from coordfit.report.measures import Measures
from coordfit.report.style import Style
from coordfit.report.verdict import findings

RUNS, SIGMA = 200, 0.05
Spoiler = Callable[[np.ndarray, np.random.Generator], np.ndarray]


class Case(NamedTuple):
    model: str
    dimension: int
    count: int
    is_stated: bool  # the precision

    def first_line(self, seed: int, spoil: Spoiler | None = None) -> str:
        """Of points spread over a square or a cube, with equal noise on both sides."""
        random = np.random.default_rng([seed, self.count, self.dimension])
        true = random.uniform(0, 1000, (self.count, self.dimension))
        matrix = np.linalg.qr(random.normal(size=(self.dimension,) * 2))[0]
        matrix[0] *= np.linalg.det(matrix)
        if self.model == "affine":
            matrix += random.normal(0, 0.02, matrix.shape)
        source, target = (
            side + random.normal(0, SIGMA, true.shape) for side in (true, true @ matrix.T)
        )
        stated = {"source_sigma": SIGMA, "target_sigma": SIGMA} if self.is_stated else {}
        points = control_points(source, spoil(target, random) if spoil else target, **stated)
        result = Job(points, settings=Settings(self.model)).solve().examined()
        return findings(Measures(result, Style()))[0].headline


def blunders(count: int, size: float) -> Spoiler:
    """All in one direction, so that they hide each other."""
    return lambda target, _: (
        target + size * SIGMA * (np.arange(len(target)) < count)[:, None] * (1, 0)
    )


GOOD = [
    Case(model, dimension, count, is_stated)
    for model, dimension, count in (
        ("similarity", 2, 6),
        ("similarity", 2, 30),
        ("affine", 2, 12),
        ("rigid", 3, 12),
    )
    for is_stated in (False, True)
]
BAD: dict[str, Spoiler] = {
    "paired at random": lambda target, random: random.permutation(target),
    "one point 10 sigma off": blunders(1, 10),
    "three points 30 sigma off": blunders(3, 30),
}


def share_ticked(title: str, lines: list[str]) -> float:
    share = float(np.mean([line.startswith("✓") for line in lines]))
    words = Counter(
        " ".join(filter(str.isalpha, line.split()[1:5])) for line in lines if line[0] != "✓"
    )
    print(f"verdicts: {title}: {share:.1%} of {len(lines)} ticked; {dict(words.most_common(4))}")
    return share


def compare() -> bool:
    """At the level of 5 %, which the test of the points and the global test have each."""
    met = []
    for case in GOOD:
        share = share_ticked(str(case), [case.first_line(seed) for seed in range(RUNS)])
        met.append(share >= (0.88 if case.is_stated else 0.92))
    case = Case("similarity", 2, 12, False)
    for title, spoil in BAD.items():
        lines = [case.first_line(seed, spoil) for seed in range(RUNS // 2)]
        met.append(share_ticked(title, lines) <= 0.1)
    return all(met)
