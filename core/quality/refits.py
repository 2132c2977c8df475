"""Leave-one-out figures from real refits, where a point bends the fit too far to linearise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import read_only
from ..distributions import f_tail
from .reliability import PointTests

_BENT = 0.01  # of the targets' radius; the linearisation errs by about the same share
_MOST_REFITS, _FEWEST_REFITS = 30, 3
_BUDGET = 100_000  # points, in all refits together


class Refit(NamedTuple):
    """What a fit without one point says of it."""

    residual: np.ndarray
    drop: float  # of the objective
    freedom: int  # the drop of the redundancy
    objective: float  # no less than rounding
    redundancy: int


def with_refits(
    tests: PointTests,
    residuals: np.ndarray,
    among: np.ndarray,
    radius: float,
    refit: Callable[[int], Refit | None],
) -> PointTests:
    """`refit` leaves out one row. Those `among` the points that pull hardest are tested anew."""
    pulls = np.linalg.norm(tests.leave_one_out - residuals, axis=1)
    pulls = np.where(np.isfinite(pulls) & among, pulls, 0)
    if pulls.max() <= _BENT * radius:
        return tests
    count = int(np.clip(_BUDGET // len(pulls), _FEWEST_REFITS, _MOST_REFITS))
    left_out, blunder = tests.leave_one_out.copy(), tests.blunder.copy()
    statistic, p_value = tests.statistic.copy(), tests.p_value.copy()
    for row in np.argsort(-pulls)[: min(count, np.count_nonzero(pulls))]:
        without = refit(int(row))
        if without is None:
            left_out[row] = np.nan
            continue
        left_out[row], blunder[row] = without.residual, -without.residual
        if without.freedom and without.redundancy:
            variance = without.objective / without.redundancy
            statistic[row] = max(without.drop, 0) / without.freedom / variance
            p_value[row] = f_tail(statistic[row], without.freedom, without.redundancy)
    return replace(
        tests,
        leave_one_out=read_only(left_out),
        blunder=read_only(blunder),
        statistic=read_only(statistic),
        p_value=read_only(p_value),
    )
