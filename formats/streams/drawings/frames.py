"""Moving images, multileaders and other entities that have a place and a frame."""

from __future__ import annotations

from typing import Any

import numpy as np
from ezdxf.math import Matrix44, Vec3

from .blocks import note_stiffness
from .motion import Lettering, Motion, unit
from .planes import Plane, axes_of, note, vec
from .tally import Event

_VISIBLE_STRETCH = 0.02


def affine(matrix: np.ndarray, anchor: Any, motion: Motion) -> Matrix44:
    """It takes `anchor` where the motion does."""
    whole = np.eye(4)
    whole[:3, :3], whole[3, :3] = matrix.T, motion.point(anchor) - matrix @ tuple(anchor)
    return Matrix44(whole.ravel().tolist())


def move_image(entity: Any, motion: Motion) -> None:
    """Also a wipeout. Three of its corners go where the fit takes them."""
    dxf = entity.dxf
    size = np.array(dxf.image_size.xyz[:2])
    sides = np.array([dxf.u_pixel.xyz, dxf.v_pixel.xyz]) * size[:, None]
    corners = dxf.insert.xyz + np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) @ sides
    origin, right, top = motion(corners[:3])
    new_sides = [right - origin, top - origin] if motion.bends else sides @ motion.jacobian(()).T
    dxf.insert = vec(origin)
    dxf.u_pixel, dxf.v_pixel = (vec(side / count) for side, count in zip(new_sides, size))
    note_stiffness(entity, motion, corners[3:], right + top - origin)


def move_underlay(entity: Any, motion: Motion) -> None:
    dxf = entity.dxf
    plane = Plane(entity, dxf.insert, motion)
    lettering = Lettering.under(plane.matrix, dxf.rotation)
    if abs(lettering.slant) > 1e-6:
        note(motion, Event.UNSHEARED, entity)
    dxf.insert = vec(plane.in_space([dxf.insert])[0])
    dxf.rotation = plane.turned(dxf.rotation)
    dxf.scale_x *= lettering.along
    dxf.scale_y *= -lettering.across if plane.mirrors else lettering.across
    plane.settle()


def move_multileader(entity: Any, motion: Motion) -> None:
    """Its content keeps its shape, and its arrows point at what they did."""
    context = entity.context
    content = context.mtext or context.block
    anchor = content.insert if content else context.base_point
    jacobian = motion.jacobian(anchor)
    left, stretches, right = np.linalg.svd(jacobian[:, :2], full_matrices=False)
    x, y = (left @ right).T
    if stretches[0] / stretches[1] > 1 + _VISIBLE_STRETCH:
        note(motion, Event.UNSHEARED, entity)
    even = np.column_stack([x, y, np.cross(x, y)]) * motion.scale_at(anchor)
    if np.linalg.det(jacobian) < 0:
        even[:, 2] *= -1
    lines = [line for leader in context.leaders for line in leader.lines]
    vertices = [motion(line.vertices) for line in lines]
    text, normal = context.mtext, Vec3(content.extrusion if content else (0, 0, 1))
    # These are drawn times its overall scale, which grows, so they must not grow too.
    sizes = {name: entity.dxf.get_default(name) for name in ("arrow_head_size", "dogleg_length")}
    entity.transform(affine(even, anchor, motion))
    entity.dxf.update(sizes)
    for line, points in zip(lines, vertices):
        line.vertices = list(map(vec, points))
    if text and text.extrusion.dot(vec(even @ normal.xyz)) < 0:
        note(motion, Event.READABLE, entity)
        text.extrusion = -text.extrusion
        if text.text_direction.x < 0:
            text.text_direction = -text.text_direction
            text.alignment = 4 - text.alignment  # left and right change places
        text.rotation = text.text_direction.angle
    entity.proxy_graphic = None  # a picture of it in the old place


def move_multiline(entity: Any, motion: Motion) -> None:
    dxf, places = entity.dxf, entity.get_locations()
    plane = Plane(entity, axes_of(Vec3(dxf.extrusion)) @ places[0].xyz, motion)
    scale = -plane.scale if plane.mirrors else plane.scale  # its elements change sides
    for vertex, place in zip(entity.vertices, motion(places)):
        jacobian = motion.jacobian(vertex.location)
        along = jacobian @ vertex.line_direction.xyz
        across = jacobian @ vertex.miter_direction.xyz * np.sign(scale)
        to_element = float(np.linalg.norm(across) * np.sign(scale))
        vertex.location = vec(place)
        vertex.line_direction, vertex.miter_direction = vec(unit(along)), vec(unit(across))
        vertex.line_params = [
            (*(first * to_element for first in lengths[:1]), *_times(lengths[1:], along))
            for lengths in vertex.line_params
        ]
    dxf.scale_factor *= scale
    plane.settle()


def _times(lengths: Any, stretched: np.ndarray) -> list[float]:
    return [length * float(np.linalg.norm(stretched)) for length in lengths]
