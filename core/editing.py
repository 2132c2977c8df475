"""Changes to control points. Each returns new points and leaves the old ones for undoing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .inputs import ControlPoints


def with_role(points: ControlPoints, rows: Sequence[int], role: str) -> ControlPoints:
    """`role` may also be "held", or "trusted": a control point that is never rejected."""
    chosen = _mask(points, rows)
    return replace(
        points,
        roles=np.where(chosen, role if role in ("check", "off") else "control", points.roles),
        held=np.where(chosen, role == "held", points.held),
        trusted=np.where(chosen, role == "trusted", points.trusted),
    )


def with_roles_of(points: ControlPoints, earlier: ControlPoints) -> ControlPoints:
    """Carry over what the user decided of points that have been read again."""
    rows = {name: row for row, name in enumerate(earlier.ids)}
    match = np.array([rows.get(name, -1) for name in points.ids])
    carried: dict[str, Any] = {
        name: np.where(match >= 0, getattr(earlier, name)[match], getattr(points, name))
        for name in ("roles", "held", "trusted")
    }
    return replace(points, **carried)


def _mask(points: ControlPoints, rows: Sequence[int]) -> np.ndarray:
    return np.isin(np.arange(len(points)), rows)
