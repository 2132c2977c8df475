"""Doubts about whether the two sides show the same points, and the same way round."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...core.quality.likeness import radius, similarity_misfits
from ...core.result import Fit
from ...core.text import tr
from ...job.pairing import is_paired_by_order
from ..measures import Measures
from .finding import REMARK, Finding, Remedy

# Misfits, as shares of the targets' radius.
_UNLIKE, _RANDOM = 0.2, 0.45
_BY_CHANCE = 0.002  # random points come as near as a share s about once in s ** -redundancy
_CLEARLY_MIRRORED = 4.0  # times the mirror image's misfit


def belongs(fit: Fit, rivals: Iterable[Fit] = ()) -> bool:
    """Whether a similarity, the fit or a rival brings the two sides of its points together."""
    if min(_misfits(fit)) < _UNLIKE:
        return True
    size, coordinates = radius(fit.points.target[fit.used]), fit.points.source[fit.used].size
    for each in (fit, *rivals):
        share = each.rmse / size * (coordinates / max(each.redundancy, 1)) ** 0.5
        if share < _UNLIKE and share**each.redundancy < _BY_CHANCE:
            return True
    return False


def belonging(measures: Measures) -> Iterator[Finding]:
    fit, result = measures.fit, measures.result
    if not fit.redundancy or belongs(fit, result.comparison.fits.values()):
        return
    misfit, bent = min(_misfits(fit)), result.distortion and result.distortion.leave_one_out_rmse
    if bent and bent < _UNLIKE * radius(fit.points.target[fit.used]):
        return
    causes = (
        tr("They were paired by their order, which probably differs: pair them by id or position.")
        if is_paired_by_order(result.job)
        else tr("Equal ids may name different points, or the columns may be mixed up.")
    )
    if misfit > _RANDOM:
        text = tr("These points do not belong together: the two sides have nothing in common.")
    else:
        text = tr("These points do not belong together, or the source is grossly distorted.")
    advice = tr("Check the pairs, and that both sides show the same place.")
    yield Finding(text, explains_misfit=True, advice=f"{causes} {advice}")


def missing_mirror(measures: Measures) -> Iterator[Finding]:
    fit = measures.fit
    plain, mirrored = _misfits(fit)
    if fit.redundancy and not fit.mirrored and plain > max(_CLEARLY_MIRRORED * mirrored, _UNLIKE):
        yield Finding(
            tr("The points fit a mirror image, but the transformation is none."),
            remedy=Remedy.setting(tr("Mirror"), mirror=True),
            explains_misfit=True,
            advice=_why_mirrored(),
        )


def unasked_mirror(measures: Measures) -> Iterator[Finding]:
    if measures.fit.mirrored and measures.fit.settings.mirror == "auto":
        yield Finding(
            tr("The transformation is mirrored."),
            remedy=Remedy.setting(tr("It is meant"), mirror=True),
            advice=_why_mirrored(),
        )


def by_order(measures: Measures) -> Iterator[Finding]:
    if is_paired_by_order(measures.result.job):
        yield Finding(tr("The points were paired by order, not by id."), REMARK)


def _why_mirrored() -> str:
    return tr(
        "The usual cause is swapped or flipped axes: north before east, or pixel rows. Check them; "
        "if they are right, set the mirror to always."
    )


def _misfits(fit: Fit) -> tuple[float, float]:
    return similarity_misfits(fit.points.source[fit.used], fit.points.target[fit.used])
