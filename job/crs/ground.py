"""How lengths in a CRS's plane compare with lengths on the ground, that is, on its ellipsoid."""

from __future__ import annotations

import numpy as np

from ...core.errors import CoordfitError
from .geocentric import east_north_up, to_geocentric
from .heights import plan_crs
from .properties import is_geocentric, is_geographic

_STEP, _STEP_IN_DEGREES = 1.0, 1e-5


def ground_steps(points: np.ndarray, crs: str | None) -> np.ndarray:
    """At (m, 2 or more) points, the (m, 2, 2) matrices that turn a small move in the plane into
    metres east and north. NaN where the CRS does not say."""
    plan, unknown = points[:, :2], np.full((len(points), 2, 2), np.nan)
    if crs is None or is_geocentric(crs):
        return unknown
    # Towards the origin, so that no step passes a pole.
    steps = -np.copysign(_STEP_IN_DEGREES if is_geographic(crs) else _STEP, plan)
    visited = np.vstack([plan, plan + steps * (1, 0), plan + steps * (0, 1)])
    try:
        in_space = to_geocentric(visited, plan_crs(crs)).reshape(3, -1, 3)
    except CoordfitError:
        return unknown
    start, *ends = np.where(np.isfinite(in_space), in_space, np.nan)
    moves = np.stack([end - start for end in ends], axis=2) / steps[:, None, :]
    return east_north_up(start)[:, :2] @ moves


def area_scale(points: np.ndarray, crs: str | None) -> np.ndarray:
    """Square units of the plane per square metre of ground, (m,); NaN where it is unknown."""
    (a, b), (c, d) = ground_steps(points, crs).transpose(1, 2, 0)
    with np.errstate(divide="ignore"):
        return 1 / np.abs(a * d - b * c)
