"""Keeps the workspace's points and settings in the project, and brings them back with it."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QObject

from ..core.text import tr
from ..formats.saved.fit import job_from_text, job_to_text
from ..gis.project import store, stored_job, stored_source_layer
from .messages import showing_refusals
from .workspace import Workspace


class ProjectMemory(QObject):
    def __init__(self, workspace: Workspace, bar: QgsMessageBar, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._bar, self._project = workspace, bar, QgsProject.instance()
        self._unreadable = False
        workspace.edited.connect(self._store)
        self._project.cleared.connect(self.restore)

    def restore(self) -> None:
        text, job, was_dirty = stored_job(self._project), None, self._project.isDirty()
        with showing_refusals(self._bar):
            job = job_from_text(text, tr("The project's Coordfit entry")) if text else None
        self._unreadable = bool(text) and job is None
        self._workspace.start_afresh(job, stored_source_layer(self._project))
        self._project.setDirty(was_dirty)  # redrawing our layers is no change to save

    def _store(self) -> None:
        job = self._workspace.job
        if job or not self._unreadable:  # what a newer Coordfit stored yields only to new points
            self._unreadable = False
            store(self._project, job_to_text(job) if job else "", self._workspace.source_layer_id)
