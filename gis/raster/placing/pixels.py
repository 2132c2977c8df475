"""The way of a raster's pixels through a fit, and back."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs.properties import crs_title, is_geographic
from ....job.crs.reprojection import Reprojection
from ....job.geotransform import Raster, as_affine, is_in
from ....job.mapping import Mapping
from ....job.route import Route
from .globe import width_of_world

_STEP = 0.5  # pixels, for derivatives


class PixelMapping:
    """From a raster's pixel positions to `crs` and back, in plan. That is the fit's by default."""

    def __init__(self, raster: Raster, mapping: Mapping, crs: str | None = None) -> None:
        self.raster, self.mapping, self.crs = raster, mapping, crs or mapping.to_crs
        self.route = Route(mapping, raster.crs, raster.name)
        if self.route.entry.moves_in_plan and is_in(mapping.from_crs, raster, mapping.preference):
            self.route = Route(mapping, mapping.from_crs, raster.name)
        self.reprojects = self.route.entry.moves_in_plan
        self._exit = Reprojection.between(mapping.to_crs, self.crs, mapping.preference)
        self.is_affine = mapping.is_affine and not (self.reprojects or self._exit.moves_in_plan)
        self._to_map = as_affine(raster.geotransform)

    def __call__(self, pixels: np.ndarray) -> np.ndarray:
        return self._converted(self._exit, self.route(self.on_the_source(pixels))[:, :2])

    def on_the_source(self, pixels: np.ndarray) -> np.ndarray:
        """As the route takes them."""
        return self._at_height_0(self._to_map(pixels))

    def back(self, points: np.ndarray) -> np.ndarray:
        points = self._converted(self._exit_back, points)
        return self._as_pixels(self.route.back(self._at_height_0(points))[:, :2])

    def from_source(self, points: np.ndarray) -> np.ndarray:
        """The pixel positions of places in the coordinates of the fit's source points."""
        if self.mapping.backwards:
            return self._as_pixels(self.route.back(self._at_height_0(points))[:, :2])
        return self._as_pixels(self._converted(self.route.entry.inverse(), points))

    def sides(self, pixels: np.ndarray) -> np.ndarray:
        """Of the pixels at these (m, 2) positions after the mapping, as the rows of (m, 2, 2)."""
        here = self(pixels)
        return np.stack([self(pixels + _STEP * axis) - here for axis in np.eye(2)], 1) / _STEP

    def pixels_per_spacing(self) -> float:
        """The length over which local distortion is nearly linear."""
        if self.mapping.spacing is None:
            return math.inf
        points = self._to_map(np.array([(0, 0), (1, 0), (0, -1)]))
        corner, *others = self.route.enter(points)
        return float(self.mapping.spacing / np.linalg.norm(others - corner, axis=1).max())

    def _at_height_0(self, points: np.ndarray) -> np.ndarray:
        return np.hstack([points, np.zeros((len(points), int(self.mapping.needs_z)))])

    def _as_pixels(self, points: np.ndarray) -> np.ndarray:
        if self._full_turn:
            middle = self._to_map(self.raster.corners.mean(axis=0))[0]
            turns = np.round((points[:, 0] - middle) / self._full_turn)
            points = points - np.outer(turns, (self._full_turn, 0))
        return self._to_map.inverse()(points)

    @cached_property
    def _full_turn(self) -> float | None:
        """PROJ ends its longitudes at 180°, where those of a raster may run on."""
        systems, crs = self.mapping.systems, self.raster.crs or self.mapping.from_crs
        leaves_a_plane = self.mapping.backwards and systems.working_crs
        through_proj = self.reprojects or systems.geocentric or leaves_a_plane
        return width_of_world(crs) if through_proj and is_geographic(crs) else None

    @cached_property
    def _exit_back(self) -> Reprojection:
        return self._exit.inverse()

    def _converted(self, reprojection: Reprojection, points: np.ndarray) -> np.ndarray:
        converted = reprojection(points)
        if np.isfinite(converted).all():
            return converted
        raise CoordfitError(
            tr(
                "{name} cannot be reprojected from {source} to {target}. Check the CRSs.",
                name=self.raster.name,
                source=crs_title(reprojection.source),
                target=crs_title(reprojection.target),
            )
        )
