"""What became of each point."""

from __future__ import annotations

import numpy as np

from ..core.points.inputs import ControlPoints
from ..core.result import Fit


def statuses(points: ControlPoints, fit: Fit | None) -> np.ndarray:
    """Per point: off, check, held, rejected, suspect, unchecked or ok."""
    cases = {"off": points.roles == "off", "check": points.roles == "check", "held": points.held}
    if fit is not None:
        tests = fit.point_tests
        cases.update(
            rejected=fit.rejected,
            suspect=tests.suspect,
            held=fit.held,
            unchecked=tests.uncontrolled | np.isnan(tests.p_value),
        )
    return np.select(list(cases.values()), list(cases), "ok")
