"""The precision that was estimated for each group of points."""

from __future__ import annotations

import numpy as np

from ..core.points.groups import group_title, numbered
from ..core.text import tr
from .measures import Measures
from .style import BLANK, Column


def group_columns(measures: Measures) -> list[Column]:
    """No columns if there are no groups."""
    fit, style = measures.fit, measures.style
    if not fit.groups:
        return []
    labels, places = numbered(fit.points.groups)
    groups = [fit.groups[label] for label in labels]
    mean_variances = np.bincount(places, _variances_per_axis(measures)) / np.bincount(places)
    sigmas = [measures.typical(sigma) for sigma in np.sqrt(mean_variances).tolist()]

    def digits(value: float | None, count: int = 3) -> str:
        return BLANK if value is None else style.significant(value, count)

    def span(interval: tuple[float, float] | None) -> str:
        if interval is None:
            return tr("too small to tell")
        return tr(" to ").join(digits(end, 2) for end in interval)

    return [
        Column("group", tr("Group"), "", [*map(group_title, labels)], numeric=False),
        Column(
            "count",
            tr("Points"),
            tr("Those that the group's factor rests on: control points without gross errors."),
            [group.count for group in groups],
        ),
        Column(
            "sigma",
            f"σ ({measures.unit})",
            tr("The estimated standard deviation of a pair along one axis, both sides together."),
            sigmas,
            digits,
        ),
        Column(
            "factor",
            tr("Factor"),
            tr(
                "On the standard deviations that were stated for the group, or on 1 if none were. "
                "It is estimated from the residuals, as a variance component."
            ),
            [group.factor for group in groups],
            digits,
        ),
        Column(
            "factor_std",
            "±",
            tr("The standard deviation of the group's factor."),
            [group.std for group in groups],
            lambda std: digits(std, 2),
        ),
        Column(
            "interval",
            tr("95 % range"),
            tr("In which the group's true factor lies."),
            [group.interval for group in groups],
            span,
        ),
    ]


def _variances_per_axis(measures: Measures) -> np.ndarray:
    """Of each point's residual, were the transformation exact."""
    points = measures.fit.points
    blocks = points.precision.covariance(len(points), points.dimension).per_point()
    return np.trace(blocks.misclosure_variance(measures.fit.slopes)) / points.dimension
