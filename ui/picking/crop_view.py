from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...gis.compat import LINE_FAMILY, POINT_FAMILY, POLYGON_FAMILY
from ...job.crop import Crop
from ...job.crop_editing import corners_of, middles_of
from .source_canvas import SourceCanvas

_INK = "#0072b2"


class CropView:
    """What is cut off, shaded; and while it is edited, its handles and the ring being drawn."""

    def __init__(self, canvas: SourceCanvas) -> None:
        self._canvas = canvas
        self._shade = self._band(POLYGON_FAMILY, QColor(40, 40, 40, 130))
        self._shade.setStrokeColor(QColor(0, 0, 0, 0))
        self._lines, self._sketch = (self._band(LINE_FAMILY, QColor(_INK)) for _ in range(2))
        self._corners, self._middles = (self._band(POINT_FAMILY, QColor("white")) for _ in range(2))
        for band, icon, size in (
            (self._corners, QgsRubberBand.IconType.ICON_FULL_BOX, 9),
            (self._middles, QgsRubberBand.IconType.ICON_CIRCLE, 6),
        ):
            band.setIcon(icon)
            band.setIconSize(size)

    def show(self, crop: Crop | None, with_handles: bool, sketch: list[np.ndarray]) -> None:
        rings = [_points([*ring, ring[0]]) for ring in (crop.rings if crop else [])]
        handles = crop if with_handles and not sketch else None
        shade = _area(self._canvas.corners).difference(_kept(crop)) if crop else QgsGeometry()
        for band, geometry in (
            (self._shade, shade),
            (self._lines, QgsGeometry.fromMultiPolylineXY(rings)),
            (self._corners, QgsGeometry.fromMultiPointXY(_points([*corners_of(handles), *sketch]))),
            (self._middles, QgsGeometry.fromMultiPointXY(_points(list(middles_of(handles))))),
        ):
            _set(band, geometry)
        self.show_sketch(sketch)

    def show_sketch(self, corners: list[np.ndarray]) -> None:
        _set(self._sketch, QgsGeometry.fromPolylineXY(_points(corners + corners[:1])))

    def _band(self, family: object, fill: QColor) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, family)
        band.setFillColor(fill)
        band.setStrokeColor(QColor(_INK))
        band.setWidth(2)
        return band


def _set(band: QgsRubberBand, geometry: QgsGeometry) -> None:
    if not geometry.isEmpty():
        band.setToGeometry(geometry, None)
    band.setVisible(not geometry.isEmpty())


def _points(places: list[np.ndarray]) -> list[QgsPointXY]:
    return [QgsPointXY(*map(float, place)) for place in places]


def _area(ring: object) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY([_points(list(np.array(ring)))]).makeValid()


def _kept(crop: Crop) -> QgsGeometry:
    parts = []
    for outline, *holes in crop.polygons:
        parts.append(_area(outline))
        for hole in holes:
            parts[-1] = parts[-1].difference(_area(hole))
    return QgsGeometry.unaryUnion(parts)
