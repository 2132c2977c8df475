"""How near any place is to a cloud, from a raster: many times quicker than its tree."""

from __future__ import annotations

import numpy as np

from ..distributions import scipy_module
from .cloud import Cloud, as_complex, as_plane, squared

_CELLS_PER_POINT, _MOST_CELLS = 150, 4_000_000
_CELLS_PER_SPACING = 16
_CROWDED = 0.2  # points per cell
_ASK_THE_TREE, _FAR = -1.0, 100.0


class Nearness:
    """Places are given in cells from the raster's corner, in single precision."""

    def __init__(self, cloud: Cloud) -> None:
        self._cloud = cloud
        low, size = _bounds(as_plane(cloud.points))
        most = min(_CELLS_PER_POINT * len(cloud) + 10_000, _MOST_CELLS)
        coarsest = max(np.sqrt(size.prod() / most), size.max() / most)
        self.cell = float(max(coarsest, cloud.spacing / _CELLS_PER_SPACING))
        self._corner = complex(*(low - 3 * self.cell))
        self._table = self._drawn((size / self.cell).astype(int) + 7)

    def in_cells(self, places: np.ndarray) -> np.ndarray:
        return ((places - self._corner) / self.cell).astype(np.complex64)

    def __call__(self, places: np.ndarray) -> np.ndarray:
        """How many points chance would put as near as the nearest one is."""
        width, height = self._table.shape
        across = np.minimum(np.maximum(places.real, 0), width - 1).astype(np.int32)
        up = np.minimum(np.maximum(places.imag, 0), height - 1).astype(np.int32)
        expected = self._table.take(across * height + up)
        if len(expected) and expected.min() == _ASK_THE_TREE:
            unknown = expected == _ASK_THE_TREE
            exact = places[unknown].astype(complex) * self.cell + self._corner
            expected[unknown] = self._expected(exact, self._cloud.nearest(exact))
        return expected

    def _expected(self, places: np.ndarray, rows: np.ndarray) -> np.ndarray:
        gaps = squared(places - self._cloud.points[rows])
        return np.minimum(gaps * self._cloud.crowding[rows], _FAR)

    def _drawn(self, shape: np.ndarray) -> np.ndarray:
        cloud, empty = self._cloud, -1
        cells = as_plane((cloud.points - self._corner) / self.cell)
        inside = np.flatnonzero(((cells >= 0) & (cells < shape)).all(axis=1))
        rows = np.full(shape, empty, dtype=np.int32)
        rows[tuple(cells[inside].astype(int).T)] = inside
        nearest = scipy_module("ndimage").distance_transform_edt(
            rows == empty, return_distances=False, return_indices=True
        )
        rows = rows[tuple(nearest)]
        centres = (
            as_complex(np.moveaxis(np.indices(rows.shape), 0, -1) + 0.5) * self.cell + self._corner
        )
        table = self._expected(centres, rows).astype(np.float32)
        crowded = cloud.crowding * self.cell**2 > np.pi * _CROWDED
        table[crowded[rows] & (squared(centres - cloud.points[rows]) < self.cell**2)] = (
            _ASK_THE_TREE
        )
        table[[0, -1]] = table[:, [0, -1]] = _FAR
        return table


def _bounds(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corner and the size of a box around the points, but for a few far strays."""
    low, high = np.quantile(points, [0.05, 0.95], axis=0)
    margin = (high - low).max() / 2
    low = np.maximum(low - margin, points.min(axis=0))
    return low, np.minimum(high + margin, points.max(axis=0)) - low
