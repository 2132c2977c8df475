"""The layers that show a fit on the map."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsFeature, QgsVectorLayer

from ..core.text import tr
from ..formats.job import Job
from ..formats.report.arrows import extent, round_down
from ..formats.report.measures import Measures
from ..formats.report.points import statuses
from . import symbols
from .compat import POINT_TYPE
from .crs import qgis_crs
from .features import FeatureList
from .residuals import line_geometries, point_geometries, residual_arrows

POINTS = "points"


@dataclass(frozen=True)
class Overlay:
    key: str
    title: str
    features: Callable[[], FeatureList]  # called only while the layer is shown
    dress: Callable[[QgsVectorLayer], None]
    shown_at_first: bool = True


def overlays(job: Job, measures: Measures | None, exaggeration: float) -> list[Overlay]:
    """Top layer first. Without a fit there are only the points."""
    points = Overlay(
        POINTS, tr("Control points"), lambda: _points(job, measures), symbols.dress_points
    )
    if measures is None:
        return [points]
    factor = measures.style.fixed(exaggeration, 0)
    return [
        points,
        Overlay(
            "arrows",
            tr("Residuals × {factor}", factor=factor),
            lambda: _arrows(measures, exaggeration),
            symbols.dress_arrows,
        ),
    ]


def _points(job: Job, measures: Measures | None) -> FeatureList:
    columns = {
        "id": job.points.ids,
        "status": statuses(job.points, measures.fit if measures else None),
        "row": np.arange(len(job.points), dtype=float),
    }
    return FeatureList.of(
        columns, point_geometries(job.points.target), POINT_TYPE, qgis_crs(job.systems.fit_crs)
    )


def _arrows(measures: Measures, exaggeration: float) -> FeatureList:
    """With a reference arrow below the points."""
    arrows, size = residual_arrows(measures.result, exaggeration), extent(measures.fit)
    if size:
        length = round_down(0.2 * size / exaggeration)
        start = measures.fit.points.target[:, :2].min(axis=0) - (0, 0.06 * size)
        reference = QgsFeature(arrows.fields)
        reference["id"], reference["status"] = measures.round_length(length), "reference"
        reference.setGeometry(
            line_geometries(np.array([[start, start + np.array([length * exaggeration, 0])]]))[0]
        )
        arrows.features.append(reference)
    return arrows
