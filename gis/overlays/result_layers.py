"""The layers that show a fit on the map."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from ...core.quality.uncertainty import ellipses
from ...core.text import tr
from ...job.job import Job, Result
from ...job.statuses import makers, statuses
from ...report.arrows import extent, grid_exaggeration, in_plan, round_down
from ...report.found import gap_outlines, gap_share
from ...report.measures import Measures
from ...report.surfaces import Surface
from ..compat import LINE_TYPE, POINT_TYPE, POLYGON_TYPE
from ..crs import qgis_crs
from ..vector.features import FeatureList
from . import symbols
from .residuals import line_geometries, point_geometries, polygon_geometries, residual_arrows

POINTS = "points"
_ELLIPSE_VERTICES = 37


@dataclass(frozen=True)
class Overlay:
    key: str
    title: str
    features: Callable[[], FeatureList]  # called only while the layer is shown
    dress: Callable[[QgsVectorLayer], None]
    shown_at_first: bool = True


def overlays(
    job: Job, measures: Measures | None, exaggeration: float, corners: np.ndarray | None = None
) -> Iterator[Overlay]:
    """Top layer first. `corners` are those of the source. Without a fit there are only points."""
    result = measures.result if measures else None
    marks = partial(
        point_marks, job, result, job.systems.on_map(job.points.target), job.systems.map_crs
    )
    yield Overlay(POINTS, tr("Control points"), marks, symbols.dress_points)
    if measures is None or result is None:
        return
    times = f" × {measures.style.exact(exaggeration)}"
    arrows = partial(_arrows, measures, exaggeration)
    yield Overlay("arrows", tr("Residuals") + times, arrows, symbols.dress_arrows)
    if job.points.dimension == 3:
        heights = partial(_heights, result, exaggeration)
        yield Overlay("heights", tr("Height residuals") + times, heights, symbols.dress_heights)
    if gap_share(result):
        yield Overlay("gaps", tr("No pair found"), partial(_gaps, result), symbols.dress_gaps)
    if result.is_complete:
        surface = Surface(result, corners)
        if result.fit.uncertainty:
            rings = partial(_ellipses, result, exaggeration)
            yield Overlay(
                "ellipses", tr("95 % ellipses") + times, rings, symbols.dress_ellipses, False
            )
            yield from _precision(surface, measures)
        if result.mapping.is_local:
            yield from _distortion(surface, measures, grid_exaggeration(result, exaggeration))


def point_marks(
    job: Job, result: Result | None, places: np.ndarray, crs: str | None
) -> FeatureList:
    columns = {
        "id": job.points.ids,
        "status": statuses(job.points, result),
        "from": makers(job.points),
        "row": np.arange(len(job.points), dtype=float),
    }
    return FeatureList.of(columns, point_geometries(places), POINT_TYPE, qgis_crs(crs))


def _features(
    result: Result, kind: Any, geometries: list[QgsGeometry], **columns: Any
) -> FeatureList:
    return FeatureList.of(columns, geometries, kind, qgis_crs(result.job.systems.map_crs))


def _arrows(measures: Measures, exaggeration: float) -> FeatureList:
    """With a reference arrow below the points."""
    job = measures.result.job
    arrows, size = residual_arrows(measures.result, exaggeration), extent(job)
    if size:
        length = round_down(measures.typical(0.2 * size / exaggeration))
        drawn = length / measures.typical(1) * exaggeration
        start = in_plan(job).min(axis=0) - (0, 0.06 * size)
        offsets = np.array([[start, start + np.array([drawn, 0])]])
        ends = job.systems.moved_on_map(job.points.target.mean(axis=0)[None], offsets)
        reference = QgsFeature(arrows.fields)
        reference["id"], reference["status"] = measures.round_length(length), "reference"
        reference.setGeometry(line_geometries(ends)[0])
        arrows.features.append(reference)
    return arrows


def _heights(result: Result, exaggeration: float) -> FeatureList:
    """Bars that point north where the fit comes out too high."""
    points, heights = result.job.points, result.residuals[:, 2]
    offsets = exaggeration * heights[:, None, None] * np.array([(0, 0), (0, 1)])
    bars = line_geometries(result.job.systems.moved_on_map(points.target, offsets))
    return _features(result, LINE_TYPE, bars, id=points.ids, dz=heights)


def _gaps(result: Result) -> FeatureList:
    outlines = gap_outlines(result)
    on_map = result.job.systems.on_map(outlines.reshape(-1, outlines.shape[2]))
    squares = polygon_geometries(on_map.reshape(*outlines.shape[:2], 2))
    return _features(result, POLYGON_TYPE, squares)


def _ellipses(result: Result, exaggeration: float) -> FeatureList:
    points = result.job.points
    covariance = result.mapping.covariance_at(points.source)
    major, minor, azimuth = ellipses(covariance, result.fit.redundancy).T
    around = np.linspace(0, 2 * np.pi, _ELLIPSE_VERTICES)
    rings = np.outer(major, np.cos(around)) + 1j * np.outer(minor, np.sin(around))
    rings *= exaggeration * np.exp(1j * np.radians(90 - azimuth))[:, None]
    rings[:, -1] = rings[:, 0]
    on_map = result.job.systems.moved_on_map(points.target, np.stack([rings.real, rings.imag], -1))
    columns = {"id": points.ids, "major": major, "minor": minor, "azimuth": azimuth}
    return _features(result, POLYGON_TYPE, polygon_geometries(on_map), **columns)


def _cells(surface: Surface, values: Callable[[], np.ndarray]) -> FeatureList:
    return _features(
        surface.result, POLYGON_TYPE, polygon_geometries(surface.outlines), value=values()
    )


def _precision(surface: Surface, measures: Measures) -> Iterator[Overlay]:
    def weakest() -> FeatureList:
        place = point_geometries(surface.weakest_place)
        return _features(surface.result, POINT_TYPE, place, hint=[tr("Add a point here")])

    yield Overlay("next", tr("Best next point"), weakest, symbols.dress_next_point, False)
    yield Overlay(
        "precision",
        tr("Precision: standard error ({unit})", unit=measures.unit),
        partial(_cells, surface, lambda: measures.typical(1) * surface.standard_errors),
        partial(symbols.dress_cells, style=measures.style, signed=False),
        False,
    )


def _distortion(surface: Surface, measures: Measures, exaggeration: float) -> Iterator[Overlay]:
    def grid() -> FeatureList:
        return _features(surface.result, LINE_TYPE, line_geometries(surface.grid(exaggeration)))

    times = f" × {measures.style.exact(exaggeration)}"
    yield Overlay("grid", tr("Distortion grid") + times, grid, symbols.dress_grid)
    dress = partial(symbols.dress_cells, style=measures.style, signed=True)
    scales = partial(_cells, surface, lambda: surface.scale_and_rotation[0])
    yield Overlay("scale", tr("Local scale (%)"), scales, dress, False)
    rotations = partial(_cells, surface, lambda: surface.scale_and_rotation[1])
    yield Overlay("rotation", tr("Local rotation (°)"), rotations, dress, False)
