"""Moving a dimension: the points that define it, and the block that holds its picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from ezdxf.math import Vec3

from .motion import Motion
from .planes import Plane, axes_of, move_attributes, note, vec
from .tally import Event
from .texts import scale_style

DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")

_POINTS = (
    *("defpoint", "defpoint2", "defpoint3", "defpoint4", "defpoint5", "text_midpoint"),
    *("leader_point1", "leader_point2", "chord_point", "override_center", "jog_point"),
)
_ROTATED, _ANGULAR = 0, (2, 5)  # types of dimension
_FAR = 1e5


def place_of(entity: Any) -> Vec3:
    return Vec3(entity.dxf.get("defpoint2") or entity.dxf.defpoint)


def stays_level(entity: Any, motion: Motion) -> bool:
    """Programs disagree on where the picture of any other dimension lies."""
    plane = Plane(entity, axes_of(Vec3(entity.dxf.extrusion)) @ place_of(entity).xyz, motion)
    return plane.new is plane.old and bool(np.allclose(plane.old, np.eye(3), rtol=0, atol=1e-12))


class Dimensions:
    """For those that stay level. `move_block` moves all entities of a block."""

    def __init__(self, document: Any, move_block: Callable[[Any, Motion], None]) -> None:
        self._move_block = move_block
        self._moved_pictures: set[str] = set()
        # A picture is in the world's coordinates, unless one of its users shifts it.
        self._shifted_pictures = {
            entity.dxf.geometry
            for entity in document.modelspace()
            if entity.dxftype() in DIMENSIONS and entity.dxf.get("insert")
        }

    def move(self, entity: Any, motion: Motion) -> None:
        dxf, place = entity.dxf, place_of(entity)
        plane = Plane(entity, place, motion)
        self._move_picture(entity, motion)
        # Points that a type does not use are often written as zeros, far outside the fit's area.
        is_far = place.magnitude > _FAR
        used = [n for n in filter(dxf.hasattr, _POINTS) if not (is_far and dxf.get(n).is_null)]
        move_attributes(dxf, motion, *used)
        if entity.dimtype == _ROTATED:
            dxf.angle = plane.turned(dxf.get("angle", 0))
        if dxf.get("text_rotation"):
            dxf.text_rotation = plane.turned(dxf.text_rotation)
        # DXF has this one clockwise.
        dxf.horizontal_direction = -plane.turned(-dxf.get("horizontal_direction", 0)) % 360
        scale_style(entity, dimscale=plane.scale, dimlfac=1 / plane.scale)
        if entity.dimtype not in _ANGULAR and abs(plane.scale - 1) > 1e-9:
            dxf.discard("actual_measurement")
            note(motion, Event.DIMENSION, entity)

    def _move_picture(self, entity: Any, motion: Motion) -> None:
        dxf, picture = entity.dxf, entity.get_geometry_block()
        if dxf.geometry in self._shifted_pictures:
            place = place_of(entity)
            jacobian = motion.jacobian(place)
            dxf.insert = vec(
                motion.point(place) + jacobian @ (dxf.get("insert", Vec3()) - place).xyz
            )
            motion = motion.linear(jacobian)
        if picture is not None and dxf.geometry not in self._moved_pictures:
            self._moved_pictures.add(dxf.geometry)
            with motion.tally.as_part_of(entity.dxftype(), dxf.handle):
                self._move_block(picture, motion)
