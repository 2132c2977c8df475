"""From lengths in the plane of a fit to lengths on the ground, where the two differ."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.points.inputs import ControlPoints
from ..core.quality.likeness import strays
from .crs.area import outside_area
from .crs.geocentric import to_geocentric
from .crs.ground import ground_steps
from .crs.heights import plan_crs
from .crs.properties import is_geographic, unit_size
from .systems import Systems

TRUE_TO_SCALE = 0.01  # a plane whose scale is off by less counts as the ground
_MOST_SAMPLED = 200  # points
_SHORT = 1e4  # metres: over more, a plane's scale changes along the way
EARTH_RADIUS = 6.371e6


def plane_scales(positions: np.ndarray, crs: str | None) -> np.ndarray:
    """Lengths in the plane over those on the ground: the least and the largest at each of some of
    the positions, (m, 2). A degree counts as that of the equator. Empty if the CRS does not say."""
    steps = ground_steps(positions[:: len(positions) // _MOST_SAMPLED + 1], crs)
    steps = steps[np.isfinite(steps).all(axis=(1, 2))]
    if crs is None or not len(steps):
        return np.empty((0, 2))
    nominal = unit_size(crs) * (EARTH_RADIUS if is_geographic(crs) else 1)
    return nominal / np.maximum(np.linalg.svd(steps, compute_uv=False), 1e-9 * nominal)


@dataclass(frozen=True, eq=False)
class Ruler:
    """It measures at a fit's targets, in their unit of length; for degrees, in metres."""

    crs: str
    targets: np.ndarray  # (n, 2)
    steps: np.ndarray  # (n, 2, 2), from a move in the plane to metres east and north
    scales: np.ndarray  # see `plane_scales`

    @classmethod
    def for_fit(cls, points: ControlPoints, systems: Systems) -> Ruler | None:
        """None where the plane is true to scale, or the points cannot be meant in their CRS."""
        crs = systems.fit_crs
        if crs is None:
            return None
        some = slice(None, None, len(points) // _MOST_SAMPLED + 1)
        source, target = points.source[some], points.target[some]
        target = target[~strays(source, target)]
        scales = plane_scales(target, crs)
        if not len(scales) or (
            np.abs(scales - 1).max() <= TRUE_TO_SCALE and not is_geographic(crs)
        ):
            return None
        if outside_area(systems.from_fit_crs(target), systems.target_crs).mean() > 0.5:
            return None
        steps = ground_steps(points.target, crs)
        steps = np.where(np.isfinite(steps), steps, np.nanmedian(steps, axis=0))
        return cls(crs, points.target[:, :2], steps, scales)

    @property
    def factors(self) -> np.ndarray:
        """For a length that has no direction, at each point."""
        return np.sqrt((self.steps**2).sum(axis=(1, 2)) / 2) / self._unit

    def vectors(self, moves: np.ndarray) -> np.ndarray:
        """Of one move from each target, along east and north. Heights stay as they are."""
        metres = np.einsum("nij,nj->ni", self.steps, moves[:, :2])
        lengths = np.hypot(*metres.T)
        long = lengths > _SHORT
        if long.any():
            arcs = self._arcs(self.targets[long], self.targets[long] + moves[long, :2])
            metres[long] *= np.where(np.isfinite(arcs), arcs / lengths[long], 1)[:, None]
        return np.hstack([metres / self._unit, moves[:, 2:]])

    @property
    def _unit(self) -> float:
        return 1.0 if is_geographic(self.crs) else unit_size(self.crs)

    def _arcs(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """NaN where an end is off the Earth."""
        start, end = (to_geocentric(side, plan_crs(self.crs)) for side in (starts, ends))
        with np.errstate(invalid="ignore"):
            chords = np.linalg.norm(end - start, axis=1)
            return 2 * EARTH_RADIUS * np.arcsin(chords / (2 * EARTH_RADIUS))
