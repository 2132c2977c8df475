"""Changes to a crop. Corners are numbered through all rings; a side as the corner before it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .crop import Crop

_Rings = list[list[list[Any]]]


def corners_of(crop: Crop | None) -> np.ndarray:
    return np.vstack(crop.rings) if crop else np.zeros((0, 2))


def middles_of(crop: Crop | None) -> np.ndarray:
    """Of the sides."""
    middles = [(ring + np.roll(ring, -1, axis=0)) / 2 for ring in (crop.rings if crop else [])]
    return np.vstack(middles) if middles else np.zeros((0, 2))


def with_ring(crop: Crop | None, corners: np.ndarray) -> Crop:
    """A hole if it starts on the map, and else one more outline, as for an inset."""
    polygons = _listed(crop)
    owners = [rings for rings in polygons if _keeps(rings, corners[0])]
    for rings in owners:
        rings.append(list(corners))
    return Crop.of(polygons if owners else [*polygons, [corners]])


def with_corner_at(crop: Crop, number: int, place: np.ndarray) -> Crop:
    polygons, (polygon, ring, corner) = _listed(crop), _address(crop, number)
    polygons[polygon][ring][corner] = place
    return Crop.of(polygons)


def with_corner_after(crop: Crop, number: int, place: np.ndarray) -> Crop:
    polygons, (polygon, ring, corner) = _listed(crop), _address(crop, number)
    polygons[polygon][ring].insert(corner + 1, place)
    return Crop.of(polygons)


def without_corner(crop: Crop, number: int) -> Crop:
    polygons, (polygon, ring, corner) = _listed(crop), _address(crop, number)
    del polygons[polygon][ring][corner]
    return Crop.of(polygons)


def without_ring(crop: Crop, number: int) -> Crop | None:
    """That of this corner. An outline takes its holes along."""
    polygons, (polygon, ring, _) = _listed(crop), _address(crop, number)
    if ring:
        del polygons[polygon][ring]
    else:
        del polygons[polygon]
    return Crop.of(polygons) if polygons else None


def is_of_a_hole(crop: Crop, number: int) -> bool:
    return _address(crop, number)[1] > 0


def _listed(crop: Crop | None) -> _Rings:
    return [[list(ring) for ring in rings] for rings in (crop.polygons if crop else ())]


def _address(crop: Crop, number: int) -> tuple[int, int, int]:
    def addresses() -> Iterator[tuple[int, int, int]]:
        for polygon, rings in enumerate(crop.polygons):
            for ring, corners in enumerate(rings):
                yield from ((polygon, ring, corner) for corner in range(len(corners)))

    return list(addresses())[number]


def _keeps(rings: list[list[Any]], place: np.ndarray) -> bool:
    outline, *holes = (_encloses(np.array(ring), place) for ring in rings)
    return outline and not any(holes)


def _encloses(ring: np.ndarray, place: np.ndarray) -> bool:
    """By the number of sides that cross the ray from it to the right."""
    (x, y), (next_x, next_y) = (ring - place).T, np.roll(ring - place, -1, axis=0).T
    crossing = ((y > 0) != (next_y > 0)) & ((x * next_y - next_x * y > 0) == (next_y > y))
    return bool(crossing.sum() % 2)
