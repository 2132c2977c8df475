"""Work in the background, with its outcome reported on the main thread."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from qgis.core import Qgis, QgsApplication, QgsFeedback, QgsMessageLog, QgsTask

from ..core.errors import CoordfitError
from ..core.text import tr
from .progress import CancelledError, Progress

_Outcome = TypeVar("_Outcome")


class Task(QgsTask):
    """`work` must not touch layers or widgets. `ended` gets its outcome, or what stopped it."""

    def __init__(
        self,
        description: str,
        work: Callable[[Progress], _Outcome],
        ended: Callable[[_Outcome | Exception], None],
    ) -> None:
        super().__init__(description)
        self._work, self._ended = work, ended
        self._outcome: Any = CancelledError()  # until it has run
        self._feedback = QgsFeedback()
        self._feedback.progressChanged.connect(self.setProgress)

    def start(self) -> None:
        QgsApplication.taskManager().addTask(self)

    def abandon(self) -> None:
        """Stop, and tell nobody: whoever listened is going away."""
        self._ended = lambda _outcome: None
        self.cancel()

    def cancel(self) -> None:
        self._feedback.cancel()
        super().cancel()

    def run(self) -> bool:
        try:
            self._outcome = self._work(Progress(self._feedback))
        except (CoordfitError, CancelledError) as failure:
            self._outcome = failure
        except Exception as failure:  # one that escaped would take QGIS down
            QgsMessageLog.logMessage(traceback.format_exc(), "Coordfit", Qgis.MessageLevel.Critical)
            self._outcome = CoordfitError(
                tr("Unexpected error; see the log: {error!r}", error=failure)
            )
        # A refusal is ours to show; QGIS would add a message of its own.
        return not isinstance(self._outcome, CancelledError)

    def finished(self, _succeeded: bool) -> None:
        self._ended(self._outcome)
