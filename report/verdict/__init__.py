"""What a reader must know first, in plain words. A tick means that no check found a doubt."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ...core.models import model_title
from ...core.text import tr
from ..measures import Measures
from . import curves, model, points
from .finding import TICK, Finding

Check = Callable[[Measures], Iterable[Finding]]

# Each list has the gravest first.
_OF_THE_INPUT: tuple[Check, ...] = ()
# Once one of these `explains_misfit`, the later ones are not asked.
_OF_THE_MISFIT: tuple[Check, ...] = (
    points.suspects,
    model.stated_precision,
    points.failed_checks,
    model.pattern,
)
_OF_THE_RELIABILITY: tuple[Check, ...] = (curves.near_limit, points.unchecked)


def findings(measures: Measures) -> list[Finding]:
    """The doubts, the gravest first, or else a tick; then the remarks."""
    found = [finding for check in _OF_THE_INPUT for finding in check(measures)]
    for check in _OF_THE_MISFIT:
        if not any(finding.explains_misfit for finding in found):
            found += check(measures)
    found += [finding for check in _OF_THE_RELIABILITY for finding in check(measures)]
    doubts = [finding for finding in found if finding.alarming]
    return (doubts or [_tick(measures)]) + [finding for finding in found if not finding.alarming]


def _tick(measures: Measures) -> Finding:
    if measures.fit.global_test:
        text = tr("No point stands out, and the fit is as good as the stated precision.")
        return Finding(text, TICK)
    return Finding(tr("No point stands out from the others."), TICK)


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
