"""What a transformation acts on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .crs import proj
from .crs.geocentric import east_north_up, from_geocentric, to_geocentric
from .crs.properties import is_geocentric


@dataclass(frozen=True)
class Systems:
    """A CRS is an authority code or WKT; None means that there is none.

    "Fit" coordinates are those that the matrix, the control points and the residuals are in.
    """

    source_name: str = ""
    target_name: str = ""
    source_crs: str | None = None
    target_crs: str | None = None
    working_crs: str | None = None  # where the fit is made, if not in the target's CRS
    source_space: str = "map"  # or "pixel": (column, -row)
    source_geotransform: tuple[float, ...] | None = None
    geocentric: bool = False  # the fit is made in X, Y, Z on each side's own ellipsoid
    source_z_field: str = ""  # where a layer kept the heights, if not in its geometry
    target_z_field: str = ""

    @property
    def fit_crs(self) -> str | None:
        """Of the targets' fit coordinates, unless they are geocentric."""
        return None if self.geocentric else self.working_crs or self.target_crs

    @property
    def map_crs(self) -> str | None:
        """In which to draw the targets."""
        if not self.geocentric:
            return self.fit_crs
        flat = self.target_crs and not is_geocentric(self.target_crs)
        return self.target_crs if flat else "EPSG:4326"

    @property
    def joins_datums(self) -> bool:
        """Whether the fit coordinates are known to be geocentric on both sides."""
        return self.geocentric or all(map(is_geocentric, (self.source_crs, self.target_crs)))

    def source_to_fit(self, sources: np.ndarray) -> np.ndarray:
        return to_geocentric(sources, self.source_crs) if self.geocentric else sources

    def source_from_fit(self, points: np.ndarray) -> np.ndarray:
        return from_geocentric(points, self.source_crs) if self.geocentric else points

    def to_fit_crs(self, targets: np.ndarray) -> np.ndarray:
        if self.geocentric:
            return to_geocentric(targets, self.target_crs)
        return proj.convert_in_plan(targets, self.target_crs, self.working_crs)

    def from_fit_crs(self, points: np.ndarray) -> np.ndarray:
        if self.geocentric:
            return from_geocentric(points, self.target_crs)
        return proj.convert_in_plan(points, self.working_crs, self.target_crs)

    def on_map(self, points: np.ndarray) -> np.ndarray:
        """Fit coordinates as (m, 2) in `map_crs`."""
        return (from_geocentric(points, self.map_crs) if self.geocentric else points)[:, :2]

    def moved_on_map(self, points: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """As `on_map`, after moves east and north, (m, k, 2), from each point; (m, k, 2)."""
        moved = points[:, None] + offsets @ self.axes_at(points)[:, :2]
        return self.on_map(moved.reshape(-1, points.shape[1])).reshape(offsets.shape)

    def axes_at(self, points: np.ndarray) -> np.ndarray:
        """The rows of (m, d, d) are the axes that a reader thinks in: east, north and up."""
        count, d = points.shape
        if self.geocentric:
            return east_north_up(points)
        return np.broadcast_to(np.eye(d), (count, d, d))
