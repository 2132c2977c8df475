"""Where a CRS's plane ends though the Earth goes on: at the antimeridian and at the poles."""

from __future__ import annotations

import math

import numpy as np

from ....job.crs import proj
from ....job.crs.properties import is_geographic
from ....job.crs.references import gdal_reference


def width_of_world(crs: str | None) -> float | None:
    """In its own units, along the equator. It means something only for a cylindrical one."""
    reference = gdal_reference(crs)
    if reference is None or not (reference.IsGeographic() or reference.IsProjected()):
        return None
    full_turn = round(2 * math.pi / reference.GetAngularUnits(), 6)
    if reference.IsGeographic():
        return float(full_turn)
    base = reference.CloneGeogCS().ExportToWkt(["FORMAT=WKT2_2019"])
    eastings = proj.convert(np.array([(0.0, 0), (1, 0), (2, 0)]), base, str(crs))[:, 0]
    if not np.isfinite(eastings).all():
        return None
    return float(np.abs(np.diff(eastings)).min() * full_turn)  # one step may cross the cut


def latitude_of_pole(crs: str | None) -> float:
    """Infinite for a CRS that has no latitudes."""
    return float(width_of_world(crs) or 0) / 4 if is_geographic(crs) else math.inf


def in_one_piece(points: np.ndarray, width: float) -> np.ndarray:
    """Those beyond the antimeridian moved round the world, if they then lie closer together."""
    eastings = np.sort(points[:, 0])
    gaps = np.diff(eastings)
    if gaps.max() <= width - np.ptp(eastings):
        return points
    is_beyond = points[:, 0] <= eastings[gaps.argmax()]
    return points + np.outer(is_beyond, (width, 0))


def is_torn(ring: np.ndarray) -> bool:
    """Whether a dense ring jumps from one edge of the map to the other."""
    steps = np.abs(ring - np.roll(ring, 1, axis=0))
    return bool(steps.max() > 0.9 * np.ptp(ring, axis=0).max())
