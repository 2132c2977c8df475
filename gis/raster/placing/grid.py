"""The cells of an output raster, and where in the source they come from."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....core.errors import CoordfitError
from ....job.geotransform import Geotransform, as_affine
from ..files import require_writable_size
from .globe import in_one_piece, is_torn, latitude_of_pole, width_of_world
from .pixels import PixelMapping
from .region import Region, densified

_ROUNDING = 1e-3  # of a cell: so much must not add a row
_NODES = 15  # along a side


@dataclass(frozen=True)
class Grid:
    """A position among its cells is (column, row)."""

    width: int
    height: int
    geotransform: Geotransform
    source_of: Callable[[np.ndarray], np.ndarray]  # (m, 2) positions, as the source's pixels
    is_affine: bool = True
    footprint: list[np.ndarray] | None = None  # rings outside which all cells are empty
    detail: float = math.inf  # in cells: the length over which distortion is nearly linear

    @classmethod
    def within(cls, region: Region, geotransform: Geotransform) -> Grid:
        """The source's own pixels, as far as the region needs them."""
        (left, bottom), (right, top) = region.bounds
        corner = np.array([math.floor(left + _ROUNDING), math.ceil(top - _ROUNDING)])
        width, height = _counts(np.array([right - corner[0], corner[1] - bottom]))
        x, y = as_affine(geotransform)(corner).tolist()
        shifted = (x, *geotransform[1:3], y, *geotransform[4:])
        return cls(width, height, shifted, lambda cells: cells * (1, -1) + corner)

    @classmethod
    def around(cls, region: Region, pixels: PixelMapping, cell: np.ndarray) -> Grid:
        """North up, with cells of this width and height."""
        rings, is_whole = _mapped(region, pixels)
        points = np.vstack(rings if is_whole else [*rings, _inner_points(region, pixels)])
        (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
        size = np.array([east - west, north - south]) / cell
        require_writable_size(pixels.raster.name, *size)
        width, height = _counts(size)
        north, cell_height = _between_the_poles(north, height, cell[1], pixels)
        geotransform = tuple(map(float, (west, cell[0], 0, north, 0, -cell_height)))
        to_map = as_affine(geotransform)
        footprint = [to_map.inverse()(ring) * (1, -1) for ring in rings] if is_whole else None
        cells_per_pixel = np.sqrt(pixel_area(region, pixels) / cell.prod())
        return cls(
            width,
            height,
            geotransform,
            lambda cells: pixels.back(to_map(cells * (1, -1))),
            pixels.is_affine,
            footprint,
            pixels.pixels_per_spacing() * cells_per_pixel,
        )


def pixel_area(region: Region, pixels: PixelMapping) -> float:
    """After the mapping. A middling one, as those at a pole or a horizon have no useful size."""
    if pixels.is_affine:  # a long side keeps the digits that a short one would lose
        corner, right, _, below = pixels(pixels.raster.corners)
        count = pixels.raster.width * pixels.raster.height
        return float(abs(np.linalg.det([right - corner, below - corner])) / count)
    return float(np.median(np.abs(np.linalg.det(pixels.sides(region.nodes(_NODES))))))


def _counts(size: np.ndarray) -> list[int]:
    return [max(math.ceil(length - _ROUNDING), 1) for length in size]


def _mapped(region: Region, pixels: PixelMapping) -> tuple[list[np.ndarray], bool]:
    """The outlines, across the antimeridian if need be; and whether they enclose the region."""
    if pixels.is_affine:
        return [pixels(ring) for ring in region.outlines], True
    dense = [densified(ring) for ring in region.outlines]
    positions, starts = np.vstack(dense), np.cumsum([len(ring) for ring in dense[:-1]], dtype=int)
    points, world = pixels(positions), width_of_world(pixels.crs)
    if world and (joined := in_one_piece(points, world)) is not points:
        rings = np.split(joined, starts)
        if not any(map(is_torn, rings)) and _lead_back(joined, positions, pixels):
            return rings, True
    rings = np.split(points, starts)
    return rings, not any(map(is_torn, rings))


def _lead_back(points: np.ndarray, positions: np.ndarray, pixels: PixelMapping) -> bool:
    """Only a cylindrical projection goes on beyond its edge."""
    with suppress(CoordfitError):
        return bool(np.abs(pixels.back(points) - positions).max() < 0.5)
    return False


def _inner_points(region: Region, pixels: PixelMapping) -> np.ndarray:
    """A region that goes round a pole reaches further than its outline."""
    points, pole = [pixels(region.nodes(4 * _NODES))], latitude_of_pole(pixels.crs)
    least, greatest = region.bounds
    for latitude in (-pole, pole) if pole < math.inf else ():
        with suppress(CoordfitError):  # the other pole may be out of the projection's reach
            position = pixels.back(np.array([(0, latitude)]))
            if ((least <= position) & (position <= greatest)).all():
                points.append(np.array([(-2 * pole, latitude), (2 * pole, latitude)]))
    return np.vstack(points)


def _between_the_poles(
    north: float, rows: int, cell: float, pixels: PixelMapping
) -> tuple[float, float]:
    """The northern edge and the cells' height, such that the last row does not pass the pole."""
    pole = math.inf if pixels.is_affine else latitude_of_pole(pixels.crs)
    if not -pole - cell < north - rows * cell < -pole:
        return north, cell
    cell = min(cell, 2 * pole / rows)
    return rows * cell - pole, cell
