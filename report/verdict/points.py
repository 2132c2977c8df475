"""Doubts about single points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.points.editing import moved, with_role
from ...core.quality.likeness import radius
from ...core.result import Fit
from ...core.text import listing, name_points, tr
from ...job.job import Job
from ..measures import Measures
from .finding import Finding, Remedy
from .pairing import belongs

_MENDED = 4.0  # times the others' RMSE: so near, a point is where it should be
_AS_GOOD = 2.0  # times the others' RMSE
_MANY = 0.3  # of the points
_MOST_TO_COMPARE = 1000


def leaving_out(rows: Sequence[int]) -> Remedy:
    return Remedy(tr("Leave out"), lambda job: job.with_points(with_role(job.points, rows, "off")))


def gross_errors(measures: Measures) -> Iterator[Finding]:
    """Their distances are those from a fit to the other points."""
    fit, rest = measures.fit, measures.result.without_culprits
    if rest is None or not belongs(rest) or _a_freer_model_suits_all(measures, rest):
        return
    misses = np.linalg.norm(measures.on_ground(rest.residuals), axis=1)
    rows = sorted(np.flatnonzero(fit.used & ~rest.used).tolist(), key=lambda row: -misses[row])
    if len(rows) == 1:
        distances = measures.lengths if measures.result.is_bent else misses
        text = _how_far_off(measures, rows[0], distances[rows[0]])
    else:
        ends = dict.fromkeys(measures.rough_length(misses[row]) for row in (rows[-1], rows[0]))
        text = tr(
            "Points {ids} are {distance} off.",
            ids=listing([fit.points.ids[row] for row in rows]),
            distance=tr(" to ").join(ends),
        )
    advice, remedy = _slip(measures, rest, rows) or (_what_to_do(fit, rows), leaving_out(rows))
    yield Finding(text, point=rows[0], remedy=remedy, explains_misfit=True, advice=advice)


def suspects(measures: Measures) -> Iterator[Finding]:
    fit, tests = measures.fit, measures.result.point_tests
    rows = tests.worst_first(tests.suspect & fit.used)
    if not len(rows):
        return
    # Clicks that only had to start a search make the found pairs around them look wrong too.
    is_mostly_found = fit.points.found[fit.used].mean() > 0.5
    own = rows[~fit.points.found[rows]] if is_mostly_found else []
    blamed = [int(row) for row in (own if len(own) else rows[:1])]
    worst = blamed[0]
    text = _how_far_off(measures, worst, np.linalg.norm(measures.on_ground(tests.blunder)[worst]))
    if len(rows) > 1:
        text += " " + tr("{count} points are suspect in all.", count=len(rows))
    yield Finding(text, point=worst, remedy=leaving_out(blamed), advice=_what_to_do(fit, blamed))


def failed_checks(measures: Measures) -> Iterator[Finding]:
    points = measures.fit.points
    failed = measures.result.point_tests.suspect & (points.roles == "check")
    if failed.any():
        worst = int(np.argmax(measures.lengths * failed))
        text = tr(
            "The fit misses check {points} by more than chance explains: by up to {distance}.",
            points=points.name(failed),
            distance=measures.rough_length(measures.lengths[worst]),
        )
        advice = tr("Check the coordinates. If they are right, add a control point nearby.")
        yield Finding(text, point=worst, advice=advice)


def unchecked(measures: Measures) -> Iterator[Finding]:
    fit, tests = measures.fit, measures.result.point_tests
    uncontrolled = tests.uncontrolled & ~fit.held
    if np.isnan(tests.p_value[fit.used]).all() or _only_repeats_are_spare(fit):
        text = tr("Too few points to test: an error in any of them would go unseen.")
        yield Finding(text, advice=tr("Add more."))
    elif uncontrolled.any():
        text = tr(
            "Nothing checks {points}: an error there could go unseen.",
            points=fit.points.name(uncontrolled),
        )
        yield Finding(text, point=int(uncontrolled.argmax()), advice=tr("Add a point nearby."))


def many_rejected(measures: Measures) -> Iterator[Finding]:
    """Wrong pairs among those that were found automatically are no surprise."""
    fit = measures.fit
    given = fit.points.is_control & ~fit.points.found
    rows = np.flatnonzero(fit.rejected & given).tolist()
    if len(rows) > max(_MANY * given.sum(), 1):
        text = tr("{count} of {all} points were rejected.", count=len(rows), all=given.sum())
        advice = tr(
            "So many errors usually have one cause, such as two surveys that disagree or too "
            "simple a model. Look at them; if they are wrong, leave them out."
        )
        yield Finding(text, point=rows[0], remedy=leaving_out(rows), advice=advice)


def _only_repeats_are_spare(fit: Fit) -> bool:
    """A place that is taken twice tests the hand, but not whether it is the right place."""
    sources = fit.points.source[fit.used]
    if len(sources) > _MOST_TO_COMPARE:
        return False
    return bool(sources.size - np.unique(sources, axis=0).size >= fit.redundancy)


def _how_far_off(measures: Measures, row: int, distance: float | np.floating) -> str:
    return tr(
        "Point {id} is {distance} off.",
        id=measures.fit.points.ids[row],
        distance=measures.rough_length(float(distance)),
    )


def _what_to_do(fit: Fit, rows: list[int]) -> str:
    found = fit.points.found
    if found[rows].all():
        return tr("A found pair can join two different things. Look at it, or leave it out.")
    if (found & fit.used).any() and not found[rows].any():
        return tr(
            "The found pairs disagree with yours. If you only clicked roughly, leave yours out. "
            "If yours are exact, look at the found pairs around them."
        )
    if len(rows) == 1:
        return tr("It may be misplaced or mistyped. Check it on both sides, or leave it out.")
    return tr("They may be misplaced or mistyped. Check them on both sides, or leave them out.")


def _a_freer_model_suits_all(measures: Measures, rest: Fit) -> bool:
    """A bend or a shear can be predicted from the other points; a gross error cannot."""
    result, good = measures.result, _AS_GOOD * rest.rmse
    # Only a fit that is near its points is worth the refits.
    rivals = [fit.leave_one_out_rmse for fit in result.comparison.fits.values() if fit.rmse < good]
    rivals += [result.distortion.leave_one_out_rmse] if result.distortion else []
    return any(rmse is not None and rmse < good for rmse in rivals)


def _slip(measures: Measures, rest: Fit, rows: list[int]) -> tuple[str, Remedy] | None:
    """The slip of the pen that would explain the errors, and its mending."""
    job = measures.result.job
    for advice, label, mended in _slips(job, rows):
        with np.errstate(invalid="ignore"):
            misses = rest.transformation(mended[0]) - mended[1]
        if (
            np.linalg.norm(misses, axis=1) <= _MENDED * rest.rmse + 1e-9 * radius(job.points.target)
        ).all():
            return advice, _moving(label, rows, *mended)
    return None


def _slips(job: Job, rows: list[int]) -> Iterator[tuple[str, str, tuple[np.ndarray, np.ndarray]]]:
    """Each with the sources and targets that the points would have without it."""
    source, target, systems = job.points.source[rows], job.points.target[rows], job.systems
    if len(rows) == 2:
        advice = tr("Each fits the other's target, so they are mixed up. Exchange their targets.")
        yield advice, tr("Exchange"), (source, target[::-1])
    if systems.geocentric:
        return
    swap, points = [1, 0, 2][: source.shape[1]], name_points(job.points.ids, rows)
    advice = tr("The {side}'s x and y are swapped at {points}. Swap them back.")
    swapped = systems.to_fit_crs(systems.from_fit_crs(target)[:, swap])
    yield advice.format(side=tr("target"), points=points), tr("Swap"), (source, swapped)
    yield advice.format(side=tr("source"), points=points), tr("Swap"), (source[:, swap], target)


def _moving(label: str, rows: list[int], sources: np.ndarray, targets: np.ndarray) -> Remedy:
    def mended(job: Job) -> Job:
        points = job.points
        for row, source, target in zip(rows, sources, targets):
            points = moved(points, row, source, target)
        return job.with_points(points)

    return Remedy(label, mended)
