from __future__ import annotations

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsVertexMarker
from qgis.PyQt.QtGui import QColor


class Marker:
    """A mark on a canvas. While it is hidden, nothing of it is left there."""

    def __init__(self, canvas: QgsMapCanvas, ring: bool = False) -> None:
        self._canvas, self._ring = canvas, ring
        self._item: QgsVertexMarker | None = None

    def show_at(self, position: QgsPointXY | None) -> None:
        if self._item is not None:
            self._canvas.scene().removeItem(self._item)
            self._item = None
        if position is not None:
            icons, self._item = QgsVertexMarker.IconType, QgsVertexMarker(self._canvas)
            self._item.setIconType(icons.ICON_CIRCLE if self._ring else icons.ICON_CROSS)
            self._item.setIconSize(28 if self._ring else 20)
            self._item.setPenWidth(2)
            self._item.setColor(QColor("#e6007e"))
            self._item.setCenter(position)
