"""The geometry of arcs and ellipses under a motion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .motion import heading
from .planes import Plane, note
from .tally import Event

# How far a curve may stray from the transformed one, as a share of its length.
_STRAY, STRAY_IF_BENT = 1e-5, 1e-3
_MOST_PIECES = 256
_STRAIGHT = 1e-9  # a bulge


@dataclass(frozen=True)
class Arc:
    centre: np.ndarray
    radius: float
    start: float  # in degrees
    sweep: float  # anticlockwise if positive

    @classmethod
    def from_angles(cls, centre: np.ndarray, radius: float, start: float, end: float) -> Arc:
        sweep = (end - start) % 360 or (0 if start == end else 360)
        return cls(np.array(tuple(centre))[:2], abs(radius), start, sweep)

    @classmethod
    def from_bulge(cls, start: np.ndarray, end: np.ndarray, bulge: float) -> Arc:
        chord = end - start
        to_centre = chord / 2 + np.array([-chord[1], chord[0]]) * (1 / bulge - bulge) / 4
        sweep = float(np.degrees(4 * np.arctan(bulge)))
        return cls(start + to_centre, float(np.hypot(*to_centre)), heading(-to_centre), sweep)

    @property
    def angles(self) -> tuple[float, float]:
        """Start and end, anticlockwise as DXF has them."""
        first = (self.start + min(self.sweep, 0)) % 360
        last = first + abs(self.sweep)
        return first, last if abs(self.sweep) == 360 or last <= 360 else last - 360

    def points(self, count: int) -> np.ndarray:
        angles = np.radians(self.start + np.linspace(0, self.sweep, count))
        return self.centre + self.radius * np.column_stack([np.cos(angles), np.sin(angles)])

    def tolerance(self, plane: Plane) -> float:
        length = abs(np.radians(self.sweep)) * self.radius * plane.scale
        rounding = 1e-5 * plane.motion.tolerance
        return float(length * (STRAY_IF_BENT if plane.motion.bends else _STRAY) + rounding)


def as_one_arc(arc: Arc, plane: Plane) -> Arc | None:
    """The moved arc, if it still is one."""
    if plane.keeps_circles or not arc.radius * arc.sweep:
        start = heading(plane.matrix @ Arc(np.zeros(2), 1, arc.start, 0).points(1)[0])
        sweep = -arc.sweep if plane.mirrors else arc.sweep
        return Arc(plane([arc.centre])[0], arc.radius * plane.scale, start, sweep)
    if not plane.motion.bends:
        return None
    if abs(arc.sweep) == 360:
        centre, *rim = plane([arc.centre, *arc.points(13)[:-1]])
        radii = np.hypot(*(rim - centre).T)
        if np.ptp(radii) / 2 > arc.tolerance(plane):
            return None
        return Arc(centre, float(radii.mean()), heading(rim[0] - centre), arc.sweep)
    corners, bulges = as_chain(arc, plane)
    is_one = len(bulges) == 1 and abs(bulges[0]) > _STRAIGHT
    return Arc.from_bulge(corners[0], corners[1], bulges[0]) if is_one else None


def as_chain(arc: Arc, plane: Plane) -> tuple[np.ndarray, np.ndarray]:
    """The n + 1 corners and n bulges of as few arcs as follow the moved one."""
    count = 2 if abs(arc.sweep) == 360 else 1
    while True:
        moved = plane(arc.points(4 * count + 1)) @ (1, 1j)
        starts, ends = moved[:-1:4], moved[4::4]
        # Each point between gives a bulge, by the angle at which it sees the ends.
        between = np.array([moved[offset::4] for offset in (1, 2, 3)])
        bulges = np.tan(np.angle((ends - between) * np.conj(between - starts)) / 2)
        stray = np.abs(bulges - bulges[1]) * np.abs(ends - starts) / 2
        if stray.max() <= arc.tolerance(plane) or count >= _MOST_PIECES:
            return np.column_stack([moved[::4].real, moved[::4].imag]), bulges[1]
        count *= 2


def moved_outline(rows: np.ndarray, is_closed: bool, plane: Plane) -> list[tuple[int, list[float]]]:
    """Rows of x, y, start width, end width and bulge, each with the index of its old row."""
    corners, result = plane(rows[:, :2]), []
    for index, (*_, start_width, end_width, bulge) in enumerate(rows.tolist()):
        start, end = rows[index, :2], rows[(index + 1) % len(rows), :2]
        points, bulges = [corners[index]], [-bulge if plane.mirrors and bulge else bulge]
        is_drawn = is_closed or index + 1 < len(rows)
        if abs(bulge) > _STRAIGHT and is_drawn and not plane.keeps_circles and any(start != end):
            chain, chain_bulges = as_chain(Arc.from_bulge(start, end, bulge), plane)
            points, bulges = [corners[index], *chain[1:-1]], chain_bulges.tolist()
        if len(points) > 1:
            note(plane.motion, Event.SPLIT, plane.entity)
        first, growth = start_width * plane.scale, (end_width - start_width) * plane.scale
        for piece, (point, new_bulge) in enumerate(zip(points, bulges)):
            widths = [first + growth * share / len(points) for share in (piece, piece + 1)]
            result.append((index, [*point.tolist(), *widths, new_bulge]))
    return result


@dataclass(frozen=True)
class Ellipse:
    """centre + major cos t + minor sin t, in 2D or 3D."""

    centre: np.ndarray
    major: np.ndarray
    minor: np.ndarray
    start: float  # t, in radians
    sweep: float

    @property
    def ratio(self) -> float:
        return min(1.0, float(np.linalg.norm(self.minor) / np.linalg.norm(self.major)))

    @property
    def is_whole(self) -> bool:
        return self.sweep > 2 * np.pi - 1e-9

    @property
    def parameters(self) -> tuple[float, float]:
        if self.is_whole:
            return 0.0, 2 * np.pi
        return self.start % (2 * np.pi), (self.start + self.sweep) % (2 * np.pi)

    def moved(self, move: Callable[[np.ndarray], np.ndarray], matrix: np.ndarray | None) -> Ellipse:
        """Without a `matrix`, the ellipse through three moved points, its ends among them."""
        if matrix is not None:
            centre, axes = move(self.centre[None])[0], np.array([self.major, self.minor]) @ matrix.T
        else:
            t = self.start + self.sweep * np.arange(3) / (3 if self.is_whole else 2)
            weights = np.column_stack([np.ones(3), np.cos(t), np.sin(t)])
            points = move(weights @ [self.centre, self.major, self.minor])
            solved = np.linalg.lstsq(weights, points - points[0], rcond=None)[0]
            centre, axes = points[0] + solved[0], solved[1:]
        u, v = axes
        shift = float(np.arctan2(2 * u @ v, u @ u - v @ v) / 2)  # the t of the longest radius
        cos, sin = np.cos(shift), np.sin(shift)
        return Ellipse(centre, u * cos + v * sin, v * cos - u * sin, self.start - shift, self.sweep)

    def points(self, count: int) -> np.ndarray:
        t = self.start + np.linspace(0, self.sweep, count)
        return self.centre + np.outer(np.cos(t), self.major) + np.outer(np.sin(t), self.minor)

    def reversed(self) -> Ellipse:
        """The same curve, run the other way."""
        return Ellipse(self.centre, self.major, -self.minor, -self.start - self.sweep, self.sweep)
