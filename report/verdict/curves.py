"""Doubts about a projective or polynomial model."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.curved.limits import limit_warnings
from ...core.curved.transformation import CurvedTransformation
from ..measures import Measures
from .finding import Finding


def near_limit(measures: Measures) -> Iterator[Finding]:
    fit = measures.fit
    if isinstance(fit.transformation, CurvedTransformation):
        yield from map(Finding, limit_warnings(fit.transformation, fit.points.source[fit.used]))
