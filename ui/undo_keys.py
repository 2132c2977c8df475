from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence

from .workspace import Workspace


class UndoKeys(QObject):
    """An event filter for Ctrl+Z and Ctrl+Y. Shortcuts of our own would clash with QGIS's."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        is_key = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        step = self._step(event) if is_key else None
        if step is None:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            step()
        return True

    def _step(self, event: QKeyEvent) -> Callable[[], None] | None:
        if event.matches(QKeySequence.StandardKey.Undo):
            return self._workspace.undo
        with_control = event.modifiers() == Qt.KeyboardModifier.ControlModifier
        is_y = with_control and event.key() == Qt.Key.Key_Y
        return (
            self._workspace.redo if is_y or event.matches(QKeySequence.StandardKey.Redo) else None
        )
