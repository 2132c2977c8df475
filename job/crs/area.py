"""Whether points lie where their CRS is used."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.errors import CoordfitError
from ...core.points.inputs import ControlPoints
from . import proj
from .heights import plan_crs
from .properties import horizontal, is_geocentric, is_geographic, unit_size

_KM_PER_DEGREE = 111.2
# Countries use one UTM zone or one datum well past its bounds, and maps show the neighbours.
_MARGIN_SHARE = 0.5  # of the side of a square as large as the area
_MARGIN_KM = (120.0, 900.0)


class _Area(NamedTuple):
    """In degrees. It may cross the antimeridian."""

    west: float
    width: float
    south: float
    north: float

    def km_from(self, degrees: np.ndarray) -> np.ndarray:
        longitude, latitude = degrees.T
        from_middle = np.abs((longitude - self.west - self.width / 2 + 180) % 360 - 180)
        across = np.maximum(from_middle - self.width / 2, 0) * np.cos(np.radians(latitude))
        along = latitude - np.clip(latitude, self.south, self.north)
        return _KM_PER_DEGREE * np.hypot(across, along)

    @property
    def margin_km(self) -> float:
        width = self.width * np.cos(np.radians((self.south + self.north) / 2))
        side = _KM_PER_DEGREE * np.sqrt(width * (self.north - self.south))
        return float(np.clip(_MARGIN_SHARE * side, *_MARGIN_KM))


def outside_area(points: np.ndarray, crs: str | None) -> np.ndarray:
    """Of (m, 2 or more) points, easting or longitude first, which cannot be meant in `crs`.

    A CRS that states no area, a geocentric one and none at all rule out only impossible degrees.
    """
    plan = np.asarray(points, float)[:, :2]
    outside = np.zeros(len(plan), bool)
    if crs is None or is_geocentric(crs):
        return outside
    if is_geographic(crs):
        outside = beyond_degrees(plan, crs)
    area = _area(crs)
    if area is None:
        return outside
    degrees = proj.convert(plan, plan_crs(crs), "EPSG:4326")
    with np.errstate(invalid="ignore"):
        return outside | ~(area.km_from(degrees) <= area.margin_km)


def inside_if_swapped(points: np.ndarray, crs: str | None) -> np.ndarray:
    """Which points lie outside the area, and would not with their first two axes swapped."""
    outside = outside_area(points, crs)
    return outside & ~outside_area(points[:, 1::-1], crs) if outside.any() else outside


def beyond_degrees(points: np.ndarray, crs: str) -> np.ndarray:
    """Which points are no longitude and latitude at all, in a geographic CRS's own unit."""
    quarter = np.pi / 2 / unit_size(crs)
    return (np.abs(points[:, :2]) > np.array([4, 1]) * quarter * (1 + 1e-12)).any(axis=1)


def look_like_degrees(points: ControlPoints) -> bool:
    """The targets: small numbers with decimals, from a source with much larger ones."""
    source, target = points.source[:, :2], points.target[:, :2]
    shrunk = np.ptp(source, axis=0).max() > 50 * np.ptp(target, axis=0).max()
    return bool(shrunk and (np.abs(target) <= (180, 90)).all() and (target % 1).any())


@lru_cache(maxsize=64)
def _area(crs: str) -> _Area | None:
    definition = horizontal(crs)
    code = definition.get("id")
    if code and "bbox" not in definition:  # WKT 1 and the parts of a compound CRS have only a code
        with suppress(CoordfitError):
            definition = horizontal(f"{code['authority']}:{code['code']}")
    boxes = [use["bbox"] for use in definition.get("usages", [definition]) if "bbox" in use]
    areas = [
        _Area(
            west=box["west_longitude"],
            width=(box["east_longitude"] - box["west_longitude"]) % 360 or 360,
            south=box["south_latitude"],
            north=box["north_latitude"],
        )
        for box in boxes
    ]
    return max(areas, key=lambda area: area.width * (area.north - area.south), default=None)
