"""Makes pairs of the clicks on the two canvases."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsMapLayer, QgsPointXY, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt

from ...core.points.editing import moved
from ...core.points.inputs import control_points
from ...core.text import tr
from ...gis.crs import crs_text, qgis_crs, reprojected
from ...gis.overlays.result_layers import point_marks
from ...gis.points.sources import shown_as_source
from ...job.job import Job
from ...job.systems import Systems
from ...job.working_plane import with_target
from ..messages import showing_refusals
from ..point_dialog import PointDialog
from ..workspace import Workspace
from .marker import Marker
from .source_dock import SourceDock
from .tool import PickTool


class Picker(QObject):
    def __init__(self, workspace: Workspace, iface: Any, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._iface = workspace, iface
        self._map, self._bar = iface.mapCanvas(), iface.messageBar()
        self._dock = SourceDock(iface.mainWindow())
        iface.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, self._dock)
        self._dock.hide()
        self._fresh = Systems()  # of the first pair
        self._shown: list[str] = []  # the ids of the project's layers that the dock depends on
        self._pending: QgsPointXY | None = None  # a source that waits for its target
        self._source_tool = PickTool(self._dock.canvas, self._sources)
        self._map_tool = PickTool(self._map, self._targets)
        self._cross, self._prediction = Marker(self._dock.canvas), Marker(self._map, ring=True)

        self._source_tool.picked.connect(self._set_pending)
        self._source_tool.dragged.connect(self._move_source)
        self._map_tool.picked.connect(self._complete)
        self._map_tool.dragged.connect(self._move_target)
        for tool in (self._source_tool, self._map_tool):
            tool.cancelled.connect(self._drop_pending)
        self._map_tool.deactivated.connect(self._tell_how_to_go_on)
        self._dock.undo.clicked.connect(workspace.undo)
        self._dock.redo.clicked.connect(workspace.redo)
        self._dock.type_in.clicked.connect(self._type_in)
        self._dock.closed.connect(self.stop)
        workspace.changed.connect(self._follow_workspace)
        workspace.view_changed.connect(self._follow_workspace)
        QgsProject.instance().layersWillBeRemoved.connect(self._stop_without)

    def start(self, layer: QgsMapLayer, fresh: Systems) -> None:
        self.stop()
        self._fresh = fresh
        layers = shown_as_source(layer, self._systems, self._workspace.job)
        self._workspace.set_source_layer(layer)
        self._shown = [each.id() for each in (layer, *layers)]
        self._dock.show_layers(layers, qgis_crs(self._systems.source_crs))
        self._dock.canvas.setMapTool(self._source_tool)
        self._map.setMapTool(self._map_tool)
        self._dock.setUserVisible(True)
        window = self._iface.mainWindow()
        window.resizeDocks([self._dock], [window.width() // 3], Qt.Orientation.Horizontal)
        window.resizeDocks([self._dock], [2 * window.height() // 3], Qt.Orientation.Vertical)
        self._follow_workspace()
        self._dock.show_whole()

    def stop(self) -> None:
        self._shown = []
        self._drop_pending()
        self._map.unsetMapTool(self._map_tool)
        self._dock.canvas.unsetMapTool(self._source_tool)
        self._dock.show_layers([], qgis_crs(None))
        self._dock.hide()

    def close(self) -> None:
        self.stop()
        self._iface.removeDockWidget(self._dock)
        for each in (self._map_tool, self._source_tool, self._dock):
            sip.delete(each)

    @property
    def _systems(self) -> Systems:
        if self._workspace.job:
            return self._workspace.job.systems
        target_crs = self._fresh.target_crs or crs_text(QgsProject.instance().crs())
        return replace(self._fresh, target_crs=target_crs)

    def _stop_without(self, removed: list[str]) -> None:
        if set(removed) & set(self._shown):
            self.stop()

    def _follow_workspace(self) -> None:
        job, workspace = self._workspace.job, self._workspace
        if not self._shown:
            return
        if workspace.source_layer_id != self._shown[0]:  # these points are of another source
            self.stop()
            return
        marks = point_marks(job, workspace.result, job.points.source, None) if job else None
        self._dock.show_marks(marks)
        self._dock.undo.setEnabled(workspace.can_undo)
        self._dock.redo.setEnabled(workspace.can_redo)
        self._set_pending(self._pending)

    def _sources(self) -> np.ndarray:
        return self._workspace.job.points.source if self._workspace.job else np.zeros((0, 2))

    def _targets(self) -> np.ndarray:
        job = self._workspace.job
        return self._on_canvas(job.points.target) if job else np.zeros((0, 2))

    def _on_canvas(self, targets: np.ndarray) -> np.ndarray:
        return reprojected(
            targets, qgis_crs(self._systems.fit_crs), self._map.mapSettings().destinationCrs()
        )

    def _in_target_crs(self, clicked: QgsPointXY) -> np.ndarray:
        shown_in, target_crs = (
            self._map.mapSettings().destinationCrs(),
            qgis_crs(self._systems.target_crs),
        )
        return reprojected(_position(clicked)[None], shown_in, target_crs)[0]

    def _tell_how_to_go_on(self) -> None:
        if self._pending is not None:
            self._dock.hint.setText(tr("The map has another tool now. Click the place here again."))

    def _drop_pending(self) -> None:
        self._set_pending(None)

    def _set_pending(self, source: QgsPointXY | None) -> None:
        self._pending, predicted = source, None
        guide = None if source is None else self._workspace.guide
        if source is not None and guide is not None:
            place = self._on_canvas(guide.transformation(_position(source)[None]))[0]
            predicted = QgsPointXY(*place) if np.isfinite(place).all() else None
        self._cross.show_at(source)
        self._prediction.show_at(predicted)
        if predicted is not None and not self._map.extent().contains(predicted):
            self._map.setCenter(predicted)
            self._map.refresh()
        if source is None:
            self._dock.hint.setText(tr("Click a place here. Drag a point to move it."))
            return
        self._map.setMapTool(self._map_tool)
        ring = "" if predicted is None else " " + tr("The ring predicts it.")
        self._dock.hint.setText(tr("Now click the same place on the map.") + ring)

    def _complete(self, target: QgsPointXY) -> None:
        if self._pending is None:
            self._dock.hint.setText(tr("First click the place here, on the source."))
            return
        with showing_refusals(self._bar):
            self._add(_position(self._pending), self._in_target_crs(target))

    def _add(self, source: np.ndarray, target: np.ndarray) -> None:
        job = self._workspace.job
        if job is None:
            job = self._workspace.with_settings(
                Job(control_points([source], [target]), self._systems)
            )
            job = job.prepared()
        else:
            job = job.with_pair(source, target)
        self._pending = None
        self._workspace.set_job(job)

    def _move_source(self, row: int, place: QgsPointXY) -> None:
        if self._workspace.job:
            with showing_refusals(self._bar):
                self._workspace.set_points(moved(self._workspace.job.points, row, _position(place)))

    def _move_target(self, row: int, place: QgsPointXY) -> None:
        if job := self._workspace.job:
            with showing_refusals(self._bar):
                target = self._in_target_crs(place)
                self._workspace.set_points(with_target(job.points, row, target, job.systems))

    def _type_in(self) -> None:
        source = None if self._pending is None else _position(self._pending)
        PointDialog.for_new_pair(self._systems, source, self._add, self._dock).show()


def _position(point: QgsPointXY) -> np.ndarray:
    return np.array([point.x(), point.y()])
