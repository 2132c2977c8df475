"""What became of each point."""

from __future__ import annotations

import numpy as np

from ..core.points.inputs import ControlPoints
from .job import Result


def statuses(points: ControlPoints, result: Result | None) -> np.ndarray:
    """Per point: off, check, held, rejected, suspect, unchecked or ok."""
    cases = {"off": points.roles == "off", "check": points.roles == "check", "held": points.held}
    if result is not None:
        fit, tests = result.fit, result.point_tests
        cases.update(
            rejected=fit.rejected,
            suspect=tests.suspect,
            held=fit.held,
            unchecked=tests.uncontrolled | np.isnan(tests.p_value),
        )
    return np.select(list(cases.values()), list(cases), "ok")


def makers(points: ControlPoints) -> np.ndarray:
    """Per point: you, or found."""
    return np.where(points.found, "found", "you")
