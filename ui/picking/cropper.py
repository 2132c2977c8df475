"""Drawing and editing the map's outline on its scan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QObject, QPoint
from qgis.PyQt.QtWidgets import QMenu

from ...core.text import tr
from ...job import crop_editing as editing
from ...job.crop import Crop
from ..messages import showing_refusals
from ..workspace import Workspace
from .crop_menu import CropMenu
from .crop_view import CropView
from .source_dock import SourceDock
from .tool import PickTool, position_of


class Cropper(QObject):
    """The handles are the sketch's corners, or else the crop's and then its sides' middles."""

    def __init__(self, workspace: Workspace, dock: SourceDock, bar: QgsMessageBar) -> None:
        super().__init__(dock)
        self._workspace, self._dock, self._bar = workspace, dock, bar
        self._is_active = False
        self._sketch: list[np.ndarray] = []
        self._view, self._tool = CropView(dock.canvas), PickTool(dock.canvas, self._handles)
        self._tool.picked.connect(self._extend)
        self._tool.pointed.connect(self._click_handle)
        self._tool.dragged.connect(self._drag_handle)
        self._tool.hovered.connect(self._follow_mouse)
        self._tool.menu_requested.connect(self._right_click)
        self._tool.enter_pressed.connect(self._finish)
        self._tool.delete_pressed.connect(lambda: self._set_sketch(self._sketch[:-1]))
        self._tool.cancelled.connect(self.drop_sketch)
        dock.crop.setMenu(CropMenu(workspace, bar, dock))

    def set_active(self, active: bool) -> None:
        if self._is_active and not active and len(self._sketch) > 2:
            self._finish()
        self._is_active = active
        (self._dock.canvas.setMapTool if active else self._dock.canvas.unsetMapTool)(self._tool)
        self.drop_sketch()

    def drop_sketch(self) -> None:
        self._set_sketch([])

    def redraw(self) -> None:
        self._view.show(self._crop, self._is_active, self._sketch)
        if self._is_active:
            self._dock.hint.setText(self._hint())

    @property
    def _crop(self) -> Crop | None:
        return self._workspace.draft.crop

    def _hint(self) -> str:
        if self._sketch:
            return tr("Click the next corner. A right-click closes the outline; Esc drops it.")
        if self._crop is None:
            return tr("Click the corners of the map, one by one, inside its collar.")
        return tr("Drag a handle, or click inside to draw a hole. Press Crop again to pick points.")

    def _handles(self) -> np.ndarray:
        if self._sketch:
            return np.array(self._sketch)
        return np.vstack([editing.corners_of(self._crop), editing.middles_of(self._crop)])

    def _set_sketch(self, corners: list[np.ndarray]) -> None:
        self._sketch = corners
        self.redraw()

    def _extend(self, place: QgsPointXY) -> None:
        self._set_sketch([*self._sketch, position_of(place)])

    def _follow_mouse(self, place: QgsPointXY) -> None:
        if self._sketch:
            self._view.show_sketch([*self._sketch, position_of(place)])

    def _click_handle(self, number: int, place: QgsPointXY) -> None:
        if self._sketch and number == 0 and len(self._sketch) > 2:
            self._finish()
        elif self._sketch and number < len(self._sketch) - 1:
            self._extend(place)

    def _drag_handle(self, number: int, point: QgsPointXY) -> None:
        place, count = position_of(point), len(editing.corners_of(self._crop))
        if self._sketch:
            self._set_sketch([*self._sketch[:number], place, *self._sketch[number + 1 :]])
        elif self._crop and number < count:
            self._change(partial(editing.with_corner_at, self._crop, number, place))
        elif self._crop:
            self._change(partial(editing.with_corner_after, self._crop, number - count, place))

    def _right_click(self, number: int | None, spot: QPoint) -> None:
        crop, count = self._crop, len(editing.corners_of(self._crop))
        if self._sketch or crop is None or number is None:
            self._finish()
            return
        corner, menu = number % count, QMenu(self._dock)
        if number < count:
            without = partial(editing.without_corner, crop, corner)
            menu.addAction(tr("Remove the corner"), partial(self._change, without))
        is_hole = editing.is_of_a_hole(crop, corner)
        menu.addAction(
            tr("Remove the hole") if is_hole else tr("Remove the outline"),
            partial(self._change, partial(editing.without_ring, crop, corner)),
        )
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(spot)

    def _finish(self) -> None:
        corners, self._sketch = self._sketch, []
        if len(corners) > 2:
            self._change(partial(editing.with_ring, self._crop, np.array(corners)))
        self.redraw()

    def _change(self, changed: Callable[[], Crop | None]) -> None:
        with showing_refusals(self._bar):
            self._workspace.set_job(replace(self._workspace.draft, crop=changed()))
