"""The mouse on one canvas: a click picks, and a drag moves a point or else the map."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qgis.core import QgsPointLocator, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsSnapIndicator
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import QApplication

from ...gis.overlays.group import is_overlay
from .marker import Marker

_GRIP = 8  # pixels


class _UsersLayers(QgsPointLocator.MatchFilter):
    """A point snapped to the preview would only confirm the fit."""

    def acceptMatch(self, match: QgsPointLocator.Match) -> bool:
        return match.layer() is None or not is_overlay(match.layer())


class PickTool(QgsMapTool):
    """Positions are in the canvas's CRS."""

    picked = pyqtSignal(QgsPointXY)
    dragged = pyqtSignal(int, QgsPointXY)
    cancelled = pyqtSignal()
    pointed = pyqtSignal(int, QgsPointXY)  # a click on a place that can be dragged
    menu_requested = pyqtSignal(
        object, QPoint
    )  # for such a place or None, at this spot of the screen
    hovered = pyqtSignal(QgsPointXY)
    delete_pressed = pyqtSignal()
    enter_pressed = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, places: Callable[[], np.ndarray]) -> None:
        """`places` gives the points that can be dragged, (n, 2)."""
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._places, self._filter = places, _UsersLayers()
        self._indicator: QgsSnapIndicator | None = None
        self._ghost = Marker(canvas)
        self._pressed: QPoint | None = None
        self._row: int | None = None
        self._moving = False

    def activate(self) -> None:
        self._indicator = QgsSnapIndicator(self.canvas())
        super().activate()

    def deactivate(self) -> None:
        self._let_go()
        self._indicator = None
        super().deactivate()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._row = QPoint(event.originalPixelPoint()), self._row_at(event)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        position = self._snapped(event)
        if self._pressed is None:
            self.hovered.emit(position)
            return
        way = (event.originalPixelPoint() - self._pressed).manhattanLength()
        self._moving = self._moving or way >= QApplication.startDragDistance() / 2
        if self._moving and self._row is not None:
            self._ghost.show_at(position)
        elif self._moving:
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        pressed, row, moving = self._pressed, self._row, self._moving
        self._let_go()
        if event.button() == Qt.MouseButton.RightButton:
            spot = self.canvas().viewport().mapToGlobal(event.originalPixelPoint())
            self.menu_requested.emit(self._row_at(event), spot)
        elif moving and row is not None:
            self.dragged.emit(row, self._snapped(event))
        elif moving:
            self.canvas().panActionEnd(event.originalPixelPoint())
        elif row is not None:
            self.pointed.emit(row, self._snapped(event))
        elif pressed is not None:
            self.picked.emit(self._snapped(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._let_go()
            self.cancelled.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.enter_pressed.emit()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.delete_pressed.emit()
            event.ignore()  # which tells QGIS not to delete the selected features

    def _let_go(self) -> None:
        self._pressed, self._row, self._moving = None, None, False
        self._ghost.show_at(None)

    def _snapped(self, event: QgsMapMouseEvent) -> QgsPointXY:
        match = self.canvas().snappingUtils().snapToMap(event.originalMapPoint(), self._filter)
        if self._indicator:
            self._indicator.setMatch(match)
        return match.point() if match.isValid() else event.originalMapPoint()

    def _row_at(self, event: QgsMapMouseEvent) -> int | None:
        here = event.originalMapPoint()
        distances = np.hypot(*(self._places() - (here.x(), here.y())).T)
        near = distances < _GRIP * self.canvas().mapUnitsPerPixel()
        return int(np.where(near, distances, np.inf).argmin()) if near.any() else None


def position_of(point: QgsPointXY) -> np.ndarray:
    return np.array([point.x(), point.y()])
