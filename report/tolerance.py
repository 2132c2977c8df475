"""The fit against a user's rules: their tolerance, and the accuracy at check points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.quality.accuracy import FEWEST_CHECK_POINTS, Accuracy
from ..core.text import tr
from .measures import Measures
from .style import BLANK, Column, Figure


@dataclass(frozen=True, eq=False)
class Judgement:
    limit: str  # as it is printed
    misses: np.ndarray  # (n,), on the ground
    judged: np.ndarray  # (n,)
    beyond: np.ndarray  # (n,), of those judged

    @property
    def passed(self) -> bool:
        return bool(self.judged.any() and not self.beyond.any())

    @property
    def worst(self) -> int:
        return int(np.where(self.judged, self.misses, -1).argmax())


def judgement(measures: Measures) -> Judgement | None:
    """None without a tolerance. A point that the fit is bound to meet proves nothing."""
    fit, limit = measures.fit, measures.fit.settings.tolerance
    if limit is None or not measures.result.is_complete:
        return None
    misses = np.linalg.norm(_misses(measures), axis=1)
    judged = (fit.used & ~fit.held & (fit.redundancy > 0)) | (fit.points.roles == "check")
    printed = f"{measures.style.exact(limit)} {measures.unit}"
    return Judgement(printed, misses, judged, judged & ~(misses <= limit))


def accuracy(measures: Measures) -> Accuracy | None:
    checks = measures.fit.points.roles == "check"
    return Accuracy.of(_misses(measures)[checks]) if checks.any() else None


def outcome(judged: Judgement) -> str:
    if not judged.judged.any():
        return tr("tolerance {limit} not tested", limit=judged.limit)
    text = tr("tolerance {limit} met") if judged.passed else tr("tolerance {limit} NOT met")
    return text.format(limit=judged.limit)


def tolerance_columns(measures: Measures) -> list[Column]:
    judged = judgement(measures)
    if judged is None:
        return []
    titles = np.select([judged.beyond, judged.judged], [tr("FAIL"), tr("pass")], BLANK)
    columns = [Column("tolerance", tr("Tolerance"), _rule(measures), titles, numeric=False)]
    if measures.result.local and measures.result.local.pins:  # else it is the residual's length
        title = tr("Miss") + f" ({measures.unit})"
        columns.insert(0, Column("miss", title, _rule(measures), judged.misses, measures.number))
    return columns


def rule_figures(measures: Measures) -> list[Figure]:
    judged, found = judgement(measures), accuracy(measures)
    figures = [_tolerance_figure(measures, judged)] if judged else []
    return figures + ([_accuracy_figure(measures, found)] if found else [])


def _tolerance_figure(measures: Measures, judged: Judgement) -> Figure:
    text = tr("{limit}: not tested", limit=judged.limit)
    if judged.judged.any():
        text = tr(
            "{limit}: {outcome}. {within} of {count} points are within it; the largest miss is "
            "{miss}, at point {id}.",
            limit=judged.limit,
            outcome=tr("passed") if judged.passed else tr("FAILED"),
            within=(judged.judged & ~judged.beyond).sum(),
            count=judged.judged.sum(),
            miss=measures.length(judged.misses[judged.worst]),
            id=measures.fit.points.ids[judged.worst],
        )
    return Figure(tr("Tolerance"), text, _rule(measures))


def _accuracy_figure(measures: Measures, found: Accuracy) -> Figure:
    parts = [tr("{length} horizontal", length=measures.length(found.horizontal))]
    if found.vertical is not None:
        parts.append(tr("{length} vertical", length=measures.length(found.vertical)))
    sentences = [", ".join(parts) + "."]
    if found.count < FEWEST_CHECK_POINTS:
        text = tr("The standard asks for {fewest} check points; this fit has {count}.")
        sentences.append(text.format(fewest=FEWEST_CHECK_POINTS, count=found.count))
    if not found.is_round:
        sentences.append(tr("The axes differ too much for its formula, so the radius is exact."))
    definition = tr(
        "By the National Standard for Spatial Data Accuracy, from the RMSE per axis at the check "
        "points: 2.4477 times the mean of the two horizontal ones, which is 1.7308 times the "
        "horizontal RMSE if they are equal, and 1.96 times the vertical one."
    )
    return Figure(tr("Accuracy at 95 % (NSSDA)"), " ".join(sentences), definition)


def _rule(measures: Measures) -> str:
    if _is_bent(measures):
        return tr(
            "The fit passes if it misses no point in use and no check point by more than the "
            "limit. Local distortion bends towards each point, so a point's miss is that of its "
            "prediction from all the others."
        )
    return tr(
        "The fit passes if no residual of a point in use or of a check point is longer than the "
        "limit. Points that are left out or held are not judged."
    )


def _is_bent(measures: Measures) -> bool:
    return bool(measures.result.local and measures.result.local.fields)


def _misses(measures: Measures) -> np.ndarray:
    """Of the transformation as it is applied; (n, d), on the ground."""
    fit, local = measures.fit, measures.result.local
    if local is None or not local.fields:
        return measures.residuals
    misses = local(fit.points.source) - fit.points.target
    predicted = (local.point_tests or fit.point_tests).leave_one_out
    return measures.on_ground(np.where(fit.used[:, None], predicted, misses))
