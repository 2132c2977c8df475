"""Gross errors that account for most of a fit's misfit, even where they hide each other."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..distributions import f_tail
from ..errors import CoordfitError
from ..result import Fit
from .robust import robust_fit

_GROSS = 5.0  # times the others' leave-one-out RMSE
_GAIN_OF_ONE, _GAIN_OF_SEVERAL = 2.0, 3.0  # how many times better the others fit alone
_MOST_HELD = 10  # that are tried; no test of their own can blame them
_SHARE_OF_LEVEL = 0.1  # this test must add next to nothing to the false alarms


def without_culprits(fit: Fit) -> Fit | None:
    """The fit to the other points; None if no few points are to blame."""
    for culprits in _candidates(fit):
        with suppress(CoordfitError):
            rest = Fit.of(fit.points, fit.settings, fit.used & ~culprits)
            if _convicts(fit, rest):
                return rest
    return None


def _candidates(fit: Fit) -> Iterator[np.ndarray]:
    """What a robust fit finds far off; then, each alone, the most suspect and the held points."""
    points, tests = fit.points, fit.point_tests
    if fit.adjustment.is_perfect or not fit.redundancy:
        return
    roles = np.where(fit.used, "control", "off")
    all_open = replace(points, roles=roles, trusted=np.zeros(len(points), bool))
    with suppress(CoordfitError):
        robust = robust_fit(all_open, fit.settings)
        # A few chosen points' residuals flatter them, so compare predictions with predictions.
        usual = robust.leave_one_out_rmse or robust.rmse
        far = robust.rejected & (np.linalg.norm(robust.residuals, axis=1) > _GROSS * usual)
        if far.sum() > 1:
            yield far
    suspects = tests.worst_first(tests.suspect & fit.used & ~fit.held)
    for row in (*suspects[:1], *np.flatnonzero(fit.held)[:_MOST_HELD]):
        yield np.arange(len(points)) == row


def _convicts(fit: Fit, rest: Fit) -> bool:
    count, left_out = int(fit.used.sum()), int(fit.used.sum() - rest.used.sum())
    freed = fit.redundancy - rest.redundancy
    if not (rest.redundancy and freed):
        return False
    variance = max(rest.objective, rest.adjustment.rounding, 1e-200) / rest.redundancy
    gain = math.sqrt(fit.objective / fit.redundancy / variance)
    if left_out == 1 and not (fit.held & ~rest.used).any():  # its own test has spoken
        return gain > _GAIN_OF_ONE
    p_value = float(
        f_tail((fit.objective - rest.objective) / freed / variance, freed, rest.redundancy)
    )
    # Any other points might have been chosen (Bonferroni).
    choices = math.lgamma(count + 1) - math.lgamma(left_out + 1) - math.lgamma(count - left_out + 1)
    level = _SHARE_OF_LEVEL * fit.settings.alpha * math.exp(-choices)
    return gain > _GAIN_OF_SEVERAL and p_value <= level
