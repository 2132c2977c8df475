"""Doubts about single points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...core.points.editing import with_role
from ...core.text import tr
from ..measures import Measures
from .finding import Finding, Remedy


def leaving_out(rows: Sequence[int]) -> Remedy:
    return Remedy(
        tr("Leave out"), lambda job: replace(job, points=with_role(job.points, rows, "off"))
    )


def suspects(measures: Measures) -> Iterator[Finding]:
    fit, tests = measures.fit, measures.fit.point_tests
    rows = tests.worst_first(tests.suspect & fit.used)
    if not len(rows):
        return
    worst = int(rows[0])
    text = tr(
        "Point {id} is {distance} off.",
        id=fit.points.ids[worst],
        distance=measures.rough_length(float(np.linalg.norm(tests.blunder[worst]))),
    )
    if len(rows) > 1:
        text += " " + tr("{count} points are suspect in all.", count=len(rows))
    yield Finding(text, point=worst, remedy=leaving_out([worst]))


def failed_checks(measures: Measures) -> Iterator[Finding]:
    points = measures.fit.points
    failed = measures.fit.point_tests.suspect & (points.roles == "check")
    if failed.any():
        text = tr(
            "The fit misses check {points} by more than chance explains.",
            points=points.name(failed),
        )
        yield Finding(text, point=int(failed.argmax()))


def unchecked(measures: Measures) -> Iterator[Finding]:
    fit, tests = measures.fit, measures.fit.point_tests
    uncontrolled = tests.uncontrolled & ~fit.held
    if np.isnan(tests.p_value[fit.used]).all():
        yield Finding(
            tr("Too few points to test: an error in any of them would go unseen. Add more.")
        )
    elif uncontrolled.any():
        text = tr(
            "Nothing checks {points}: an error there could go unseen. Add a point nearby.",
            points=fit.points.name(uncontrolled),
        )
        yield Finding(text, point=int(uncontrolled.argmax()))
