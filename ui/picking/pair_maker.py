"""Makes pairs of the clicks on the two canvases."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from qgis.core import QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QPoint

from ...core.errors import CoordfitError
from ...core.points.editing import moved
from ...core.text import tr
from ...gis.crs import crs_text, qgis_crs, reprojected
from ...job.picked import with_picked_pair
from ...job.systems import Systems
from ...job.working_plane import with_target
from ..messages import showing_refusals
from ..points.dialog import PointDialog
from ..points.menu import PointMenu
from ..undo_keys import UndoKeys
from ..workspace import Workspace
from .marker import Marker
from .source_dock import SourceDock
from .tool import PickTool, position_of


class PairMaker(QObject):
    def __init__(
        self, workspace: Workspace, dock: SourceDock, canvas: QgsMapCanvas, bar: QgsMessageBar
    ) -> None:
        super().__init__(dock)
        self._workspace, self._dock, self._map, self._bar = workspace, dock, canvas, bar
        self._is_active = False
        self._pending: QgsPointXY | None = None  # a source that waits for its target
        self._typed_crs: str | None = None  # a graticule gives several points in a row
        self._source_tool = PickTool(dock.canvas, lambda: workspace.draft.points.source)
        self._map_tool = PickTool(canvas, self._targets)
        self._cross, self._prediction = Marker(dock.canvas), Marker(canvas, ring=True)
        self._keys = UndoKeys(workspace, self)

        self._source_tool.picked.connect(self._set_pending)
        self._source_tool.pointed.connect(self._select)
        self._source_tool.dragged.connect(self._move_source)
        self._map_tool.picked.connect(self._complete)
        self._map_tool.pointed.connect(self._point_on_map)
        self._map_tool.dragged.connect(self._move_target)
        for tool in (self._source_tool, self._map_tool):
            tool.cancelled.connect(self.drop_pending)
            tool.menu_requested.connect(self._right_click)
            tool.delete_pressed.connect(workspace.delete_selected)
        # With another tool, the keys on the map are QGIS's again.
        self._map_tool.activated.connect(lambda: canvas.installEventFilter(self._keys))
        self._map_tool.deactivated.connect(self._leave_map)
        dock.type_in.clicked.connect(self._type_in)

    def set_active(self, active: bool) -> None:
        self._is_active = active
        self.drop_pending()
        for canvas, tool in ((self._dock.canvas, self._source_tool), (self._map, self._map_tool)):
            (canvas.setMapTool if active else canvas.unsetMapTool)(tool)

    def redraw(self) -> None:
        self._set_pending(self._pending)

    def drop_pending(self) -> None:
        self._set_pending(None)

    def close(self) -> None:
        for tool in (self._map_tool, self._source_tool):
            sip.delete(tool)

    @property
    def _systems(self) -> Systems:
        """Until the first pair, the target's CRS may be left to the project."""
        systems = self._workspace.draft.systems
        if self._workspace.job or systems.target_crs:
            return systems
        return replace(systems, target_crs=crs_text(QgsProject.instance().crs()))

    def _targets(self) -> np.ndarray:
        return self._on_canvas(self._workspace.draft.points.target)

    def _on_canvas(self, targets: np.ndarray) -> np.ndarray:
        shown_in = self._map.mapSettings().destinationCrs()
        return reprojected(targets, qgis_crs(self._systems.fit_crs), shown_in)

    def _in_target_crs(self, clicked: QgsPointXY) -> np.ndarray:
        shown_in = self._map.mapSettings().destinationCrs()
        return reprojected(
            position_of(clicked)[None], shown_in, qgis_crs(self._systems.target_crs)
        )[0]

    def _leave_map(self) -> None:
        self._map.removeEventFilter(self._keys)
        if self._pending is not None:
            self._dock.hint.setText(tr("The map has another tool now. Click the place here again."))

    def _set_pending(self, source: QgsPointXY | None) -> None:
        self._pending, predicted = source, None
        guide = None if source is None else self._workspace.guide
        if source is not None and guide is not None:
            with suppress(CoordfitError):  # beyond the horizon of the points so far
                place = self._on_canvas(guide.transformation(position_of(source)[None]))[0]
                predicted = QgsPointXY(*place) if np.isfinite(place).all() else None
        self._cross.show_at(source)
        self._prediction.show_at(predicted)
        if predicted is not None and not self._map.extent().contains(predicted):
            self._map.setCenter(predicted)
            self._map.refresh()
        if source is not None:
            self._map.setMapTool(self._map_tool)
            ring = "" if predicted is None else " " + tr("The ring predicts it.")
            self._dock.hint.setText(tr("Now click the same place on the map.") + ring)
        elif self._is_active:
            self._dock.hint.setText(
                tr("Click a place here. Drag a point to move it, or right-click it for more.")
            )

    def _select(self, row: int) -> None:
        self.drop_pending()
        self._workspace.select([row])

    def _point_on_map(self, row: int, place: QgsPointXY) -> None:
        if self._pending is None:
            self._select(row)
        else:
            self._complete(place)

    def _right_click(self, row: int | None, spot: QPoint) -> None:
        if self._pending is not None or row is None:
            self.drop_pending()
            return
        if row not in self._workspace.selection:
            self._select(row)
        menu = PointMenu(self._workspace, self._dock)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(spot)

    def _complete(self, target: QgsPointXY) -> None:
        if self._pending is None:
            self._dock.hint.setText(tr("First click the place here, on the source."))
            return
        with showing_refusals(self._bar):
            self._add(position_of(self._pending), self._in_target_crs(target), self._systems)

    def _add(self, source: np.ndarray, target: np.ndarray, systems: Systems) -> None:
        job = with_picked_pair(replace(self._workspace.draft, systems=systems), source, target)
        self._pending = None
        self._workspace.set_job(job)

    def _move_source(self, row: int, place: QgsPointXY) -> None:
        with showing_refusals(self._bar):
            self._workspace.set_points(moved(self._workspace.draft.points, row, position_of(place)))

    def _move_target(self, row: int, place: QgsPointXY) -> None:
        job = self._workspace.draft
        with showing_refusals(self._bar):
            target = self._in_target_crs(place)
            self._workspace.set_points(with_target(job.points, row, target, job.systems))

    def _type_in(self) -> None:
        source = None if self._pending is None else position_of(self._pending)
        dialog = PointDialog.for_new_pair(self._systems, source, self._typed_crs, self._dock)

        def add() -> None:
            systems = self._systems
            if not (self._workspace.job or systems.target_crs):
                systems = replace(systems, target_crs=dialog.crs)
            self._add(*dialog.pair(systems), systems)
            self._typed_crs = dialog.crs

        dialog.apply = add
        dialog.show()
