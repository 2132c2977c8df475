"""Measuring a layer's features before and after a fit, apart from whatever writes them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsCurvePolygon,
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsVectorLayerUtils,
)

from ...core.text import tr
from ...job.changes import AREA, LENGTH, Changes, Subject
from ...job.crs.heights import plan_crs
from ...job.crs.properties import is_geocentric, is_geographic, unit_size
from ...job.notices import about
from ...job.route import Route
from ...job.ruler import TRUE_TO_SCALE, plane_scales
from ..compat import LINE_FAMILY, POINT_FAMILY, POLYGON_FAMILY, plain
from ..crs import qgis_crs
from .transform import TransformedFeatures
from .types import simple_parts

_STEP_IN_DEGREES = 1e-4
_FINE_ANGLE = 1e-4  # radians: chords this short lose 2e-9 of a circle
_CORNERS = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0)])
_SAME_UNIT = 1.25  # the largest scale, either way, that is no change of unit


@dataclass(frozen=True)
class _Tape:
    """It measures in metres, or as the coordinates stand where they have no CRS."""

    unit: float = 1.0
    on_ellipsoid: QgsDistanceArea | None = None

    @classmethod
    def of(cls, crs: str | None, on_the_ground: bool) -> _Tape:
        if crs is None or not on_the_ground:
            return cls(unit_size(crs) if crs else 1.0)
        measure, plan = QgsDistanceArea(), qgis_crs(plan_crs(crs))
        measure.setSourceCrs(plan, QgsCoordinateTransformContext())
        measure.setEllipsoid(plan.ellipsoidAcronym() or "EPSG:7030")
        return cls(on_ellipsoid=measure)

    def size(self, kind: str, shapes: Sequence[QgsGeometry]) -> float:
        if self.on_ellipsoid:
            ground = self.on_ellipsoid
            return sum(map(ground.measureArea if kind == AREA else ground.measureLength, shapes))
        if kind == AREA:
            return sum(map(_plane_area, shapes)) * self.unit**2
        return sum(shape.constGet().length() for shape in shapes) * self.unit


@dataclass(frozen=True)
class _Gauge:
    before: _Tape
    after: _Tape
    scale: float = 1.0  # what is put down to a change of unit

    @classmethod
    def along(cls, route: Route) -> _Gauge:
        systems = route.crs or route.mapping.from_crs, route.to_crs
        first, last = (_STEP_IN_DEGREES if is_geographic(crs) else 1.0 for crs in systems)
        start, end, _ = route(route.centre + first * _CORNERS)
        # Large enough to measure on both sides.
        corners = route.centre + first * max(last / math.dist(start, end), 1) * _CORNERS
        sides = corners, route(corners)
        on_the_ground = any(_distorts(crs, side[:1]) for crs, side in zip(systems, sides))
        gauge = cls(_Tape.of(systems[0], on_the_ground), _Tape.of(systems[1], on_the_ground))
        if all(systems):
            return gauge
        before, after = gauge.sizes(*map(_triangle, sides))[AREA]
        scale = (after / before) ** 0.5
        is_in_pixels = route.mapping.systems.source_space == "pixel"
        is_one_unit = 1 / _SAME_UNIT < scale < _SAME_UNIT and not is_in_pixels
        return gauge if is_one_unit else replace(gauge, scale=scale)

    def sizes(self, before: QgsGeometry, after: QgsGeometry) -> dict[str, list[float]]:
        new = _by_kind(after)
        return {
            kind: [self.before.size(kind, shapes), self.after.size(kind, new.get(kind, ()))]
            for kind, shapes in _by_kind(before).items()
        }

    @property
    def remarks(self) -> list[str]:
        remarks = []
        if self.before.on_ellipsoid or self.after.on_ellipsoid:
            remarks.append(tr("Sizes are listed as on the ellipsoid, in metres."))
        if self.scale != 1:
            text = tr(
                "The two sides differ in their unit, so the changes of size are those beyond the "
                "fit's scale at the middle of its points, {scale:.6g}."
            )
            remarks.append(text.format(scale=self.scale))
        return remarks


def measure_changes(features: TransformedFeatures, changes: Changes) -> None:
    route, mover = features.route, features.mover
    gauge = _Gauge.along(route)
    name_field = QgsVectorLayerUtils.guessFriendlyIdentifierField(features.input.fields)
    sizes: dict[str, list[tuple[Subject, list[float]]]] = {AREA: [], LENGTH: []}
    for batch in features.unmoved_batches():
        raised, points = mover.prepared(batch), []
        moved = mover.moved([QgsGeometry(geometry) for geometry in raised])
        for feature, with_heights, after in zip(batch, raised, moved):
            subject = _subject(features.name, feature, name_field)
            for kind, figures in gauge.sizes(feature.geometry(), after).items():
                sizes[kind].append((subject, figures))
            points += [(subject, *pair) for pair in zip(_points(with_heights), _points(after))]
        if points:
            subjects, old, new = zip(*points)
            changes.add_points(subjects, np.array(old), np.array(new), route)
    for kind, rows in sizes.items():
        if rows:
            subjects, measured = zip(*rows)
            changes.add_sizes(kind, subjects, np.array(measured), gauge.scale)
            changes.remarks += about(features.name, gauge.remarks)


def _plane_area(polygon: QgsGeometry) -> float:
    # QGIS multiplies the coordinates as they stand, which loses digits far from the origin.
    near_origin, corner = QgsGeometry(polygon), polygon.vertexAt(0)
    near_origin.translate(-corner.x(), -corner.y())
    shape = near_origin.constGet()
    # It takes a full circle, which has three points, for no ring.
    return float(shape.area() or shape.segmentize(_FINE_ANGLE).area())


def _distorts(crs: str | None, place: np.ndarray) -> bool:
    if crs is None or is_geocentric(crs):
        return False
    return is_geographic(crs) or bool((np.abs(plane_scales(place, crs) - 1) > TRUE_TO_SCALE).any())


def _triangle(corners: np.ndarray) -> QgsGeometry:
    ring = ",".join(f"{x!r} {y!r}" for x, y in corners[[0, 1, 2, 0], :2].tolist())
    return QgsGeometry.fromWkt(f"POLYGON (({ring}))")


def _subject(layer: str, feature: QgsFeature, name_field: str) -> Subject:
    name = plain(feature[name_field]) if name_field else None
    return Subject(layer, feature.id(), "" if name is None else str(name))


def _by_kind(geometry: QgsGeometry) -> dict[str, list[QgsGeometry]]:
    """A closed line has an area, as that is how a drawing holds a parcel."""
    kinds: dict[str, list[QgsGeometry]] = {}
    for piece in simple_parts(geometry):
        if piece.type() == POLYGON_FAMILY:
            kinds.setdefault(AREA, []).append(piece)
        elif piece.type() == LINE_FAMILY and piece.constGet().isClosed():
            enclosed = QgsCurvePolygon()
            enclosed.setExteriorRing(piece.constGet().clone())
            kinds.setdefault(AREA, []).append(QgsGeometry(enclosed))
        elif piece.type() == LINE_FAMILY:
            kinds.setdefault(LENGTH, []).append(piece)
    return kinds


def _points(geometry: QgsGeometry) -> Iterator[tuple[float, float, float]]:
    for piece in simple_parts(geometry):
        if piece.type() == POINT_FAMILY:
            point = piece.constGet()
            yield point.x(), point.y(), point.z()
