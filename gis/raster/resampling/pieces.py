"""A mapping that bends, in pieces so small that a cubic polynomial follows it in each.

GDAL's warper takes no function of ours, but every version of it takes a polynomial.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.errors import CoordfitError
from ..placing.grid import Grid
from ..placing.region import cells_in

TOLERANCE = 0.1  # source pixels
_SMALLEST = 4  # cells along a side
_LONGEST_REACH = 4096  # source pixels: what one call may read without a look at Cancel
_FOOTPRINT_STEP = 16  # cells
_SIDE = 7  # nodes
_CUBIC_BULGE = 3**0.5 / 36  # the largest of x³ - x / 4, for x within ±½


def _lattice(side: int) -> np.ndarray:
    return np.indices((side, side))[::-1].reshape(2, -1).T / (side - 1)


def _cubic_terms(shares: np.ndarray) -> np.ndarray:
    x, y = shares.T - 0.5
    return np.column_stack([x**i * y**j for i in range(4) for j in range(4 - i)])


_NODES, _PINS = _lattice(_SIDE), _lattice(4)
_TO_TERMS = np.linalg.pinv(_cubic_terms(_NODES))
_AT_NODES, _AT_PINS = (_cubic_terms(shares) @ _TO_TERMS for shares in (_NODES, _PINS))


class Window(NamedTuple):
    """Of a grid's cells, in the order in which GDAL takes them."""

    x: int
    y: int
    width: int
    height: int

    def parts(self, side: int) -> Iterator[Window]:
        for down in range(0, self.height, side):
            for across in range(0, self.width, side):
                size = min(side, self.width - across), min(side, self.height - down)
                yield Window(self.x + across, self.y + down, *size)

    def at(self, shares: np.ndarray) -> np.ndarray:
        """Positions from its own corner. They keep off its edge, which may be a pole."""
        return 0.25 + shares * (self.width - 0.5, self.height - 0.5)


@dataclass(frozen=True)
class Piece:
    window: Window
    positions: np.ndarray  # in the source, of its `pins`
    error: float  # of the polynomial through them, in source pixels
    swerve: float  # how far its cubic term takes a row from a straight line, likewise

    @property
    def pins(self) -> np.ndarray:
        return self.window.at(_PINS)

    @property
    def leeway(self) -> float:
        """For GDAL's short cut, which looks at the middle of a row and so misses the `swerve`."""
        return max(0.8 * TOLERANCE - self.error - self.swerve, 0)

    @property
    def cells_per_pixel(self) -> np.ndarray:
        """Along the source's two axes."""
        pins, positions = (each - each.mean(axis=0) for each in (self.pins, self.positions))
        return np.linalg.norm(np.linalg.lstsq(positions, pins, rcond=None)[0], axis=1)


class Pieces:
    """The mapping is asked only near the sheet: far from it, it may have no inverse."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self._touched = grid, None
        if grid.footprint is not None:
            width, height = (math.ceil(n / _FOOTPRINT_STEP) for n in (grid.width, grid.height))
            rings = [ring / _FOOTPRINT_STEP for ring in grid.footprint]
            self._touched = cells_in(rings, width, height, touched=True)

    def of(self, window: Window) -> Iterator[Piece]:
        """Those that hold anything."""
        side = max(window.width, window.height)
        # The nodes must be close enough to notice the finest detail.
        while side > max(self._grid.detail * (_SIDE - 1) / 2, _SMALLEST):
            side = math.ceil(side / 2)
        yield from self._refined(list(window.parts(side)), side)

    def _refined(self, windows: list[Window], side: int) -> Iterator[Piece]:
        windows, is_last = list(filter(self._holds_anything, windows)), side <= _SMALLEST
        half, rough = math.ceil(side / 2), []
        for window, piece in zip(windows, self._fitted(windows, is_last)):
            if piece and (is_last or _is_fine(piece)):
                yield piece
            else:
                rough.append(window)
        for group in (rough[start : start + 16] for start in range(0, len(rough), 16)):
            yield from self._refined([part for each in group for part in each.parts(half)], half)

    def _fitted(self, windows: list[Window], must_work: bool) -> list[Piece | None]:
        """None where the mapping refuses some node."""
        if not windows:
            return []
        nodes = np.vstack([window.at(_NODES) + window[:2] for window in windows])
        try:
            positions = self._grid.source_of(nodes).reshape(len(windows), -1, 2)
        except CoordfitError:
            if must_work:
                raise
            if len(windows) == 1:
                return [None]
            return [self._fitted([window], False)[0] for window in windows]
        errors = np.linalg.norm(_AT_NODES @ positions - positions, axis=2).max(axis=1)
        swerves = _CUBIC_BULGE * np.linalg.norm(_TO_TERMS[-1] @ positions, axis=1)
        measures = zip(windows, _AT_PINS @ positions, errors.tolist(), swerves.tolist())
        return [Piece(*each) for each in measures]

    def _holds_anything(self, window: Window) -> bool:
        if self._touched is None:
            return True
        left, top = window.x // _FOOTPRINT_STEP, window.y // _FOOTPRINT_STEP
        right = math.ceil((window.x + window.width) / _FOOTPRINT_STEP)
        bottom = math.ceil((window.y + window.height) / _FOOTPRINT_STEP)
        return bool(self._touched[top:bottom, left:right].any())


def _is_fine(piece: Piece) -> bool:
    """The error is known at the nodes only, so a margin is kept."""
    return piece.error <= TOLERANCE / 3 and np.ptp(piece.positions, axis=0).max() <= _LONGEST_REACH
