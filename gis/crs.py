"""QGIS's CRSs to and from the text that a fit stores."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)

from .compat import WKT2


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    if not crs.isValid():
        return None
    # A USER code means nothing on another machine.
    code = crs.authid()
    return code if code and not code.startswith("USER") else crs.toWkt(WKT2)


def qgis_crs(text: str | None) -> QgsCoordinateReferenceSystem:
    if text is None:
        return QgsCoordinateReferenceSystem()
    if text.lstrip().startswith("+"):
        return QgsCoordinateReferenceSystem.fromProj(text)
    return QgsCoordinateReferenceSystem(text)


def reprojected(
    points: np.ndarray, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> np.ndarray:
    """(m, 2), as the project's map does it; NaN where it cannot. Without a CRS they stay."""
    transform = QgsCoordinateTransform(source, target, QgsProject.instance())
    converted = np.full(points.shape, np.nan)
    for row, (x, y) in enumerate(points.tolist()):
        with suppress(QgsCsException):
            converted[row] = tuple(transform.transform(x, y))
    return converted
