"""The table of points."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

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
    name, status = identity_columns(measures.fit.points, measures.result)
    residual = residual_definition(measures.result)
    return [
        name,
        *_per_axis(measures, "residual", "Δ", residual, measures.residuals),
        _lengths(measures, "length", tr("Length"), tr("The residual's length."), measures.lengths),
        status,
        *maker_columns(measures.fit.points),
        *tolerance_columns(measures),
        *(
            replace(column, expert=True)
            for column in (*_test_columns(measures), *_coordinate_columns(measures))
        ),
    ]


def _test_columns(measures: Measures) -> list[Column]:
    tests, style = measures.result.point_tests, measures.style
    p_value = tr(
        "The chance of so large a misfit without a blunder (F test). Below {level} a point is "
        "suspect; that allows for the number of points.",
        level=style.significant(tests.level, 2),
    )
    redundancy = tr(
        "How well the other points check this one, from 0 (not at all) to {d} (1 per axis).",
        d=measures.fit.points.dimension,
    )
    blunder = tr(
        "How far the point is from where the others put it. The error may be on either side."
    )
    detectable = tr("The smallest blunder that the test would find four times out of five.")
    blunders = np.linalg.norm(measures.on_ground(tests.blunder), axis=1)
    smallest = tests.detectable * (measures.ruler.factors if measures.ruler else 1)
    two_decimals = partial(style.fixed, decimals=2)
    return [
        Column("p_value", tr("p-value"), p_value, tests.p_value, style.probability),
        Column("redundancy", tr("Redundancy"), redundancy, tests.redundancy, two_decimals),
        _lengths(measures, "blunder", tr("Blunder"), blunder, blunders),
        _lengths(measures, "detectable", tr("Detectable"), detectable, smallest),
    ]


def _coordinate_columns(measures: Measures) -> list[Column]:
    """Of both sides, and then their corrections."""
    fit, target = measures.fit, tr("The target coordinate.")
    correction = tr("The correction: the adjusted coordinate minus the observed one.")
    corrections = measures.on_ground(measures.result.along_local_axes(fit.target_corrections))
    titles = [f"{axis} ({measures.target_unit})" for axis in measures.target_axes]
    return [
        *_per_source_axis(measures, "source", "", tr("The source coordinate."), fit.points.source),
        *(
            Column(f"target_{name}", title, target, column, measures.target_number)
            for name, title, column in zip("xyz", titles, fit.points.target.T)
        ),
        *_per_source_axis(measures, "source_correction", "v", correction, fit.source_corrections),
        *_per_axis(measures, "target_correction", "v", correction, corrections),
    ]


def _lengths(
    measures: Measures, key: str, title: str, definition: str, values: np.ndarray
) -> Column:
    return Column(key, f"{title} ({measures.unit})", definition, values, measures.number)


def _per_axis(
    measures: Measures, key: str, title: str, definition: str, values: np.ndarray
) -> list[Column]:
    return [
        _lengths(measures, f"{key}_{name}", title + axis, definition, column)
        for name, axis, column in zip("xyz", measures.axes, values.T)
    ]


def _per_source_axis(
    measures: Measures, key: str, title: str, definition: str, values: np.ndarray
) -> list[Column]:
    unit, printed = measures.source_unit, measures.source_number
    return [
        Column(f"{key}_{axis}", f"{title}{axis} ({unit})", definition, column, printed)
        for axis, column in zip("xyz", values.T)
    ]
