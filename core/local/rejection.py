"""Leaving out gross errors, judged against the map as it bends."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..errors import CoordfitError
from ..quality.reliability import PointTests
from ..result import Fit
from .leftovers import Leftovers
from .smoothing import smooth_part

# A blunder drags its neighbours' predictions along, but they then miss by less than it does.
_AS_BAD = 0.5  # of the worst point's statistic
_MOST_ROUNDS = 20
_NEARLY_AS_GOOD = 1.5  # times the leave-one-out RMSE


def rejudged(fit: Fit) -> Fit:
    """With the rejections that its `outliers` asks for made anew.

    It starts from all points, as the global fit may have rejected a whole bulge. But gross errors
    can hide each other there, so a start from the fit's own points wins if it does far better.
    """
    if fit.settings.outliers == "keep":
        return fit
    try:
        from_all, error = _settled(Fit.of(fit.points, fit.settings, fit.points.is_control))
    except CoordfitError:  # with its gross errors, the fit does not converge
        return _settled(fit)[0]
    if not (fit.rejected & from_all.used).any():
        return from_all
    from_own, own_error = _settled(fit)
    return from_own if error > _NEARLY_AS_GOOD * own_error else from_all


def _settled(fit: Fit) -> tuple[Fit, float]:
    """Take back each point once if it passes, and leave out the worst. Also the error then left."""
    taken_back = np.zeros(len(fit.points), dtype=bool)
    local = smooth_part(Leftovers(fit))
    with suppress(CoordfitError):  # the points that pass cannot carry the model
        for _ in range(_MOST_ROUNDS):
            tests = local.point_tests or fit.point_tests
            cleared = fit.rejected & ~tests.suspect & ~taken_back
            changed = cleared if cleared.any() else _worst(fit, tests)
            if not changed.any():
                break
            taken_back |= cleared
            fit = Fit.of(fit.points, fit.settings, fit.used ^ changed)
            local = smooth_part(Leftovers(fit))
    return fit, np.inf if local.leave_one_out_rmse is None else local.leave_one_out_rmse


def _worst(fit: Fit, tests: PointTests) -> np.ndarray:
    """Several at once, as each round is costly."""
    suspects = tests.suspect & fit.used & ~fit.points.trusted & ~fit.held
    return suspects & (tests.statistic >= _AS_BAD * tests.statistic[suspects].max(initial=0))
