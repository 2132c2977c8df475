"""How a route turns and scales what is drawn at a place."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....job.crs.properties import is_geographic
from ....job.route import Route

_METRES_PER_DEGREE = 111_320
# Clockwise angles are counted from these: a symbol's top, and a text's baseline.
_ZERO = {"symbol": 1j, "text": 1}


@dataclass(frozen=True)
class Turns:
    derivatives: np.ndarray  # (m, 2, 2); degrees count as the metres that they span

    @classmethod
    def at(cls, places: np.ndarray, route: Route) -> Turns:
        """Of (m, 3) places in the input's CRS."""
        mapping, crs = route.mapping, route.crs or route.mapping.from_crs
        moved = route(places)
        if route.is_affine:
            derivatives = np.tile(mapping.directed_linear.matrix[:2, :2], (len(places), 1, 1))
        else:
            step = route.step
            sides = [route(places + step * axis) - moved for axis in np.eye(3)[:2]]
            derivatives = np.stack(sides, axis=2)[:, :2] / step
        after, before = _unit_lengths(moved, route.to_crs), _unit_lengths(places, crs)
        return cls(derivatives * after[:, :, None] / before[:, None, :])

    @property
    def scales(self) -> np.ndarray:
        return np.sqrt(np.abs(np.linalg.det(self.derivatives)))

    @property
    def mirrors(self) -> np.ndarray:
        return np.linalg.det(self.derivatives) < 0

    def angles(self, degrees: np.ndarray, of: str) -> np.ndarray:
        """Clockwise, as in QGIS; `of` is "symbol" or "text"."""
        before = _ZERO[of] * np.exp(-1j * np.radians(degrees))
        x, y = np.einsum("mij,jm->im", self.derivatives, np.array([before.real, before.imag]))
        # Rounded, or 0 could come out as 359.9999999999999.
        return np.round(-np.degrees(np.angle((x + 1j * y) / _ZERO[of])), 10) % 360


def _unit_lengths(places: np.ndarray, crs: str | None) -> np.ndarray:
    lengths = np.ones((len(places), 2))
    if is_geographic(crs):
        lengths[:, 0] = np.cos(np.radians(places[:, 1]))
        lengths *= _METRES_PER_DEGREE
    return lengths
