"""Moving texts, attributes and leaders."""

from __future__ import annotations

from typing import Any

import numpy as np
from ezdxf.lldxf.const import DXF2018, MTEXT_TEXT_FRAME
from ezdxf.math import Vec3
from ezdxf.tools.text import scale_mtext_inline_commands

from .motion import Lettering, Motion, heading, turning, unit
from .planes import Plane, axes_of, note, scale_attributes, vec
from .tally import Event

_BETWEEN_TWO_POINTS = (3, 5)  # the alignments "aligned" and "fit"
_VISIBLE_STRETCH = 0.02


def move_text(entity: Any, motion: Motion) -> None:
    """Also an attribute. Unless it is set left, its anchor is the second of its two points."""
    dxf = entity.dxf
    first = Vec3(dxf.insert)
    is_aligned = (dxf.halign or dxf.valign) and dxf.hasattr("align_point")
    anchor = dxf.align_point if is_aligned else first
    plane = Plane(entity, anchor, motion)
    lettering = _lettering(plane, dxf.rotation)
    new_anchor = plane.in_space([anchor])[0]
    if dxf.halign in _BETWEEN_TWO_POINTS:
        new_first = plane.in_space([first])[0]
        if lettering.is_reversed:
            new_first, new_anchor = new_anchor, new_first
    else:
        in_line = (first - anchor).xyz[:2] @ turning(dxf.rotation)
        offset = turning(lettering.rotation) @ (in_line * (lettering.along, lettering.across))
        new_first = new_anchor + np.append(offset, 0)
    dxf.insert = vec(new_first)
    if dxf.hasattr("align_point"):
        dxf.align_point = vec(new_anchor)
    dxf.rotation = lettering.rotation
    dxf.height *= lettering.across
    if not plane.keeps_circles:
        widening = lettering.along / lettering.across
        slant = np.tan(np.radians(dxf.oblique)) * widening + lettering.slant
        dxf.width *= widening
        dxf.oblique = float(np.degrees(np.arctan(slant)))
    plane.settle()
    if getattr(entity, "has_embedded_mtext_entity", False):
        _move_paragraph_of(entity, motion)


def _move_paragraph_of(attribute: Any, motion: Motion) -> None:
    paragraph = attribute.virtual_mtext_entity()
    paragraph.dxf.extrusion = vec(axes_of(Vec3(paragraph.dxf.extrusion))[2])
    move_mtext(paragraph, motion)
    kept = attribute.dxf.all_existing_dxf_attribs()
    attribute.set_mtext(paragraph, graphic_properties=False)
    attribute.dxf.update(kept, ignore_errors=True)


def move_mtext(entity: Any, motion: Motion) -> None:
    dxf = entity.dxf
    axes = axes_of(Vec3(dxf.extrusion))
    plane = Plane(entity, axes @ dxf.insert.xyz, motion)
    has_direction = dxf.hasattr("text_direction")
    rotation = heading(axes @ dxf.text_direction.xyz) if has_direction else dxf.rotation
    lettering = _lettering(plane, rotation)
    if max(abs(lettering.slant), abs(lettering.along / lettering.across - 1)) > _VISIBLE_STRETCH:
        note(motion, Event.UNSHEARED, entity)
    dxf.insert = vec(motion.point(dxf.insert))
    dxf.text_direction = vec(turning(lettering.rotation)[:, 0] @ plane.new[:2])
    dxf.discard("rotation")
    # The letters cannot widen, so the box keeps its shape too, and lines break as before.
    scale = lettering.across
    dxf.char_height *= scale
    scale_attributes(dxf, scale, "width", "defined_height", "rect_width", "rect_height")
    if abs(scale - 1) > 1e-9:
        entity.text = scale_mtext_inline_commands(entity.text, scale)
    if dxf.get("bg_fill", 0) & MTEXT_TEXT_FRAME and entity.doc.dxfversion < DXF2018:
        note(motion, Event.FRAME, entity)
    if entity.has_columns:
        _move_columns(entity.columns, scale, motion)
    plane.settle()


def _move_columns(columns: Any, scale: float, motion: Motion) -> None:
    for name in ("width", "gutter_width", "total_width", "total_height", "defined_height"):
        setattr(columns, name, getattr(columns, name) * scale)
    columns.heights = [height * scale for height in columns.heights]
    for column in columns.linked_columns:
        move_mtext(column, motion)


def move_shape(entity: Any, motion: Motion) -> None:
    dxf = entity.dxf
    plane = Plane(entity, dxf.insert, motion)
    lettering = _lettering(plane, dxf.rotation)
    dxf.insert, dxf.rotation = vec(plane.in_space([dxf.insert])[0]), lettering.rotation
    dxf.size *= lettering.across
    dxf.xscale *= lettering.along / lettering.across
    plane.settle()


def _lettering(plane: Plane, rotation: float) -> Lettering:
    if plane.mirrors:
        note(plane.motion, Event.READABLE, plane.entity)
    return Lettering.under(plane.matrix, rotation)


def move_leader(entity: Any, motion: Motion) -> None:
    dxf, end = entity.dxf, entity.vertices[-1]
    jacobian, scale = motion.jacobian(end), motion.scale_at(end)
    entity.vertices = list(map(vec, motion(entity.vertices)))
    dxf.horizontal_direction = vec(unit(jacobian @ dxf.horizontal_direction.xyz))
    dxf.normal_vector = vec(unit(np.linalg.inv(jacobian).T @ dxf.normal_vector.xyz))
    offsets = ("leader_offset_block_ref", "leader_offset_annotation_placement")
    for name in filter(dxf.hasattr, offsets):
        dxf.set(name, vec(jacobian @ dxf.get(name).xyz))
    scale_attributes(dxf, scale, "text_height", "text_width")
    scale_style(entity, dimscale=scale)


def scale_style(entity: Any, **factors: float) -> None:
    """Override a dimension style, from which CAD redraws arrows and numbers."""
    if np.allclose(list(factors.values()), 1, rtol=0, atol=1e-9):
        return
    if entity.dxf.dimstyle not in entity.doc.dimstyles:
        return
    style = entity.override()
    for name, factor in factors.items():
        style[name] = style.get(name, 1.0) * factor
    style.commit()
