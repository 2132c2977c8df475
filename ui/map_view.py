"""The fit on QGIS's map: its layers, the selection and the zoom."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QObject

from ..core.errors import CoordfitError
from ..core.text import tr
from ..gis.crs import qgis_crs
from ..gis.overlays.group import OverlayGroup, save_overlays
from ..gis.overlays.outputs import has_output
from ..gis.overlays.preview import MOST_FEATURES, source_corners, vector_preview
from ..gis.overlays.result_layers import POINTS, Overlay, overlays
from ..gis.overlays.symbols import dress_preview, label_selected_points
from ..gis.vector.features import FeatureList
from ..job.job import Job
from ..job.mapping import Mapping
from .messages import showing_refusals
from .workspace import Workspace


class MapView(QObject):
    def __init__(
        self, workspace: Workspace, canvas: QgsMapCanvas, bar: QgsMessageBar, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._workspace, self._canvas, self._bar = workspace, canvas, bar
        self._group = OverlayGroup(QgsProject.instance())
        self._watched = ""  # the id of the layer whose selection is followed
        self._busy = False  # the layers are being set to match the workspace
        self._had_output = False
        self._interrupted = False  # the layers changed while the map was being drawn
        canvas.mapCanvasRefreshed.connect(self._repaint_if_interrupted)
        workspace.changed.connect(self._redraw)
        workspace.view_changed.connect(self._redraw)
        workspace.opacity_changed.connect(self._show_opacity)
        workspace.selection_changed.connect(self._show_selection)
        workspace.zoom_requested.connect(self._zoom)
        QgsProject.instance().layerTreeRoot().visibilityChanged.connect(self._fill_visible)

    def clear(self) -> None:
        self._group.clear()
        self._canvas.refresh()

    def hide_preview(self) -> None:
        """Until the next change."""
        self._canvas.stopRendering()
        self._group.hide_raster()

    def follow_outputs(self) -> None:
        """The preview goes off when the output comes, and on again when the fit changes."""
        job, source = self._workspace.job, self._workspace.source_layer
        is_there = bool(job and source is not None and has_output(QgsProject.instance(), job))
        if is_there != self._had_output:
            self._had_output = is_there
            self._group.tick_preview(not is_there)

    def save_layers(self, path: Path) -> None:
        if self._workspace.job:
            save_overlays(self._overlays(self._workspace.job), path)

    def _overlays(self, job: Job) -> list[Overlay]:
        workspace, corners = self._workspace, None
        if workspace.source_layer is not None and workspace.result:
            with suppress(CoordfitError):  # the preview says why
                corners = source_corners(workspace.source_layer, workspace.result.mapping_so_far)
        return list(overlays(job, workspace.measures, workspace.exaggeration, corners))

    def _preview(self) -> list[Overlay]:
        """A raster's is no overlay, and is shown at once."""
        source = self._workspace.source_layer
        guide = None if source is None else self._workspace.guide
        if source is None or guide is None:
            self._group.hide_raster()
            return []
        title = tr("Preview of {name}", name=source.name())
        if isinstance(source, QgsRasterLayer):
            with showing_refusals(self._bar):
                self._group.show_raster(source, guide, title)
                return []
        self._group.hide_raster()
        if not isinstance(source, QgsVectorLayer):
            return []
        if source.featureCount() > MOST_FEATURES:
            title += " " + tr("(the first {count})", count=MOST_FEATURES)
        return [Overlay("preview", title, partial(self._moved_source, guide), dress_preview)]

    def _moved_source(self, guide: Mapping) -> FeatureList:
        if self._workspace.source_layer is None:
            raise CoordfitError(tr("The layer is gone."))
        return vector_preview(self._workspace.source_layer, guide)

    def _redraw(self) -> None:
        workspace = self._workspace
        if workspace.job is None:
            self.clear()
            return
        self._interrupted |= self._canvas.isDrawing()
        self._busy = True
        self._group.show(
            [*self._overlays(workspace.job), *self._preview()], workspace.job.systems.map_crs
        )
        self._busy = False
        points = self._group.layer(POINTS)
        if points is not None and points.id() != self._watched:
            self._watched = points.id()
            points.selectionChanged.connect(self._announce_selection)
        self._mark_selection()
        self.follow_outputs()
        if (preview := self._group.preview) is not None:
            workspace.set_opacity(preview.opacity())

    def _repaint_if_interrupted(self) -> None:
        """QGIS caches what that drawing delivered, and would show the old layers for good."""
        if self._interrupted:
            self._interrupted = False
            self._group.repaint()

    def _show_opacity(self) -> None:
        self._interrupted |= self._canvas.isDrawing()
        self._group.set_opacity(self._workspace.opacity)

    def _fill_visible(self) -> None:
        if not self._busy:
            self._group.fill_visible()

    def _announce_selection(self) -> None:
        points = self._group.layer(POINTS)
        if points is None:
            return
        rows = [int(point["row"]) for point in points.selectedFeatures()]
        label_selected_points(points, rows)
        if not self._busy:
            self._workspace.select(rows)

    def _mark_selection(self) -> None:
        points = self._group.layer(POINTS)
        if points is not None and points.featureCount():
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
        targets = job.systems.on_map(job.points.target)
        chosen, room = targets[rows or slice(None)], margin * (np.ptp(targets, axis=0).max() or 1)
        area = QgsRectangle(*(chosen.min(axis=0) - room), *(chosen.max(axis=0) + room))
        to_canvas = QgsCoordinateTransform(
            qgis_crs(job.systems.map_crs),
            self._canvas.mapSettings().destinationCrs(),
            QgsProject.instance(),
        )
        try:
            return to_canvas.transformBoundingBox(area)
        except QgsCsException:
            return None
