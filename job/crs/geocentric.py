"""Between a CRS and X, Y, Z on its own ellipsoid, never with a datum shift.

The way is spelled out as PROJ steps, so that an exported pipeline is the very one that was run.
No CRS means that the coordinates are X, Y, Z already.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from . import proj
from .heights import height_axis
from .properties import crs_title, horizontal, is_geocentric, is_geographic, size_of, unit_size

_NOT_THE_PROJECTION = (
    *("+datum", "+towgs84", "+nadgrids", "+geoidgrids", "+geoid_crs"),
    *("+vunits", "+vto_meter", "+no_defs", "+type", "+wktext"),
)
# Any Earth ellipsoid gives the same directions to a few arc-seconds.
_SQUARED_AXIS_RATIO = (1 - 1 / 298.257) ** 2


def to_geocentric(points: np.ndarray, crs: str | None) -> np.ndarray:
    """(m, 2) points are taken at height 0. Infinite where PROJ cannot convert."""
    raised = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    return proj.run_steps(raised, to_geocentric_steps(crs))


def from_geocentric(points: np.ndarray, crs: str | None) -> np.ndarray:
    return proj.run_steps(points, proj.reversed_steps(to_geocentric_steps(crs)))


def to_geocentric_steps(crs: str | None) -> list[str]:
    """From easting or longitude, northing or latitude, and height."""
    return [] if crs is None or is_geocentric(crs) else list(_steps(crs))


def east_north_up(points: np.ndarray) -> np.ndarray:
    """The local axes at (m, 3) geocentric points, as the rows of (m, 3, 3)."""
    x, y, z = points.T
    longitude, latitude = np.arctan2(y, x), np.arctan2(z, _SQUARED_AXIS_RATIO * np.hypot(x, y))
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), 0 * x])
    level = np.cos(latitude)
    up = np.column_stack([level * east[:, 1], -level * east[:, 0], np.sin(latitude)])
    return np.stack([east, np.cross(up, east), up], axis=1)


@lru_cache(maxsize=16)
def _steps(crs: str) -> tuple[str, ...]:
    base = horizontal(crs)
    while "base_crs" in base:
        base = base["base_crs"]
    datum = base.get("datum") or base.get("datum_ensemble") or {}
    words = [w for w in proj.as_proj_string(crs).split() if not w.startswith(_NOT_THE_PROJECTION)]
    if "ellipsoid" not in datum or not words:
        raise CoordfitError(
            tr(
                "{crs} is not tied to an ellipsoid in a way that PROJ can write out, so it has no "
                "geocentric coordinates. Choose another CRS, or fit without the geocentric choice.",
                crs=crs_title(crs),
            )
        )
    ellipsoid = _ellipsoid(datum["ellipsoid"])
    if not any(word.startswith(("+ellps=", "+a=", "+R=")) for word in words):
        words.append(ellipsoid)
    steps = []
    if is_geographic(crs):
        name = "grad" if math.isclose(unit_size(crs), math.pi / 200) else "deg"
        steps.append(f"+proj=unitconvert +xy_in={name} +xy_out=rad")
    # Left alone, a projection in feet would take the heights in feet too.
    steps.append(f"+inv {' '.join(words)} +vto_meter={_height_unit(crs)!r}")
    return (*steps, f"+proj=cart {ellipsoid}")


def _ellipsoid(shape: dict[str, Any]) -> str:
    names = {"radius": "R", "semi_major_axis": "a", "semi_minor_axis": "b"}
    words = [f"+{name}={_metres(shape[key])!r}" for key, name in names.items() if key in shape]
    if "inverse_flattening" in shape:
        words.append(f"+rf={shape['inverse_flattening']!r}")
    return " ".join(words)


def _height_unit(crs: str) -> float:
    """In metres; 1 unless the CRS has a vertical axis that says otherwise."""
    axis = height_axis(crs)
    return size_of(axis["unit"]) if axis and axis["direction"] == "up" else 1.0


def _metres(length: Any) -> float:
    return length["value"] * size_of(length["unit"]) if isinstance(length, dict) else length
