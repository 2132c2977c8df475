"""Keeps the workspace's fits in the project, and brings them back with it."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QObject, QTimer

from ..core.errors import CoordfitError
from ..core.text import tr
from ..formats.saved.project import Entries, named_fit_text, restored
from ..gis.project import project_folder, store, stored_entries
from ..job.fits import NamedFit
from .messages import refuse, tell
from .picking.picker import Picker
from .workspace import Workspace


class ProjectMemory(QObject):
    def __init__(
        self, workspace: Workspace, picker: Picker, bar: QgsMessageBar, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._workspace, self._picker, self._bar = workspace, picker, bar
        self._project = QgsProject.instance()
        self._texts: dict[NamedFit, str] = {}
        self._unreadable: tuple[str, ...] = ()  # as from a newer Coordfit; they are kept
        self._is_in_step = False  # until then, the entries know more than the workspace
        workspace.edited.connect(self._store)
        self._project.writeProject.connect(self._store_for_saving)
        self._project.cleared.connect(self.restore)

    def restore(self) -> None:
        entries, was_dirty = stored_entries(self._project), self._project.isDirty()
        found = restored(entries, project_folder(self._project))
        if found.refusal:
            refuse(self._bar, CoordfitError(found.refusal))
        if found.bends_anew:
            text = tr(
                "Local distortion is estimated more accurately than when this project was saved, "
                "so new outputs will differ somewhat from earlier ones."
            )
            tell(self._bar, text, Qgis.MessageLevel.Info)
        self._unreadable, self._is_in_step = found.unreadable, bool(entries.job or entries.fits)
        self._picker.stop()
        self._workspace.start_afresh(found.fits)
        if entries.picking:
            self._picker.start()
        # Redrawing our layers is no change to save. The map hears of them in the event loop.
        self._project.setDirty(was_dirty)
        if self._is_in_step and not was_dirty:
            QTimer.singleShot(0, self._mark_as_saved)

    def _mark_as_saved(self) -> None:
        self._project.setDirty(False)

    def _entries(self) -> Entries:
        workspace, state = self._workspace, self._workspace.state
        fits = state.all if len(state.all) > 1 or state.current.name else ()
        self._texts = {fit: self._texts.get(fit) or named_fit_text(fit) for fit in fits}
        layer = workspace.source_layer
        return replace(
            stored_entries(self._project),
            job=self._texts[state.current] if workspace.job else "",
            source_layer="" if layer is None else layer.id(),
            fits=(*map(self._texts.__getitem__, fits), *self._unreadable),
            current=state.index,
        )

    def _store(self) -> None:
        self._is_in_step = True
        store(self._project, self._entries())

    def _store_for_saving(self) -> None:
        """With what alone is no reason to save the project."""
        if self._is_in_step:
            folder = str(project_folder(self._project) or "")
            entries = replace(self._entries(), folder=folder, picking=self._picker.is_on)
            store(self._project, entries)
