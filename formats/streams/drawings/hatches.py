"""Moving a hatch: its boundaries, its pattern and its gradient."""

from __future__ import annotations

from typing import Any

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import Vec2, Vec3, ellipse_param_span

from .arcs import Arc, Ellipse, as_chain, as_one_arc, moved_outline
from .motion import Motion, heading, turning
from .planes import Plane, note
from .straying import moved_ellipse, spline_watched
from .tally import Event


def move_hatch(entity: Any, motion: Motion) -> None:
    dxf = entity.dxf
    anchor = next((point for path in entity.paths for point in _points_near(path)), (0, 0))
    plane = Plane(entity, (anchor[0], anchor[1], Vec3(dxf.elevation).z), motion)
    for path in entity.paths:
        if isinstance(path, PolylinePath):
            rows = np.array([(x, y, 0, 0, bulge) for x, y, bulge in path.vertices]).reshape(-1, 5)
            outline = moved_outline(rows, True, plane)
            path.vertices = [(x, y, bulge) for _, (x, y, _, _, bulge) in outline]
        else:
            path.edges = [new for edge in path.edges for new in _moved_edges(edge, plane)]
    if entity.pattern:
        _move_pattern(entity, plane)
    if entity.gradient:
        entity.gradient.rotation = plane.turned(entity.gradient.rotation)
    entity.seeds = [tuple(plane.tangent(seed[:2]).tolist()) for seed in entity.seeds]
    dxf.elevation = Vec3(0, 0, plane.elevation())
    plane.settle()


def _points_near(path: Any) -> list[Any]:
    if isinstance(path, PolylinePath):
        return list(path.vertices)
    points = []
    for edge in path.edges:
        if isinstance(edge, (LineEdge, ArcEdge, EllipseEdge)):
            points.append(edge.start_point)
        else:
            points += [*edge.control_points, *edge.fit_points]
    return points


def _moved_edges(edge: Any, plane: Plane) -> list[Any]:
    if isinstance(edge, ArcEdge):
        return _moved_arc(edge, plane)
    if isinstance(edge, LineEdge):
        edge.start, edge.end = _pairs(plane([edge.start, edge.end]))
    elif isinstance(edge, EllipseEdge):
        _move_ellipse(edge, plane)
    else:
        with spline_watched(plane.entity, edge, plane.motion, plane):
            _move_spline(edge, plane)
    return [edge]


def _move_spline(edge: Any, plane: Plane) -> None:
    edge.control_points = _pairs(plane(edge.control_points))
    edge.fit_points = _pairs(plane(edge.fit_points))
    for name in ("start_tangent", "end_tangent"):
        if getattr(edge, name) is not None:
            tangent = plane.matrix @ tuple(getattr(edge, name))[:2] / plane.scale
            setattr(edge, name, Vec2(tangent.tolist()))


def _moved_arc(edge: Any, plane: Plane) -> list[Any]:
    arc = Arc.from_angles(edge.center, edge.radius, edge.start_angle, edge.end_angle)
    if not edge.ccw:
        arc = Arc(arc.centre, arc.radius, arc.start + arc.sweep, -arc.sweep)
    moved = as_one_arc(arc, plane)
    if moved:
        return [_edge_for(moved)]
    note(plane.motion, Event.SPLIT, plane.entity)
    corners, bulges = as_chain(arc, plane)
    return [_edge_for(Arc.from_bulge(*piece)) for piece in zip(corners, corners[1:], bulges)]


def _edge_for(arc: Arc) -> Any:
    edge = ArcEdge()
    edge.center, edge.radius, edge.ccw = Vec2(arc.centre.tolist()), arc.radius, arc.sweep > 0
    edge.start_angle, edge.end_angle = (0, 360) if abs(arc.sweep) == 360 else arc.angles
    return edge


def _move_ellipse(edge: Any, plane: Plane) -> None:
    major = np.array(tuple(edge.major_axis))[:2]
    minor = turning(90) @ major * edge.ratio
    is_whole = abs(edge.end_angle - edge.start_angle) >= 360
    sweep = 2 * np.pi if is_whole else ellipse_param_span(edge.start_param, edge.end_param)
    shape = Ellipse(np.array(tuple(edge.center))[:2], major, minor, edge.start_param, sweep)
    shape = moved_ellipse(plane.entity, shape, plane.motion, plane, plane.matrix)
    if plane.mirrors:
        shape, edge.ccw = shape.reversed(), not edge.ccw
    edge.center, edge.major_axis = _pairs(np.array([shape.centre, shape.major]))
    edge.ratio = shape.ratio
    edge.start_param, edge.end_param = shape.parameters
    if shape.is_whole:
        edge.start_angle, edge.end_angle = 0, 360


def _move_pattern(entity: Any, plane: Plane) -> None:
    """The lines are what is drawn; the angle and the scale are what CAD redraws them from."""
    for line in entity.pattern.lines:
        direction = plane.matrix @ turning(line.angle)[:, 0]
        line.angle = heading(direction)
        line.base_point = Vec2(plane.tangent(line.base_point).tolist())
        line.offset = Vec2((plane.matrix @ tuple(line.offset)).tolist())
        stretch = float(np.hypot(*direction))
        line.dash_length_items = [length * stretch for length in line.dash_length_items]
    dxf = entity.dxf
    dxf.pattern_angle = plane.turned(dxf.pattern_angle)
    dxf.pattern_scale *= plane.scale


def _pairs(points: np.ndarray) -> list[Vec2]:
    return Vec2.list(points.tolist())
