"""What a fit remembers of the search for its pairs: what was matched, and where it looked."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.distributions import scipy_module

KINDS = ("points", "corners", "centroids", "junctions", "scan")
_ENOUGH_CELLS, _MOST_HALVINGS = 200, 40
_NEIGHBOUR = 6  # pairs at random hardly ever leave a hole as wide as the way to this one


@dataclass(frozen=True)
class Search:
    kind: str  # one of KINDS
    cell: float  # the side of a square, in the source's coordinates
    cells: tuple[tuple[int, int], ...]  # those with something to match, counted from the origin
    places: int  # how many the source offered
    pairs: int  # how many were found; the fit may have a sample of them

    @classmethod
    def over(cls, kind: str, places: np.ndarray, pairs: int) -> Search:
        """Of the (n, 2) places of the source that were looked at."""
        cell = float(np.ptp(places, axis=0).max()) / 4 or 1.0
        for _ in range(_MOST_HALVINGS):
            cell /= 2
            cells = np.unique(np.floor(places / cell), axis=0)
            if len(cells) >= min(_ENOUGH_CELLS, len(places) / 2):
                break
        return cls(kind, cell, tuple((int(x), int(y)) for x, y in cells), len(places), pairs)

    @property
    def centres(self) -> np.ndarray:
        return (np.array(self.cells, dtype=float).reshape(-1, 2) + 0.5) * self.cell

    def gaps(self, paired: np.ndarray) -> np.ndarray:
        """The centres of the cells that are far from all of these (k, 2) source points."""
        tree = scipy_module("spatial").cKDTree(paired)
        usual = np.median(tree.query(paired, [min(_NEIGHBOUR + 1, len(paired))])[0])
        return self.centres[tree.query(self.centres)[0] > usual + self.cell / 2**0.5]
