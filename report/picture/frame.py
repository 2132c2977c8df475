"""The part of the map that a picture shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

WIDTH = 680
_HEIGHTS, _MARGIN = (240, 620), 28
_FURTHEST = 1.0  # times the points' own extent: so far is the frame widened for a backdrop


@dataclass(frozen=True, eq=False)
class Frame:
    middle: np.ndarray
    zoom: float  # pixels per unit
    height: int

    @classmethod
    def around(cls, places: np.ndarray, outline: np.ndarray) -> Frame:
        """All of the `places`, and as much of the `outline` as leaves them large enough."""
        reach = _FURTHEST * np.ptp(places, axis=0).max()
        near = outline.clip(places.min(axis=0) - reach, places.max(axis=0) + reach)
        shown = np.vstack([places, near])
        size = np.maximum(np.ptp(shown, axis=0), 1e-9)
        zoom = float(((np.array([WIDTH, _HEIGHTS[1]]) - 2 * _MARGIN) / size).min())
        height = max(round(size[1] * zoom) + 2 * _MARGIN, _HEIGHTS[0])
        return cls(shown.min(axis=0) + size / 2, zoom, height)

    def pixels(self, places: np.ndarray) -> np.ndarray:
        return (places - self.middle) * (self.zoom, -self.zoom) + (WIDTH / 2, self.height / 2)

    def places(self, pixels: np.ndarray) -> np.ndarray:
        return (pixels - (WIDTH / 2, self.height / 2)) / (self.zoom, -self.zoom) + self.middle
