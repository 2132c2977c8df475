"""Notices when the current fit's layers or files change, or go missing."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.errors import CoordfitError
from ..gis.points.datasets import find_layer
from ..gis.points.missing import Missing, as_in_project, missing_of
from ..gis.points.origins import has_changed
from .workspace import Workspace

_PAUSE = 300  # ms: a run of edits costs one reading
# Files are polled, since a watch is lost when an editor replaces one, and on network drives.
_POLL = 1500


@dataclass(frozen=True)
class InputState:
    missing: tuple[Missing, ...] = ()
    refusal: str = ""  # why the input cannot be read
    is_out_of_date: bool = False


class InputWatcher(QObject):
    changed = pyqtSignal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.state = InputState()
        self._workspace = workspace
        self._checked: object = None  # the choices and digests that the state is of
        self._stamps: dict[Path, object] = {}
        self._listener = QObject(self)  # the layers' signals end with it
        self._pause, poll = QTimer(self), QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_PAUSE)
        self._pause.timeout.connect(self._check)
        poll.timeout.connect(self._poll)
        poll.start(_POLL)
        workspace.changed.connect(self._follow_workspace)
        QgsProject.instance().layersAdded.connect(self._follow_project)
        QgsProject.instance().layersRemoved.connect(self._follow_project)

    @property
    def _subject(self) -> object:
        origin = self._workspace.draft.origin
        return origin.choices, origin.digests

    def _follow_workspace(self) -> None:
        if self._subject != self._checked:
            self._checked = self._subject
            self._show(InputState())
            self._pause.start()

    def _follow_project(self) -> None:
        origin = self._workspace.draft.origin
        if tuple(missing_of(origin)) != self.state.missing:
            self._pause.start()

    def _poll(self) -> None:
        if any(_stamp(path) != stamp for path, stamp in self._stamps.items()):
            for layer in self._layers():
                if not layer.isEditable():
                    layer.reload()
            self._check()

    def _check(self) -> None:
        workspace, project = self._workspace, QgsProject.instance()
        was_dirty = project.isDirty()
        workspace.amend_origin(as_in_project(workspace.draft.origin))
        project.setDirty(was_dirty)
        self._pause.stop()
        self._listen()
        self._show(self._current_state())
        origin = workspace.draft.origin
        paths = [*filter(None, (each.path for each in origin.datasets)), *origin.matrix_files]
        self._stamps = {path: _stamp(path) for path in paths}

    def _current_state(self) -> InputState:
        job = self._workspace.draft
        if missing := missing_of(job.origin):
            return InputState(tuple(missing))
        try:
            return InputState(is_out_of_date=has_changed(job))
        except CoordfitError as refusal:
            return InputState(refusal=str(refusal))

    def _layers(self) -> list[QgsVectorLayer]:
        origin = self._workspace.draft.origin
        layers = map(find_layer, origin.datasets if origin.way != "file" else [])
        return [layer for layer in layers if isinstance(layer, QgsVectorLayer)]

    def _listen(self) -> None:
        self._listener.deleteLater()
        self._listener = relay = _Relay(self._pause, self)
        for layer in self._layers():
            for signal in (
                layer.dataChanged,
                layer.layerModified,
                layer.editingStopped,
                layer.crsChanged,
                layer.subsetStringChanged,
                layer.dataSourceChanged,
                layer.updatedFields,
                layer.nameChanged,
            ):
                signal.connect(relay.wake)

    def _show(self, state: InputState) -> None:
        if state != self.state:
            self.state = state
            self.changed.emit()


class _Relay(QObject):
    def __init__(self, timer: QTimer, parent: QObject) -> None:
        super().__init__(parent)
        self._timer = timer

    def wake(self) -> None:
        self._timer.start()


def _stamp(path: Path) -> object:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None
