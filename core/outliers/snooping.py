"""Data snooping: leave out the worst suspect, refit, repeat, then try to take each back."""

from __future__ import annotations

import numpy as np

from ..errors import CoordfitError
from ..points.inputs import ControlPoints, Settings
from ..result import Fit


def snoop(points: ControlPoints, settings: Settings) -> Fit:
    fit = Fit.of(points, settings, points.is_control)
    while True:
        tests = fit.linearised_tests
        suspects = tests.worst_first(tests.suspect & fit.used & ~points.trusted & ~fit.held)
        smaller = _toggled(fit, suspects[0]) if len(suspects) else None
        if smaller is None:
            return _take_back(fit)
        fit = smaller


def _take_back(fit: Fit) -> Fit:
    """A good point can look bad beside a blunder that has since been left out."""
    untried = fit.rejected.copy()
    while True:
        tests = fit.linearised_tests
        cleared = tests.worst_first(untried & ~tests.suspect)
        if not len(cleared):
            return fit
        untried[cleared[-1]] = False
        fit = _toggled(fit, cleared[-1]) or fit


def _toggled(fit: Fit, index: int) -> Fit | None:
    """The fit with one point more or less; None if there is none."""
    used = fit.used ^ (np.arange(len(fit.points)) == index)
    try:
        return Fit.of(fit.points, fit.settings, used)
    except CoordfitError:
        return None
