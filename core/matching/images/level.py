"""The scan at one scale, and the reference laid over it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .image import Image

Warp = Callable[[np.ndarray], np.ndarray]  # from (n,) pixels of the scan to the reference's
_LATTICE = 16  # cells: a warp is worked out at this spacing, and is linear between


@dataclass(frozen=True)
class Level:
    """A grid over the scan. Its cells are complex numbers too: 0 is the middle of the first."""

    scan: Image
    corner: complex  # in pixels of the scan, as the next two
    size: complex
    cell: float

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.size.imag / self.cell) + 1, int(self.size.real / self.cell) + 1

    def padded(self, cells: int) -> Level:
        margin = cells * self.cell * (1 + 1j)
        return Level(self.scan, self.corner - margin, self.size + 2 * margin, self.cell)

    def pixels(self, cells: np.ndarray) -> np.ndarray:
        return self.corner + self.cell * cells

    @cached_property
    def edges(self) -> np.ndarray:
        return self.scan.edges(self.pixels(grid(*map(np.arange, self.shape))))

    def laid(self, reference: Image, warp: Warp) -> np.ndarray:
        """The reference's edges, where the warp expects them on the scan."""
        nodes = grid(*(np.arange(0, count + _LATTICE, _LATTICE) for count in self.shape))
        pixels = warp(self.pixels(nodes).ravel()).reshape(nodes.shape).astype(np.complex64)
        for count in self.shape:
            node, rest = np.divmod(np.arange(count), _LATTICE)
            share = (rest / _LATTICE).astype(np.float32)[:, None]
            pixels = (pixels[node] * (1 - share) + pixels[node + 1] * share).T
        return reference.edges(pixels)


def grid(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return columns + 1j * rows[:, None]
