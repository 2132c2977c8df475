"""The north-up grid of a resampled raster, and where in the source its cells come from."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs import proj
from ...job.crs.properties import crs_title
from ...job.geotransform import Geotransform, Raster, as_affine, is_in
from ...job.mapping import Mapping
from .files import require_writable_size

_OUTLINE_STEPS = 1024


class PixelMapping:
    """From a raster's pixel positions to `mapping.to_crs` and back, in plan."""

    def __init__(self, raster: Raster, mapping: Mapping) -> None:
        self.raster, self.mapping = raster, mapping
        self.reprojects = not is_in(mapping.from_crs, raster)
        self.is_affine = mapping.is_affine and not self.reprojects
        self._to_map = as_affine(raster.geotransform)

    def __call__(self, pixels: np.ndarray) -> np.ndarray:
        points = self._reproject(self._to_map(pixels), self.raster.crs, self.mapping.from_crs)
        return _in_plan(self.mapping, points)

    def back(self, points: np.ndarray) -> np.ndarray:
        points = _in_plan(self.mapping.inverse(), points)
        return self._to_map.inverse()(
            self._reproject(points, self.mapping.from_crs, self.raster.crs)
        )

    def central_pixel(self) -> np.ndarray:
        """Its two sides after the mapping, as rows."""
        corner, *others = self(self.raster.corners.mean(axis=0) + np.array([(0, 0), *np.eye(2)]))
        return np.array(others) - corner

    def pixels_per_spacing(self) -> float:
        """The length over which local distortion is nearly linear."""
        if self.mapping.spacing is None:
            return math.inf
        points = self._to_map(np.array([(0, 0), (1, 0), (0, -1)]))
        corner, *others = self._reproject(points, self.raster.crs, self.mapping.from_crs)
        return float(self.mapping.spacing / np.linalg.norm(others - corner, axis=1).max())

    def _reproject(self, points: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
        if not (self.reprojects and source and target):
            return points
        points = proj.convert(points, source, target)
        if not np.isfinite(points).all():
            raise CoordfitError(
                tr(
                    "{name} cannot be reprojected to {crs}, the CRS of the control points. Check "
                    "the raster's CRS, or clip it to their area.",
                    name=self.raster.name,
                    crs=crs_title(self.mapping.from_crs),
                )
            )
        return points


def _in_plan(mapping: Mapping, points: np.ndarray) -> np.ndarray:
    heights = np.zeros((len(points), int(mapping.needs_z)))
    return mapping(np.hstack([points, heights]))[:, :2]


@dataclass(frozen=True)
class Grid:
    width: int
    height: int
    geotransform: Geotransform

    @classmethod
    def around(cls, pixels: PixelMapping, cell_size: float | None) -> Grid:
        """By default a cell has the area of a pixel."""
        if cell_size is None:
            cell_size = math.sqrt(abs(np.linalg.det(pixels.central_pixel())))
        if not 0 < cell_size < math.inf:
            raise CoordfitError(tr("The cell size must be a number above 0."))
        corners = pixels.raster.corners
        outline = np.linspace(corners, np.roll(corners, 1, axis=0), _OUTLINE_STEPS)
        points = pixels(outline.reshape(-1, 2))
        (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        # A rounding error must not add a row.
        size = [max(length / cell_size - 1e-3, 1) for length in (east - west, north - south)]
        require_writable_size(pixels.raster.name, *size)
        width, height = map(math.ceil, size)
        return cls(width, height, (west, cell_size, 0.0, north, 0.0, -cell_size))

    @property
    def cell_size(self) -> float:
        return self.geotransform[1]
