"""Moving lines, arcs and faces. A function returns an entity only if that replaces the old."""

from __future__ import annotations

from typing import Any

import numpy as np
from ezdxf.entities import factory
from ezdxf.lldxf.const import DXF12
from ezdxf.math import Vec3, ellipse_param_span

from .arcs import Arc, Ellipse, as_chain, as_one_arc, moved_outline
from .motion import Motion, unit
from .planes import Plane, axes_of, move_attributes, note, scale_attributes, vec
from .straying import moved_ellipse, spline_watched
from .tally import Event

_CORNERS = ("vtx0", "vtx1", "vtx2", "vtx3")


def move_line(entity: Any, motion: Motion) -> None:
    """Also a point. Their coordinates are the world's, and the normal only carries a thickness."""
    dxf = entity.dxf
    names = ("start", "end") if entity.dxftype() == "LINE" else ("location",)
    points = [dxf.get_default(name) for name in names]
    if dxf.thickness:
        rise = motion.jacobian(points[0]) @ axes_of(Vec3(dxf.extrusion))[2]
        dxf.thickness *= float(np.linalg.norm(rise))
        dxf.extrusion = vec(unit(rise))
    for name, point in zip(names, motion(points)):
        dxf.set(name, vec(point))


def move_face(entity: Any, motion: Motion) -> None:
    move_attributes(entity.dxf, motion, *_CORNERS)


def move_solid(entity: Any, motion: Motion) -> None:
    plane = Plane(entity, entity.dxf.vtx0, motion)
    names = list(filter(entity.dxf.hasattr, _CORNERS))
    for name, point in zip(names, plane.in_space(map(entity.dxf.get, names))):
        entity.dxf.set(name, vec(point))
    plane.settle()


def move_mesh(entity: Any, motion: Motion) -> None:
    entity.vertices = list(map(vec, motion(entity.vertices)))


def move_spline(entity: Any, motion: Motion) -> None:
    with spline_watched(entity, entity, motion, motion):
        _move_defining_points(entity, motion)


def _move_defining_points(entity: Any, motion: Motion) -> None:
    dxf, points = entity.dxf, [*entity.fit_points] or [*entity.control_points]
    for name, point in zip(("start_tangent", "end_tangent"), (points[0], points[-1])):
        if dxf.hasattr(name):
            tangent = motion.jacobian(point) @ dxf.get(name).xyz
            dxf.set(name, vec(tangent / motion.scale_at(point)))
    if dxf.hasattr("extrusion"):
        Plane(entity, axes_of(Vec3(dxf.extrusion)) @ tuple(points[0]), motion).settle()
    entity.control_points = list(map(vec, motion(entity.control_points)))
    entity.fit_points = list(map(vec, motion(entity.fit_points)))


def move_arc(entity: Any, motion: Motion) -> Any:
    """Also a circle."""
    dxf, is_arc = entity.dxf, entity.dxftype() == "ARC"
    angles = (dxf.start_angle, dxf.end_angle) if is_arc else (0, 360)
    arc = Arc.from_angles(dxf.center, dxf.radius, *angles)
    plane = Plane(entity, (*arc.points(3)[1], dxf.center.z), motion)
    moved = as_one_arc(arc, plane)
    plane.settle()
    if moved:
        dxf.center, dxf.radius = vec([*moved.centre, plane.elevation()]), moved.radius
        if is_arc:
            dxf.start_angle, dxf.end_angle = moved.angles
        return None
    # An ellipse has no thickness, and R12 no ellipse.
    if motion.bends or dxf.thickness or entity.doc.dxfversion == DXF12:
        note(motion, Event.SPLIT, entity)
        return _polyline_for(arc, plane)
    note(motion, Event.ELLIPSE, entity)
    x, y, _ = plane.old * arc.radius
    shape = Ellipse(dxf.center.xyz @ plane.old, x, y, *np.radians([arc.start, arc.sweep]))
    ellipse = _successor(entity, "ELLIPSE")
    _set_ellipse(ellipse, shape.moved(motion, motion.matrix), plane.new[2])
    return ellipse


def move_ellipse(entity: Any, motion: Motion) -> None:
    dxf = entity.dxf
    axes = (np.array(each.xyz) for each in (dxf.center, dxf.major_axis, entity.minor_axis))
    centre, major, minor = axes
    sweep = ellipse_param_span(dxf.start_param, dxf.end_param)
    shape = Ellipse(centre, major, minor, dxf.start_param, sweep)
    plane = Plane(entity, axes_of(Vec3(dxf.extrusion)) @ centre, motion)
    _set_ellipse(entity, moved_ellipse(entity, shape, motion, motion, motion.matrix), plane.new[2])


def _set_ellipse(entity: Any, shape: Ellipse, up: np.ndarray) -> None:
    if np.cross(shape.major, shape.minor) @ up < 0:
        shape = shape.reversed()
    dxf = entity.dxf
    dxf.center, dxf.major_axis, dxf.ratio = vec(shape.centre), vec(shape.major), shape.ratio
    dxf.extrusion = vec(unit(np.cross(unit(shape.major), unit(shape.minor))))
    dxf.start_param, dxf.end_param = shape.parameters


def move_light_polyline(entity: Any, motion: Motion) -> None:
    rows = np.array(entity.get_points("xyseb"))
    plane = Plane(entity, (*rows[0, :2], entity.dxf.elevation), motion)
    entity.set_points([row for _, row in moved_outline(rows, entity.closed, plane)], "xyseb")
    entity.dxf.elevation = plane.elevation()
    scale_attributes(entity.dxf, plane.scale, "const_width")
    plane.settle()


def move_polyline(entity: Any, motion: Motion) -> None:
    if entity.is_2d_polyline:
        _move_flat_polyline(entity, motion)
        return
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.is_face_record]
    for dxf, point in zip(vertices, motion(dxf.location for dxf in vertices)):
        dxf.location = vec(point)


def _move_flat_polyline(entity: Any, motion: Motion) -> None:
    dxf, old = entity.dxf, list(entity.vertices)
    rows = np.array([vertex.format("xyseb") for vertex in old])
    # Some programs give the height to each vertex, and none to the polyline.
    own_heights = [vertex.dxf.location.z for vertex in old]
    plane = Plane(entity, (*rows[0, :2], Vec3(dxf.elevation).z or own_heights[0]), motion)
    outline = moved_outline(rows, entity.is_closed, plane)
    elevation, previous = plane.elevation(), None
    heights = np.full(len(old), elevation)
    if len(set(own_heights)) > 1:
        heights = plane.in_space(vertex.dxf.location for vertex in old)[:, 2]
    entity.vertices.clear()
    for index, (x, y, *values) in outline:
        vertex = old[index].copy() if index == previous else old[index]
        vertex.dxf.location, previous = vec([x, y, heights[index]]), index
        for name, value in zip(("start_width", "end_width", "bulge"), values):
            if value or vertex.dxf.hasattr(name):
                vertex.dxf.set(name, value)
        if vertex.dxf.hasattr("tangent"):
            vertex.dxf.tangent = plane.turned(vertex.dxf.tangent)
        entity.vertices.append(vertex)
    entity.doc.entitydb.add(entity)  # with its new vertices
    entity.take_ownership()
    dxf.elevation = Vec3(0, 0, elevation)
    scale_attributes(dxf, plane.scale, "default_start_width", "default_end_width")
    plane.settle()


def _polyline_for(arc: Arc, plane: Plane) -> Any:
    entity, is_whole = plane.entity, arc.sweep == 360
    corners, bulges = as_chain(arc, plane)
    rows = np.column_stack([corners, [*bulges, 0]])[: -1 if is_whole else None].tolist()
    if entity.doc.dxfversion == DXF12:
        polyline = _successor(entity, "POLYLINE")
        height = plane.elevation()
        polyline.append_formatted_vertices([((x, y, height), b) for x, y, b in rows], "vb")
        polyline.dxf.elevation = Vec3(0, 0, height)
    else:
        polyline = _successor(entity, "LWPOLYLINE")
        polyline.set_points(rows, "xyb")
        polyline.dxf.elevation = plane.elevation()
    polyline.close(is_whole)
    polyline.dxf.extrusion, polyline.dxf.thickness = entity.dxf.extrusion, entity.dxf.thickness
    return polyline


def _successor(entity: Any, kind: str) -> Any:
    """An entity of another kind with the same handle, so that all that points to it still does."""
    new = factory.new(kind, doc=entity.doc)
    for name, value in entity.dxf.all_existing_dxf_attribs().items():
        if new.dxf.is_supported(name):
            new.dxf.set(name, value)
    for name in ("xdata", "appdata", "reactors", "extension_dict"):
        setattr(new, name, getattr(entity, name))
    return new
