"""Progress and cancelling, for work that may run in a background task."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from qgis.core import QgsFeedback

from ..core.errors import CoordfitError
from ..job.crs.gdal_calls import gdal_refusals


class CancelledError(Exception):
    """The user stopped the work. Unwinding removes whatever it had written."""


@dataclass(frozen=True)
class Progress:
    feedback: QgsFeedback | None = None
    start: float = 0.0
    span: float = 100.0

    def part(self, index: int, count: int) -> Progress:
        return Progress(self.feedback, self.start + self.span * index / count, self.span / count)

    def rest(self, done: float) -> Progress:
        return Progress(self.feedback, self.start + self.span * done, self.span * (1 - done))

    def carry_on(self, done: float) -> bool:
        """Report the share that is done; False if the user has cancelled."""
        if self.feedback is None:
            return True
        self.feedback.setProgress(self.start + self.span * done)
        return not self.feedback.isCanceled()

    def report(self, done: float) -> None:
        if not self.carry_on(done):
            raise CancelledError


@contextmanager
def gdal_work(what_failed: str, progress: Progress) -> Iterator[Callable[..., bool]]:
    """As `gdal_refusals`, with a callback for GDAL. To GDAL, cancelling is one more error."""
    cancelled = False

    def carry_on(done: float, *_message_and_data: object) -> bool:
        nonlocal cancelled
        cancelled = cancelled or not progress.carry_on(done)
        return not cancelled

    try:
        with gdal_refusals(what_failed):
            yield carry_on
    except CoordfitError:
        if not cancelled:
            raise
    if cancelled:
        raise CancelledError
