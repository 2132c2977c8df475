"""Runs what the two dialogs ask for in the background, and adds the results to the project."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QWidget

from ...core.text import listing, tr
from ...gis.batch import Batch
from ...gis.overlays.group import add_below_overlays
from ...gis.overlays.outputs import mark_as_output
from ...gis.progress import CancelledError
from ...gis.sheets import SheetBatch
from ...gis.task import Task
from ...gis.vector.drawings import parts_of
from ...job.job import Job
from ..map_view import MapView
from ..messages import refuse, show_progress, showing_refusals, tell, tell_notices
from ..picking.picker import Picker
from ..workspace import Workspace
from .layers_dialog import ApplyDialog
from .sheets_dialog import ApplyAllDialog


class Applier(QObject):
    def __init__(
        self, workspace: Workspace, iface: Any, map_view: MapView, picker: Picker, panel: QWidget
    ) -> None:
        super().__init__(panel)
        self._workspace, self._iface, self._bar = workspace, iface, iface.messageBar()
        self._map, self._picker, self._panel = map_view, picker, panel
        self._tasks: list[Task] = []
        self._project_number = 0
        QgsProject.instance().cleared.connect(self._count_projects)

    def ask_for_layers(self) -> None:
        source = self._workspace.source_layer
        selected = self._iface.layerTreeView().selectedLayers()
        proposed = selected if source is None else parts_of(source)
        dialog = ApplyDialog(self._workspace, proposed, self._panel)
        dialog.ready.connect(self._run)
        dialog.show()

    def ask_for_sheets(self) -> None:
        dialog = ApplyAllDialog(self._workspace, self._panel)
        dialog.ready.connect(self._run)
        dialog.show()

    def close(self) -> None:
        for task in self._tasks:
            task.abandon()

    def _count_projects(self) -> None:
        self._project_number += 1

    def _run(self, batch: Batch | SheetBatch, placed: list[Job]) -> None:
        project_number = self._project_number
        # Whatever has the raster open would write its old side file over the new one.
        if batch.writes_world_files:
            self._picker.stop()
            self._map.hide_preview()

        def ended(failure: Exception | None) -> None:
            self._tasks.remove(task)
            if isinstance(failure, CancelledError):
                tell(self._bar, tr("Cancelled. Nothing was written."), Qgis.MessageLevel.Info)
            elif failure:
                refuse(self._bar, failure)
            elif self._project_number != project_number:
                done = tr("The earlier project's layers are transformed, and were not added here.")
                tell_notices(self._bar, done, batch.notices)
            else:
                self._deliver(batch, placed)

        task = Task(tr("Coordfit: transforming layers"), batch.run, ended)
        self._tasks.append(task)
        show_progress(self._bar, task)
        task.start()

    def _deliver(self, batch: Batch | SheetBatch, placed: list[Job]) -> None:
        with showing_refusals(self._bar):
            layers = batch.layers()
            add_below_overlays(QgsProject.instance(), layers)
            mark_as_output(layers, placed)
            self._map.follow_outputs()
            done = [tr("Added {layers}.", layers=listing([each.name() for each in layers]))]
            done = done if layers else []
            if batch.edits_layers:
                done.insert(0, tr("Edited in place. Save the edits to keep them, or undo."))
            tell_notices(self._bar, " ".join(done) or tr("Done."), batch.notices)
