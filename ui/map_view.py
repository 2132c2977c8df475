"""The fit on QGIS's map: its layers, the selection and the zoom."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject

from ..gis.crs import qgis_crs
from ..gis.overlay_group import OverlayGroup
from ..gis.overlays import POINTS, overlays
from .workspace import Workspace


class MapView(QObject):
    def __init__(self, workspace: Workspace, canvas: QgsMapCanvas, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._canvas = workspace, canvas
        self._group = OverlayGroup(QgsProject.instance())
        self._watched = ""  # the id of the layer whose selection is followed
        self._busy = False  # the layers are being set to match the workspace
        workspace.changed.connect(self._redraw)
        workspace.view_changed.connect(self._redraw)
        workspace.selection_changed.connect(self._show_selection)
        workspace.zoom_requested.connect(self._zoom)
        QgsProject.instance().layerTreeRoot().visibilityChanged.connect(self._fill_visible)

    def clear(self) -> None:
        self._group.clear()
        self._canvas.refresh()

    def _redraw(self) -> None:
        workspace = self._workspace
        if workspace.job is None:
            self.clear()
            return
        self._busy = True
        self._group.show(overlays(workspace.job, workspace.measures, workspace.exaggeration))
        self._busy = False
        points = self._group.layer(POINTS)
        if points is not None and points.id() != self._watched:
            self._watched = points.id()
            points.selectionChanged.connect(self._announce_selection)
        self._mark_selection()

    def _fill_visible(self) -> None:
        if not self._busy:
            self._group.fill_visible()

    def _announce_selection(self) -> None:
        points = self._group.layer(POINTS)
        if points is not None and not self._busy:
            self._workspace.select([int(point["row"]) for point in points.selectedFeatures()])

    def _mark_selection(self) -> None:
        points = self._group.layer(POINTS)
        if points is not None and points.isSpatial():
            self._busy = True
            points.selectByExpression(
                f"row IN ({', '.join(map(str, [-1, *self._workspace.selection]))})"
            )
            self._busy = False

    def _show_selection(self) -> None:
        self._mark_selection()
        points = self._group.layer(POINTS)
        if points is not None and len(self._workspace.selection) == 1:
            self._canvas.flashFeatureIds(
                points, points.selectedFeatureIds(), flashes=2, duration=300
            )
            area = self._area(self._workspace.selection, 0.01)
            if area is not None and not self._canvas.extent().contains(area.center()):
                self._canvas.setCenter(area.center())
                self._canvas.refresh()

    def _zoom(self, rows: list[int]) -> None:
        area = self._area(rows, 0.12)
        if area is not None:
            self._canvas.setExtent(area)
            self._canvas.refresh()

    def _area(self, rows: list[int], margin: float) -> QgsRectangle | None:
        """Around these targets, or all, in the canvas's CRS. `margin` is a share of all."""
        job = self._workspace.job
        if job is None:
            return None
        targets = job.points.target[:, :2]
        chosen, room = targets[rows or slice(None)], margin * (np.ptp(targets, axis=0).max() or 1)
        area = QgsRectangle(*(chosen.min(axis=0) - room), *(chosen.max(axis=0) + room))
        to_canvas = QgsCoordinateTransform(
            qgis_crs(job.systems.fit_crs),
            self._canvas.mapSettings().destinationCrs(),
            QgsProject.instance(),
        )
        try:
            return to_canvas.transformBoundingBox(area)
        except QgsCsException:
            return None
