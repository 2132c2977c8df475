"""Flat entities have coordinates in a plane of their own, DXF's object coordinate system."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from ezdxf.math import OCS, Z_AXIS, Vec3

from .motion import Motion, heading, turning, unit
from .tally import Event

_EXACT = 1e-12
_SLIGHT_TILT = 1e-3  # as between two datums: a level entity stays level


@lru_cache(maxsize=256)
def axes_of(normal: Vec3) -> np.ndarray:
    """The rows are the plane's x, y and z in the world."""
    system = OCS(Z_AXIS if normal.is_null else normal)
    return np.array([system.ux.xyz, system.uy.xyz, system.uz.xyz])


def vec(values: Any) -> Vec3:
    return Vec3(*map(float, values))


def note(motion: Motion, event: Event, entity: Any, size: float = 0.0) -> None:
    motion.tally.add(event, entity.dxftype(), entity.dxf.handle, size)


class Plane:
    """An entity's plane before and after, around `anchor`, a point in it.

    In a mirror it keeps its side up: many programs misread an entity that faces down.
    """

    def __init__(self, entity: Any, anchor: Any, motion: Motion) -> None:
        self.entity, self.motion = entity, motion
        self.old = self.new = axes_of(Vec3(entity.dxf.extrusion))
        self._elevation = Vec3(anchor).z
        self._anchor = np.array(Vec3(anchor).xyz)
        self._heights: list[float] = []
        jacobian = motion.jacobian(self._anchor @ self.old)
        self.linear = self.old @ jacobian @ self.old.T  # from the old system to the new
        if self.linear[2, :2].any():
            self._tilt(jacobian)
        self.matrix = self.linear[:2, :2]
        (a, b), (c, d) = self.matrix.tolist()
        self.mirrors = a * d < b * c
        self.scale = abs(a * d - b * c) ** 0.5
        stretch = min(abs(a - d) + abs(b + c), abs(a + d) + abs(b - c))
        self.keeps_circles = not motion.bends and stretch < 1e-9 * self.scale

    def _tilt(self, jacobian: np.ndarray) -> None:
        x, y, _ = self.old @ jacobian.T
        normal = unit(np.cross(x, y))
        if np.linalg.det(jacobian) < 0 and normal @ self.old[2] < 0:
            normal = -normal
        if np.abs(normal - self.old[2]).max() > (_SLIGHT_TILT if self.motion.bends else _EXACT):
            self.new = axes_of(vec(normal))
            self.linear = self.new @ jacobian @ self.old.T

    def in_space(self, points: Any) -> np.ndarray:
        """(m, 3) points of the old system, in the new."""
        return self.motion(np.array([tuple(each) for each in points]) @ self.old) @ self.new.T

    def __call__(self, points: Any) -> np.ndarray:
        """(m, 2) points of the old plane, in the new."""
        if not len(points):
            return np.zeros((0, 2))
        moved = self.in_space([(point[0], point[1], self._elevation) for point in points])
        self._heights += [moved[:, 2].min(), moved[:, 2].max()]
        return moved[:, :2]

    def tangent(self, point: Any) -> np.ndarray:
        """As a call, for a point that may lie far from the entity and the fit's area."""
        return self([self._anchor])[0] + self.matrix @ (np.array(tuple(point)) - self._anchor[:2])

    def turned(self, degrees: float) -> float:
        """What becomes of a direction in the plane."""
        return heading(self.matrix @ turning(degrees)[:, 0])

    def elevation(self) -> float:
        """Of the new plane, amid the points that were moved."""
        low, high = min(self._heights, default=0.0), max(self._heights, default=0.0)
        if (high - low) / 2 > max(self.motion.tolerance, 1e-3):
            note(self.motion, Event.FLATTENED, self.entity, (high - low) / 2)
        return float(low + high) / 2

    def settle(self) -> None:
        """Give the entity its new normal and thickness."""
        dxf = self.entity.dxf
        if self.new is not self.old:
            dxf.extrusion = vec(self.new[2])
        if dxf.hasattr("thickness"):
            lean = float(np.hypot(*self.linear[:2, 2]) * abs(dxf.thickness))
            if lean > self.motion.tolerance:
                note(self.motion, Event.UPRIGHT, self.entity, lean)
            dxf.thickness *= float(self.linear[2, 2])


def scale_attributes(dxf: Any, factor: float, *names: str) -> None:
    for name in filter(dxf.hasattr, names):
        dxf.set(name, dxf.get(name) * factor)


def move_attributes(dxf: Any, motion: Motion, *names: str) -> None:
    """Those that are points in the world."""
    present = list(filter(dxf.hasattr, names))
    for name, point in zip(present, motion(map(dxf.get, present))):
        dxf.set(name, vec(point))
