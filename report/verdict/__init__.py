"""What a reader must know first, in plain words. A tick means that no check found a doubt."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ...core.models import model_title
from ...core.text import Doubt, tr
from ..measures import Measures
from ..tolerance import judgement, outcome
from . import curves, found_pairs, model, pairing, points, scale, systems, tolerance
from .finding import TICK, Finding

Check = Callable[[Measures], Iterable[Finding]]


def _warnings(measures: Measures) -> list[Finding]:
    return [Finding(str(text)) for text in measures.result.warnings if isinstance(text, Doubt)]


# Each list has the gravest first.
_OF_THE_INPUT: tuple[Check, ...] = (systems.target_area, systems.outgrown_zone, model.automatic)
# Once one of these `explains_misfit`, the later ones are not asked.
_OF_THE_MISFIT: tuple[Check, ...] = (
    points.gross_errors,
    pairing.belonging,
    pairing.missing_mirror,
    scale.untrue_plane,
    scale.held_scale,
    scale.held_rotation,
    pairing.unasked_mirror,
    scale.betrayed_unit,
    model.too_simple,
    model.pattern,
    points.suspects,
    model.stated_precision,
    points.many_rejected,
    points.failed_checks,
    points.unchecked,
)
_OF_THE_RELIABILITY: tuple[Check, ...] = (
    tolerance.exceeded,
    _warnings,
    curves.near_limit,
    systems.source_area,
    found_pairs.flattery,
    found_pairs.at_own_pairs,
    found_pairs.gaps,
    systems.ground_distances,
    pairing.by_order,
)


def findings(measures: Measures) -> list[Finding]:
    """The doubts, the gravest first, or else a tick; then the remarks."""
    found = [finding for check in _OF_THE_INPUT for finding in check(measures)]
    for check in _OF_THE_MISFIT:
        if not any(finding.explains_misfit for finding in found):
            found += check(measures)
    found += [finding for check in _OF_THE_RELIABILITY for finding in check(measures)]
    doubts = [finding for finding in found if finding.alarming]
    return (doubts or [_tick(measures)]) + [finding for finding in found if not finding.alarming]


def notes(measures: Measures, found: Iterable[Finding]) -> list[str]:
    """The result's warnings, but for those that the findings say already."""
    said = tuple(finding.text for finding in found)
    return [warning for warning in measures.result.warnings if not warning.startswith(said)]


def _tick(measures: Measures) -> Finding:
    test = None if measures.result.is_bent else measures.fit.global_test
    if test and not test.passed:
        text = tr(
            "No point stands out. The global test fails narrowly on the safe side: the points "
            "agree better than their stated precision suggests."
        )
        return Finding(text, TICK)
    if test:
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
        rmse=measures.length(measures.rmse(fit)),
    )
    if measures.ruler:
        line += " " + tr("on the ground")
    if found := (fit.points.found & fit.used).sum():
        line += " · " + tr("{count} found automatically", count=found)
    if fit.settings.scale is not None:
        line += " · " + tr("scale held")
    if fit.settings.model_in(fit.points.dimension).rotation != "free":
        line += " · " + tr("rotation held")
    if local and local.fields:
        rmse = measures.length(measures.local_rmse(local))
        line += " · " + tr("with local distortion, leave-one-out {rmse}", rmse=rmse)
    if judged := judgement(measures):
        line += " · " + outcome(judged)
    return line
