"""QGIS's CRSs to and from the text that a fit stores."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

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
