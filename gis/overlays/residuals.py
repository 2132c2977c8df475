"""The residuals of a fit as features, in the CRS in which it is drawn."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsPoint, QgsPolygon

from ...job.job import Result
from ...job.statuses import statuses
from ..compat import LINE_TYPE
from ..crs import qgis_crs
from ..vector.features import FeatureList


def residual_arrows(result: Result, exaggeration: float = 1.0) -> FeatureList:
    """Lines from each target point along its residual."""
    fit, tests = result.fit, result.point_tests
    columns = {
        "id": fit.points.ids,
        "status": statuses(fit.points, result),
        **dict(zip(("dx", "dy", "dz"), result.residuals.T)),
        "length": np.linalg.norm(result.residuals, axis=1),
        "p_value": tests.p_value,
        "redundancy": tests.redundancy,
        "blunder": np.linalg.norm(tests.blunder, axis=1),
        "detectable": tests.detectable,
    }
    systems = result.job.systems
    offsets = exaggeration * result.residuals[:, None, :2] * [[0], [1]]
    lines = line_geometries(systems.moved_on_map(fit.points.target, offsets))
    return FeatureList.of(columns, lines, LINE_TYPE, qgis_crs(systems.map_crs))


def line_geometries(lines: np.ndarray) -> list[QgsGeometry]:
    """From (lines, vertices, 2)."""
    return [QgsGeometry(QgsLineString(*line)) for line in lines.transpose(0, 2, 1).tolist()]


def point_geometries(points: np.ndarray) -> list[QgsGeometry]:
    return [QgsGeometry(QgsPoint(x, y)) for x, y in points[:, :2].tolist()]


def polygon_geometries(rings: np.ndarray) -> list[QgsGeometry]:
    return [
        QgsGeometry(QgsPolygon(QgsLineString(*ring))) for ring in rings.transpose(0, 2, 1).tolist()
    ]
