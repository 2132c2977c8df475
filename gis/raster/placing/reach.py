"""How much of a raster a projective or polynomial fit can carry: it has a horizon, or folds."""

from __future__ import annotations

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from .grid import Grid
from .pixels import PixelMapping
from .region import Region, densified

_MOST_STRETCH = 30  # cells for each pixel
_HARMLESS = 50_000_000  # cells
_SHRINKING, _STEPS = 0.85, 30


def require_within_reach(region: Region, pixels: PixelMapping) -> None:
    if not pixels.mapping.is_curved or _is_reached(region, pixels):
        return
    text = tr(
        "Part of {name} lies beyond the horizon or a fold of this fit, where it means nothing. "
        "Crop it to the area of the control points, add points out there, or take a simpler model."
    )
    raise CoordfitError(text.format(name=pixels.raster.name))


def require_moderate_stretch(grid: Grid, pixels: PixelMapping) -> None:
    """Near a horizon, a few rows of pixels would fill the disk."""
    most = max(_MOST_STRETCH * pixels.raster.width * pixels.raster.height, _HARMLESS)
    if pixels.mapping.is_curved and grid.width * grid.height > most:
        text = tr(
            "This fit stretches {name} to {width:,} × {height:,} cells. Crop it to the area of "
            "the control points, or give a cell size."
        )
        name = pixels.raster.name
        raise CoordfitError(text.format(name=name, width=grid.width, height=grid.height))


def part_within_reach(region: Region, pixels: PixelMapping) -> Region:
    """For a preview: the region, drawn in towards the control points as far as need be."""
    if not pixels.mapping.is_curved or _is_reached(region, pixels):
        return region
    centre = pixels.from_source(pixels.mapping.centre[None])
    for step in range(1, _STEPS):
        box = (pixels.raster.corners - centre) * _SHRINKING**step
        wider, part = region.within(centre + box), region.within(centre + box * _SHRINKING)
        if wider and part and _is_reached(wider, pixels):  # which keeps the part off the limit
            return part
    require_within_reach(region, pixels)
    return region


def _is_reached(region: Region, pixels: PixelMapping) -> bool:
    points = np.vstack([*map(densified, region.outlines), region.nodes(40)])
    try:
        pixels.route(pixels.on_the_source(points))
    except CoordfitError:
        return False
    return True
