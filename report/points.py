"""The table of points."""

from __future__ import annotations

import numpy as np

from ..core.points.inputs import ControlPoints
from ..core.text import tr
from ..job.job import Result
from ..job.statuses import makers, statuses
from .measures import Measures
from .style import Column
from .tolerance import tolerance_columns


def status_titles() -> dict[str, str]:
    return {
        "ok": tr("ok"),
        "suspect": tr("suspect"),
        "rejected": tr("rejected"),
        "unchecked": tr("unchecked"),
        "held": tr("held"),
        "check": tr("check point"),
        "off": tr("off"),
    }


def maker_columns(points: ControlPoints) -> list[Column]:
    """None unless some pairs were found."""
    definition = tr("Whether you gave the pair, or Coordfit found it.")
    titles = {"you": tr("you"), "found": tr("found")}.__getitem__
    column = Column("from", tr("From"), definition, makers(points), titles, numeric=False)
    return [column] if points.found.any() else []


def identity_columns(points: ControlPoints, result: Result | None) -> list[Column]:
    """What can be said of points even when they give no fit."""
    return [
        Column("id", tr("Id"), tr("The point's name."), points.ids, numeric=False),
        Column(
            "status",
            tr("Test"),
            tr(
                "Suspect: further off than chance explains. Rejected: left out for that reason. "
                "Unchecked: an error here could go unseen. Held: met exactly. Check point: only "
                "compared with the fit."
            ),
            statuses(points, result),
            status_titles().__getitem__,
            numeric=False,
        ),
    ]


def residual_definition(result: Result) -> str:
    if result.is_bent:
        return tr(
            "The miss: where the other points put this one, on the map as it bends, minus its "
            "target."
        )
    return tr("The residual: the transformed source point minus the target point.")


def point_columns(measures: Measures) -> list[Column]:
    fit, tests, style, unit = (
        measures.fit,
        measures.result.point_tests,
        measures.style,
        measures.unit,
    )

    def lengths(
        key: str, title: str, definition: str, values: np.ndarray, expert: bool = True
    ) -> Column:
        return Column(key, f"{title} ({unit})", definition, values, measures.number, expert=expert)

    def per_axis(
        key: str, title: str, definition: str, values: np.ndarray, expert: bool = True
    ) -> list[Column]:
        return [
            lengths(f"{key}_{name}", title + axis, definition, column, expert)
            for name, axis, column in zip("xyz", measures.axes, values.T)
        ]

    def per_source_axis(key: str, title: str, definition: str, values: np.ndarray) -> list[Column]:
        return [
            Column(
                f"{key}_{axis}",
                f"{title}{axis} ({measures.source_unit})",
                definition,
                column,
                measures.source_number,
                expert=True,
            )
            for axis, column in zip("xyz", values.T)
        ]

    name, status = identity_columns(fit.points, measures.result)
    correction = tr("The correction: the adjusted coordinate minus the observed one.")
    return [
        name,
        *per_axis(
            "residual",
            "Δ",
            residual_definition(measures.result),
            measures.residuals,
            False,
        ),
        lengths(
            "length",
            tr("Length"),
            tr("The residual's length."),
            measures.lengths,
            False,
        ),
        status,
        *maker_columns(fit.points),
        *tolerance_columns(measures),
        Column(
            "p_value",
            tr("p-value"),
            tr(
                "The chance of so large a misfit without a blunder (F test). Below {level} a "
                "point is suspect; that allows for the number of points.",
                level=style.significant(tests.level, 2),
            ),
            tests.p_value,
            style.probability,
            expert=True,
        ),
        Column(
            "redundancy",
            tr("Redundancy"),
            tr(
                "How well the other points check this one, from 0 (not at all) to {d} (1 per "
                "axis).",
                d=fit.points.dimension,
            ),
            tests.redundancy,
            lambda value: style.fixed(value, 2),
            expert=True,
        ),
        lengths(
            "blunder",
            tr("Blunder"),
            tr(
                "How far the point is from where the others put it. The error may be on either "
                "side."
            ),
            np.linalg.norm(measures.on_ground(tests.blunder), axis=1),
        ),
        lengths(
            "detectable",
            tr("Detectable"),
            tr("The smallest blunder that the test would find four times out of five."),
            tests.detectable * (measures.ruler.factors if measures.ruler else 1),
        ),
        *per_source_axis("source", "", tr("The source coordinate."), fit.points.source),
        *(
            Column(
                f"target_{name}",
                f"{axis} ({measures.target_unit})",
                tr("The target coordinate."),
                column,
                measures.target_number,
                expert=True,
            )
            for name, axis, column in zip("xyz", measures.target_axes, fit.points.target.T)
        ),
        *per_source_axis("source_correction", "v", correction, fit.source_corrections),
        *per_axis(
            "target_correction",
            "v",
            correction,
            measures.on_ground(measures.result.along_local_axes(fit.target_corrections)),
        ),
    ]
