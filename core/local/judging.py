"""Each point against the map as it bends: its miss of what the other points predict."""

from __future__ import annotations

import numpy as np

from ..arrays import read_only
from ..distributions import f_tail, non_centrality
from ..quality.reliability import POWER, PointTests
from ..result import Fit
from .bend import Bend
from .hypotheses import LeftOut


def tests_against(result: Fit, bend: Bend, used: LeftOut, noise: np.ndarray) -> PointTests:
    """`used` has a row for each point in use, and `noise` a relative variance for every point."""
    others, plain = ~result.used, result.linearised_tests
    straight = result.transformation(result.points.source[others])
    misses, variances = np.empty((len(others), 2)), np.empty(len(others))
    misses[result.used], variances[result.used] = used.misses, used.variances
    misses[others] = -result.residuals[others] - bend(straight)
    variances[others] = bend.variance(straight) + bend.noise_variance * noise[others]

    statistic = (misses**2).sum(axis=1) / 2 / variances
    p_value, redundancy = f_tail(statistic, 2, result.redundancy), np.zeros(len(others))
    p_value[result.used], redundancy[result.used] = used.p_values, 2 * used.shares
    return PointTests(
        read_only(statistic),
        read_only(p_value),
        plain.level,
        read_only(redundancy),
        blunder=read_only(misses),
        detectable=read_only(np.sqrt(non_centrality(2, plain.level, POWER) * variances)),
        leave_one_out=read_only(-misses),
        uncontrolled=plain.uncontrolled,
    )
