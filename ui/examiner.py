"""Searching a result for local distortion without holding up the user."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.text import tr
from ..gis.progress import CancelledError
from ..gis.task import Task
from ..job.job import Result

_PAUSE = 400  # ms: a run of changes costs one search


class Examiner(QObject):
    examined = pyqtSignal(object)  # the result with its distortion
    refused = pyqtSignal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: Result | None = None
        self._task: Task | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._start)

    def examine(self, result: Result | None) -> None:
        """The outcome of any earlier search is dropped."""
        self._wanted = result
        self._timer.start(_PAUSE)

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def close(self) -> None:
        if self._task:
            self._task.abandon()

    def _start(self) -> None:
        result = self._wanted
        if result is None or self._task:
            return

        def ended(outcome: Result | Exception) -> None:
            self._task = None
            if self._wanted is not result:
                self._start()
                return
            self._wanted = None
            if isinstance(outcome, Result):
                self.examined.emit(outcome)
            elif not result.is_complete:
                cancelled = tr("The local distortion was cancelled. Untick it, or fit again.")
                is_cancelled = isinstance(outcome, CancelledError)
                self.refused.emit(cancelled if is_cancelled else str(outcome))

        title = tr("Coordfit: looking for local distortion")
        self._task = Task(title, lambda _progress: result.examined(), ended)
        self._task.start()
