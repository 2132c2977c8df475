"""The fit against the user's tolerance."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.text import tr
from ..measures import Measures
from ..tolerance import judgement
from .finding import Finding


def exceeded(measures: Measures) -> Iterator[Finding]:
    judged = judgement(measures)
    if judged is None or judged.passed:
        return
    if not judged.judged.any():
        text = tr("Nothing tests the tolerance: the fit meets its points exactly, right or wrong.")
        yield Finding(text, advice=tr("Add points, or check points."))
        return
    text = tr(
        "The tolerance of {limit} is exceeded at {points}, by a miss of up to {miss}.",
        limit=judged.limit,
        points=measures.fit.points.name(judged.beyond),
        miss=measures.length(judged.misses[judged.worst]),
    )
    advice = tr("Measure again there. If that is right, the source is not as good as the limit.")
    yield Finding(text, point=judged.worst, advice=advice)
