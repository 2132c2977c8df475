"""The part of a sheet that is map: what is left of it without its collar and its legends."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import CoordfitError
from ..core.text import tr

Ring = tuple[tuple[float, float], ...]  # its first corner is not repeated
Polygon = tuple[Ring, ...]  # the outline, then its holes


@dataclass(frozen=True)
class Crop:
    """In the coordinates of the source points, which for a plain scan are (column, -row).

    A place is kept if it is inside some outline, and in none of that outline's holes. So rings
    may overlap, run either way round, and reach beyond the sheet.
    """

    polygons: tuple[Polygon, ...]

    @classmethod
    def of(cls, polygons: Iterable[Iterable[Any]]) -> Crop:
        """Each polygon is a list of rings, and each ring (n, 2) corners, closed or not."""
        checked = tuple(tuple(map(_ring, rings)) for rings in polygons)
        if not (checked and all(checked)):
            raise CoordfitError(tr("The crop has no outline. Draw one, or do without a crop."))
        return cls(checked)

    @property
    def rings(self) -> list[np.ndarray]:
        """Outlines and holes alike, each (n, 2)."""
        return [np.array(ring) for polygon in self.polygons for ring in polygon]


def _ring(corners: Any) -> Ring:
    try:
        points = np.array(corners, float)[:, :2]
    except (TypeError, ValueError, IndexError):
        points = np.empty((0, 2))
    if points.shape[1:] != (2,) or not np.isfinite(points).all():
        raise CoordfitError(tr("Each corner of a crop needs two numbers."))
    points = points[(points != np.roll(points, -1, axis=0)).any(axis=1)]
    if len(points) < 3 or np.linalg.matrix_rank(points - points[0]) < 2:
        raise CoordfitError(
            tr("An outline or a hole of the crop needs three corners that are not on one line.")
        )
    return tuple((x, y) for x, y in points.tolist())
