"""A mapping that is not affine, tabulated closely enough for GDAL to interpolate it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...job.geotransform import as_affine
from ..progress import Progress
from .grid import Grid, PixelMapping

TOLERANCE = 0.1  # source pixels
_MOST_NODES = 2**21
_FEWEST_STEPS = 16
_AT_ONCE = 2**14


@dataclass(frozen=True)
class Lattice:
    """The source's pixel positions at nodes `step` cells apart, from the grid's top left."""

    step: float
    positions: np.ndarray  # (rows, columns, 2)
    error: float  # of interpolating between them, in source pixels

    @classmethod
    def over(cls, grid: Grid, pixels: PixelMapping, progress: Progress) -> Lattice:
        """Halves the step until the new nodes fall where the old ones have predicted them."""
        cells_per_pixel = np.linalg.norm(pixels.central_pixel(), axis=1).min() / grid.cell_size
        size = np.array([grid.height, grid.width])
        step = min(size.max() / _FEWEST_STEPS, pixels.pixels_per_spacing() * cells_per_pixel)
        step = max(step, 2 * math.sqrt(size.prod() / _MOST_NODES))
        steps = np.ceil(size / step).astype(int)
        while True:
            step, steps = step / 2, steps * 2
            nodes = np.indices(steps + 1)[::-1].reshape(2, -1).T * (step, -step)
            points = as_affine(grid.geotransform)(nodes)
            for start in range(0, len(points), _AT_ONCE):
                progress.report(0)
                points[start : start + _AT_ONCE] = pixels.back(points[start : start + _AT_ONCE])
            positions = points.reshape(*(steps + 1), 2)
            # Half the step leaves a quarter of the error, and half of it at a kink. It is
            # known at the nodes only, so a margin is kept.
            error = _error_of_every_other_node(positions) / 2
            if error <= TOLERANCE / 2 or 4 * len(points) > _MOST_NODES:
                return cls(step, positions, error)


def _error_of_every_other_node(positions: np.ndarray) -> float:
    predicted = positions.copy()
    predicted[1::2] = (predicted[:-1:2] + predicted[2::2]) / 2
    predicted[:, 1::2] = (predicted[:, :-1:2] + predicted[:, 2::2]) / 2
    return float(np.linalg.norm(predicted - positions, axis=2).max())
