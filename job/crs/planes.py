"""The planes in which given targets could be fitted. All keep the targets' own longitudes and
latitudes, so that no datum shift slips in."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.text import tr
from . import proj
from .ground import area_scale
from .heights import plan_crs
from .properties import horizontal, is_geographic, unit_size

_ROUND_TRIP = 1e-7  # degrees, about a centimetre
_LEAST_CONE = 2.0  # degrees of latitude: nearer the equator, a cone is Mercator's cylinder
_POLAR = 45.0  # degrees of latitude
# On an ellipsoid, PROJ's versions differ by 25 km on the plate carrée, which would move a saved
# fit. They agree on a sphere, and take its degrees as those of WGS 84, but of no other datum.
_SPHERE = "+proj=longlat +R=6378137 +type=crs"


@dataclass(frozen=True, eq=False)
class Plane:
    """`crs_title(plane.crs)` is its readable name."""

    kind: str  # "utm", "degrees", or PROJ's name of the projection
    crs: str
    targets: np.ndarray  # (n, 2), in this plane

    @property
    def area_scale(self) -> np.ndarray:
        """At each target: square units of the plane per square metre of ground."""
        return area_scale(self.targets, self.crs)


class _Centre(NamedTuple):
    longitude: float
    latitude: float


def candidate_planes(crs: str, targets: np.ndarray) -> list[Plane]:
    """For (n, 2 or more) targets in `crs`: their UTM zone first, then plain degrees, then the
    usual projections centred on them. A plane that cannot hold every target is left out."""
    globe = _Globe(crs, targets)
    planes = [globe.plane("utm", globe.utm_zone()), globe.plane("degrees", globe.crs)]
    for centre in globe.centres():
        kinds = [kind for kind in _projections(centre) if kind != "eqc" or globe.is_wgs84]
        planes += [globe.centred(kind, centre) for kind in kinds]
    return [plane for plane in planes if globe.returns_from(plane)]


def utm_zone(crs: str, targets: np.ndarray) -> str:
    """The zone of the middle of `targets`, which are in `crs`."""
    return _Globe(crs, targets).utm_zone()


def lies_near_one_zone(crs: str, targets: np.ndarray) -> bool:
    """Whether all lie in their UTM zone or the nearer halves of its neighbours, which keep their
    width towards the poles."""
    globe = _Globe(crs, targets)
    longitude, latitude = globe.degrees.T
    apart = np.abs((longitude - (6 * globe.zone - 183) + 180) % 360 - 180)
    on_the_ground = np.sin(np.radians(np.minimum(apart, 90))) * np.cos(np.radians(latitude))
    return bool(((apart <= 6) | (on_the_ground <= np.radians(3))).all())


def _projections(centre: _Centre) -> dict[str, tuple[str, str]]:
    """By PROJ's name: a title, and what centres the projection besides its meridian."""
    origin, true_scale = f"+lat_0={centre.latitude}", f"+lat_ts={centre.latitude}"
    azimuthal = {
        "stere": (tr("Stereographic"), origin),
        "laea": (tr("Azimuthal equal-area"), origin),
    }
    if abs(centre.latitude) == 90:
        return azimuthal
    cone = {"lcc": (tr("Lambert conic"), f"{origin} +lat_1={centre.latitude}")}
    return {
        "merc": (tr("Mercator"), true_scale),
        "eqc": (tr("Plate carrée"), true_scale),
        "tmerc": (tr("Transverse Mercator"), origin),
        **azimuthal,
        **(cone if abs(centre.latitude) >= _LEAST_CONE else {}),
        "poly": (tr("Polyconic"), origin),
        "sinu": (tr("Sinusoidal"), ""),
    }


class _Globe:
    """The targets in longitude and latitude on their own datum."""

    def __init__(self, crs: str, targets: np.ndarray) -> None:
        self.definition = _geographic_base(horizontal(crs))
        self.crs, self.positions = crs, targets[:, :2]
        if not is_geographic(crs) or "base_crs" in horizontal(crs):
            self.crs = proj.as_wkt(json.dumps(self.definition))
            self.positions = proj.convert(self.positions, plan_crs(crs), self.crs)
        self.degrees = self._in_degrees(self.positions)

    @property
    def zone(self) -> int:
        longitude = np.angle(np.exp(1j * np.radians(self.degrees[:, 0])).sum(), deg=True)
        return int((longitude + 180) // 6) % 60 + 1

    @property
    def is_wgs84(self) -> bool:
        return self.definition["name"] in ("WGS 84", "WGS 84 (CRS84)")

    def utm_zone(self) -> str:
        code = f"EPSG:{(32700 if self.degrees[:, 1].mean() < 0 else 32600) + self.zone}"
        if self.is_wgs84:
            return code
        return self._projected(code, proj.definition(code)["conversion"]["name"], self.definition)

    def centres(self) -> Iterator[_Centre]:
        """Where the points ring the globe, it is open which meridian a map was cut along."""
        longitudes, latitudes = np.sort(self.degrees[:, 0] % 360), self.degrees[:, 1]
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        across_widest_gap = longitudes[gaps.argmax()] + gaps.max() / 2 + 180
        latitude = (latitudes.min() + latitudes.max()) / 2
        centres = [(across_widest_gap, latitude)]
        if gaps.max() < 180:
            centres.append(((self.degrees[:, 0].min() + self.degrees[:, 0].max()) / 2, latitude))
            if abs(latitude) > _POLAR:
                centres.append((0, np.copysign(90, latitude)))
        rounded = ((round((x + 180) % 360 - 180, 2), round(y, 2)) for x, y in centres)
        return (_Centre(float(x), float(y)) for x, y in dict.fromkeys(rounded))

    def centred(self, kind: str, centre: _Centre) -> Plane:
        title, centring = _projections(centre)[kind]
        pattern = f"+proj={kind} +lon_0={centre.longitude} {centring} +datum=WGS84 +type=crs"
        name = tr(
            "{projection} at {latitude:g}° {north}, {longitude:g}° {east}",
            projection=title,
            latitude=abs(centre.latitude),
            north="S" if centre.latitude < 0 else "N",
            longitude=abs(centre.longitude),
            east="W" if centre.longitude < 0 else "E",
        )
        base = proj.definition(_SPHERE) if kind == "eqc" else self.definition
        return self.plane(kind, self._projected(pattern, name, base))

    def plane(self, kind: str, crs: str) -> Plane:
        same = crs == self.crs
        return Plane(
            kind, crs, self.positions if same else proj.convert(self.positions, self.crs, crs)
        )

    def returns_from(self, plane: Plane) -> bool:
        if not np.isfinite(plane.targets).all():
            return False
        back = self._in_degrees(proj.convert(plane.targets, plane.crs, self.crs))
        with np.errstate(invalid="ignore"):
            miss = (back - self.degrees + 180) % 360 - 180
        miss[:, 0] *= np.cos(np.radians(self.degrees[:, 1]))
        return bool((np.abs(miss) < _ROUND_TRIP).all())

    def _in_degrees(self, positions: np.ndarray) -> np.ndarray:
        return positions * (unit_size(self.crs) / np.radians(1))

    def _projected(self, pattern: str, name: str, base: dict[str, Any]) -> str:
        """The projection of the CRS `pattern`, on the geographic CRS `base`."""
        model = proj.definition(pattern)
        definition = {
            "type": "ProjectedCRS",
            "name": f"{self.definition['name']} / {name}",
            "base_crs": base,
            "conversion": {**model["conversion"], "name": name},
            "coordinate_system": model["coordinate_system"],
        }
        return proj.as_wkt(json.dumps(definition))


def _geographic_base(definition: dict[str, Any]) -> dict[str, Any]:
    while "base_crs" in definition:
        definition = definition["base_crs"]
    return {**definition, "type": "GeographicCRS"}
