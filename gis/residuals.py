"""The residuals of a fit as features, in the CRS of the fit."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsPoint

from ..formats.job import Result
from ..formats.report.points import statuses
from .compat import LINE_TYPE
from .crs import qgis_crs
from .features import FeatureList


def residual_arrows(result: Result, exaggeration: float = 1.0) -> FeatureList:
    """Lines from each target point along its residual."""
    fit, tests = result.fit, result.fit.point_tests
    columns = {
        "id": fit.points.ids,
        "status": statuses(fit.points, fit),
        **dict(zip(("dx", "dy", "dz"), fit.residuals.T)),
        "length": np.linalg.norm(fit.residuals, axis=1),
        "p_value": tests.p_value,
        "redundancy": tests.redundancy,
        "blunder": np.linalg.norm(tests.blunder, axis=1),
        "detectable": tests.detectable,
    }
    starts = fit.points.target[:, :2]
    lines = np.stack([starts, starts + exaggeration * fit.residuals[:, :2]], axis=1)
    return FeatureList.of(
        columns, line_geometries(lines), LINE_TYPE, qgis_crs(result.job.systems.fit_crs)
    )


def line_geometries(lines: np.ndarray) -> list[QgsGeometry]:
    """From (lines, vertices, 2)."""
    return [QgsGeometry(QgsLineString(*line)) for line in lines.transpose(0, 2, 1).tolist()]


def point_geometries(points: np.ndarray) -> list[QgsGeometry]:
    return [QgsGeometry(QgsPoint(x, y)) for x, y in points[:, :2].tolist()]
