"""Progress and cancelling, for work that may run in a background task."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsFeedback


class CancelledError(Exception):
    """The user stopped the work. Unwinding removes whatever it had written."""


@dataclass(frozen=True)
class Progress:
    feedback: QgsFeedback | None = None
    start: float = 0.0
    span: float = 100.0

    def part(self, index: int, count: int) -> Progress:
        return Progress(self.feedback, self.start + self.span * index / count, self.span / count)

    def carry_on(self, done: float) -> bool:
        """Report the share that is done; False if the user has cancelled."""
        if self.feedback is None:
            return True
        self.feedback.setProgress(self.start + self.span * done)
        return not self.feedback.isCanceled()

    def report(self, done: float) -> None:
        if not self.carry_on(done):
            raise CancelledError
