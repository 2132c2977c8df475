"""What a reader must know first, in plain words."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.models import model_title
from ..core.text import tr
from .measures import Measures


class Finding(NamedTuple):
    text: str
    alarming: bool = True
    point: int | None = None  # the one to look at

    def __str__(self) -> str:
        return f"{'⚠' if self.alarming else '✓'} {self.text}"


def summary(measures: Measures) -> str:
    fit, local = measures.fit, measures.result.local
    line = tr(
        "{model}{dimension} · {used} of {count} points · RMSE {rmse}",
        model=model_title(fit.model),
        dimension=" 3D" if fit.points.dimension == 3 else "",
        used=fit.used.sum(),
        count=len(fit.points),
        rmse=measures.length(fit.rmse),
    )
    if fit.settings.scale is not None:
        line += " · " + tr("scale held")
    if fit.settings.model_in(fit.points.dimension).rotation != "free":
        line += " · " + tr("rotation held")
    if local and local.fields:
        rmse = measures.length(local.leave_one_out_rmse)
        line += " · " + tr("with local distortion, leave-one-out {rmse}", rmse=rmse)
    return line


def pattern(measures: Measures) -> Finding | None:
    """What local distortion would gain, or has gained."""
    distortion = measures.result.distortion
    if distortion is None or distortion.bend is None:
        return None
    text = (
        tr("Local distortion brings the leave-one-out RMSE from {before} to {after}.")
        if measures.result.local
        else tr(
            "The residuals show a pattern: local distortion would bring the leave-one-out RMSE "
            "from {before} to {after}."
        )
    )
    before, after = map(
        measures.length, (measures.fit.leave_one_out_rmse, distortion.leave_one_out_rmse)
    )
    return Finding(text.format(before=before, after=after), not measures.result.local)


def findings(measures: Measures) -> list[Finding]:
    """At least one; the weightiest first."""
    return [*_of_the_points(measures), *filter(None, [pattern(measures)])]


def _of_the_points(measures: Measures) -> list[Finding]:
    fit, tests = measures.fit, measures.fit.point_tests
    found = _suspects(measures) + _global_test(measures)
    if np.isnan(tests.p_value[fit.used]).all():
        text = tr("Too few points to test: an error in any of them would go unseen. Add more.")
        return [*found, Finding(text)]
    uncontrolled = tests.uncontrolled & ~fit.held
    if uncontrolled.any():
        text = tr(
            "Nothing checks {points}: an error there could go unseen. Add a point nearby.",
            points=fit.points.name(uncontrolled),
        )
        found.append(Finding(text, point=int(uncontrolled.argmax())))
    failed_checks = tests.suspect & (fit.points.roles == "check")
    if failed_checks.any():
        text = tr(
            "The fit misses check {points} by more than chance explains.",
            points=fit.points.name(failed_checks),
        )
        found.append(Finding(text, point=int(failed_checks.argmax())))
    if fit.global_test:
        return found or [
            Finding(
                tr("No point stands out, and the fit is as good as the stated precision."), False
            )
        ]
    return found or [Finding(tr("No point stands out from the others."), False)]


def _suspects(measures: Measures) -> list[Finding]:
    fit, tests = measures.fit, measures.fit.point_tests
    suspects = tests.worst_first(tests.suspect & fit.used)
    if not len(suspects):
        return []
    worst = int(suspects[0])
    text = tr(
        "Point {id} is {distance} off.",
        id=fit.points.ids[worst],
        distance=measures.rough_length(float(np.linalg.norm(tests.blunder[worst]))),
    )
    if len(suspects) > 1:
        text += " " + tr("{count} points are suspect in all.", count=len(suspects))
    return [Finding(text, point=worst)]


def _global_test(measures: Measures) -> list[Finding]:
    test, sigma0 = measures.fit.global_test, measures.fit.sigma0
    if test is None or sigma0 is None or test.passed:
        return []
    if sigma0 < 1:
        return [Finding(tr("The points agree better than their stated precision suggests."), False)]
    factor = measures.style.significant(sigma0, 2)
    return [
        Finding(
            tr(
                "The points disagree {factor} times as much as their stated precision allows.",
                factor=factor,
            )
        )
    ]
