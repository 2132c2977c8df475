"""Which function moves which kind of entity, and what happens to the kinds that have none."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.types import dxftag
from ezdxf.math import Vec3

from ....core.errors import CoordfitError
from . import curves, frames, texts
from .blocks import Blocks
from .hatches import move_hatch
from .motion import Motion, heading, turning, unit
from .planes import Plane, axes_of, move_attributes, note, vec
from .tally import Event

_MOVERS: dict[str, Callable[[Any, Motion], Any]] = {
    **dict.fromkeys(("LINE", "POINT"), curves.move_line),
    **dict.fromkeys(("ARC", "CIRCLE"), curves.move_arc),
    **dict.fromkeys(("SOLID", "TRACE"), curves.move_solid),
    **dict.fromkeys(("TEXT", "ATTDEF", "ATTRIB"), texts.move_text),
    **dict.fromkeys(("HATCH", "MPOLYGON"), move_hatch),
    **dict.fromkeys(("IMAGE", "WIPEOUT"), frames.move_image),
    **dict.fromkeys(("MULTILEADER", "MLEADER"), frames.move_multileader),
    **dict.fromkeys(("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY"), frames.move_underlay),
    "3DFACE": curves.move_face,
    "ELLIPSE": curves.move_ellipse,
    "LEADER": texts.move_leader,
    "LWPOLYLINE": curves.move_light_polyline,
    "MESH": curves.move_mesh,
    "MLINE": frames.move_multiline,
    "MTEXT": texts.move_mtext,
    "POLYLINE": curves.move_polyline,
    "SHAPE": texts.move_shape,
    "SPLINE": curves.move_spline,
}
# ezdxf moves these by a matrix, which is taken at the point that is named here.
_ANCHORS = {
    "XLINE": "start",
    "RAY": "start",
    "HELIX": "axis_base_point",
    "LIGHT": "location",
    "TOLERANCE": "insert",
}
_DIMENSIONS = ("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION")
_DIMENSION_POINTS = ("defpoint", "defpoint2", "defpoint3", "defpoint4", "leader_point1")
_RARE_DIMENSION_POINTS = ("leader_point2", "chord_point", "override_center", "jog_point")
_ANGULAR = (2, 5)  # types of dimension
_DAMAGE = (DXFError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


class Mover:
    def __init__(self, document: Any) -> None:
        self._document = document
        self.blocks = Blocks(document)
        self._moved_pictures: set[str] = set()
        # A dimension's picture is in the world's coordinates, unless one of its users shifts it.
        self._shifted_pictures = {
            entity.dxf.geometry
            for entity in document.modelspace()
            if entity.dxftype() in _DIMENSIONS and entity.dxf.get("insert")
        }

    def move_all(self, layout: Any, motion: Motion, tick: Callable[[], None] | None = None) -> None:
        kept, opaque = [], []
        for entity in list(layout):
            if entity.dxftype() in (*_MOVERS, *_ANCHORS, *_DIMENSIONS, "INSERT"):
                kept.append(self._moved(entity, motion))
            else:
                opaque.append(entity)
            if tick:
                tick()
        layout.entity_space.entities[:] = [entity for entity in kept if entity is not None]
        if opaque:
            self._wrap(opaque, layout, motion)

    def _moved(self, entity: Any, motion: Motion) -> Any:
        """It, or what replaces it; None if it is beyond repair."""
        kind, successor = entity.dxftype(), None
        extended, entity.xdata = entity.xdata, None  # or ezdxf would move some of it too
        try:
            with np.errstate(divide="raise", invalid="raise"):
                if kind == "INSERT":
                    self.blocks.move_reference(entity, motion)
                elif kind in _DIMENSIONS:
                    entity.xdata = extended  # it holds the style
                    self._move_dimension(entity, motion)
                elif kind in _ANCHORS:
                    anchor = entity.dxf.get_default(_ANCHORS[kind])
                    entity.transform(frames.affine(motion.jacobian(anchor), anchor, motion))
                else:
                    entity.xdata = extended if kind == "LEADER" else None
                    successor = _MOVERS[kind](entity, motion)
        except CoordfitError:
            raise
        except _DAMAGE:
            note(motion, Event.LEFT_OUT, entity)
            entity.destroy()
            return None
        if successor is not None:
            self._document.entitydb.add(successor)
            entity = successor
        if extended:
            entity.xdata = extended
            _move_extended_data(extended, motion)
        return entity

    def _move_dimension(self, entity: Any, motion: Motion) -> None:
        dxf = entity.dxf
        near = dxf.get("defpoint2") or dxf.defpoint
        plane = Plane(entity, axes_of(Vec3(dxf.extrusion)) @ near.xyz, motion)
        picture, is_shifted = entity.get_geometry_block(), dxf.geometry in self._shifted_pictures
        if picture is not None and dxf.geometry not in self._moved_pictures:
            self._moved_pictures.add(dxf.geometry)
            self.move_all(picture, motion.linear(motion.jacobian(near)) if is_shifted else motion)
        if is_shifted:
            dxf.insert = vec(plane.in_space([dxf.get("insert", Vec3())])[0])
        # Points that a type does not use are often written as zeros, far outside the fit's area.
        names = [*_DIMENSION_POINTS, *_RARE_DIMENSION_POINTS]
        used = [name for name in names if dxf.hasattr(name) and not _is_unused(dxf, name, near)]
        move_attributes(dxf, motion, *used)
        for name in filter(dxf.hasattr, ("text_midpoint", "defpoint5")):
            if not _is_unused(dxf, name, near):
                dxf.set(name, vec(plane.in_space([dxf.get(name)])[0]))
        if entity.dimtype == 0:
            dxf.angle = heading(plane.matrix @ turning(dxf.get("angle", 0))[:, 0])
        if dxf.get("text_rotation"):
            dxf.text_rotation = heading(plane.matrix @ turning(dxf.text_rotation)[:, 0])
        level = turning(-dxf.get("horizontal_direction", 0))[:, 0]  # DXF has it clockwise
        dxf.horizontal_direction = -heading(plane.matrix @ level) % 360
        plane.settle()
        texts.scale_style(entity, dimscale=plane.scale, dimlfac=1 / plane.scale)
        if entity.dimtype not in _ANGULAR and abs(plane.scale - 1) > 1e-9:
            dxf.discard("actual_measurement")
            note(motion, Event.DIMENSION, entity)

    def _wrap(self, entities: list[Any], layout: Any, motion: Motion) -> None:
        """Solids and other programs' objects keep their coordinates in private data."""
        block = self.blocks.new()
        for entity in entities:
            note(motion, Event.WRAPPED, entity)
            block.add_entity(entity)
        reference = layout.add_blockref(block.name, (0, 0, 0))
        self.blocks.move_reference(reference, motion, near=motion.centre)


def _is_unused(dxf: Any, name: str, near: Vec3) -> bool:
    return bool(dxf.get(name).is_null and near.magnitude > 1e5)


def _move_extended_data(extended: Any, motion: Motion) -> None:
    """The groups that DXF defines as positions, displacements, directions, lengths and scales."""
    for tags in extended.data.values():
        for index, (code, value) in enumerate(tags):
            if code == 1011:
                tags[index] = dxftag(code, vec(motion.point(Vec3(value))))
            elif code in (1012, 1013):
                moved = motion.jacobian(motion.centre) @ Vec3(value).xyz
                tags[index] = dxftag(code, vec(moved if code == 1012 else unit(moved)))
            elif code in (1041, 1042):
                tags[index] = dxftag(code, value * motion.scale_at(motion.centre))
