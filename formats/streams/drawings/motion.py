"""What a route does to the points of a drawing, and to the directions and lengths around them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....job.crs.properties import is_geographic
from ....job.route import Route
from .tally import Tally


@dataclass
class Motion:
    move: Callable[[np.ndarray], np.ndarray]
    matrix: np.ndarray | None  # 3 × 3, unless it bends
    crs: str | None = None  # of the output
    step: float = 1.0  # over which it is as good as linear, in the input's units
    centre: np.ndarray = field(default_factory=lambda: np.zeros(3))  # of the control points
    tolerance: float = 1e-3  # a length that does not matter, in the output's units
    tally: Tally = field(default_factory=Tally)
    met_heights: bool = False

    @classmethod
    def along(cls, route: Route) -> Motion:
        mapping, d = route.mapping, route.mapping.dimension
        motion = cls(route, None, route.to_crs, route.step, route.centre)
        if route.is_affine:
            motion.matrix = np.eye(3)
            motion.matrix[:d, :d] = mapping.directed_linear.matrix
        if is_geographic(route.to_crs):
            motion.tolerance = 1e-8
        return motion

    @property
    def bends(self) -> bool:
        return self.matrix is None

    def linear(self, matrix: np.ndarray) -> Motion:
        """Another motion, about the origin, that adds to the same tally."""
        return Motion(lambda p: p @ matrix.T, matrix, tolerance=self.tolerance, tally=self.tally)

    def __call__(self, points: Any) -> np.ndarray:
        """(m, 3) points."""
        array = np.array([tuple(point) for point in points], float).reshape(-1, 3)
        self.met_heights = self.met_heights or bool(array[:, 2].any())
        return self.move(array) if len(array) else array

    def point(self, point: Any) -> np.ndarray:
        return self([point])[0]

    def jacobian(self, point: Any) -> np.ndarray:
        """The 3 × 3 matrix that acts on directions at `point`."""
        if self.matrix is not None:
            return self.matrix
        steps = np.array([self.step, self.step, 1.0])
        moved = self.move(np.array(tuple(point)) + np.vstack([np.diag(steps), -np.diag(steps)]))
        return (moved[:3] - moved[3:]).T / (2 * steps)

    def scale_at(self, point: Any) -> float:
        """The mean scale of what lies level there."""
        x, y, _ = self.jacobian(point).T
        return float(np.sqrt(np.linalg.norm(np.cross(x, y))))


def unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) or 1.0)


def heading(vector: np.ndarray) -> float:
    """In degrees, anticlockwise from x."""
    return float(np.degrees(np.arctan2(vector[1], vector[0])) % 360)


def turning(degrees: float) -> np.ndarray:
    """The 2 × 2 rotation. Its columns are the turned x and y."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([(cos, -sin), (sin, cos)])


@dataclass(frozen=True)
class Lettering:
    """What a 2 × 2 matrix does to a line of text, which stays readable in a mirror."""

    rotation: float
    along: float  # the scale of lengths along the line
    across: float  # and of heights
    slant: float  # the tangent of the angle by which upright strokes now lean forward
    is_reversed: bool  # it now reads against its transformed baseline

    @classmethod
    def under(cls, matrix: np.ndarray, rotation: float) -> Lettering:
        base, up = (matrix @ turning(rotation)).T
        along, area = float(np.hypot(*base)), float(base[0] * up[1] - base[1] * up[0])
        is_reversed = area < 0 and base[0] < -1e-9 * along
        direction = heading(-base if is_reversed else base)
        return cls(direction, along, abs(area) / along, float(base @ up) / area, bool(is_reversed))
