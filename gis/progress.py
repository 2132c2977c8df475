"""Progress and cancelling, for work that may run in a background task."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from ..core.errors import CoordfitError
from ..job.crs.gdal_calls import gdal_refusals


class CancelledError(Exception):
    """The user stopped the work. Unwinding removes whatever it had written."""


class Feedback(Protocol):
    """As much of a QgsFeedback as is needed, so that GDAL's work needs no QGIS."""

    def setProgress(self, percent: float, /) -> None: ...

    def isCanceled(self) -> bool: ...


@dataclass(frozen=True)
class Progress:
    feedback: Feedback | None = None
    start: float = 0.0
    span: float = 100.0

    def part(self, index: int, count: int) -> Progress:
        return Progress(self.feedback, self.start + self.span * index / count, self.span / count)

    def first(self, share: float) -> Progress:
        return Progress(self.feedback, self.start, self.span * share)

    def rest(self, done: float) -> Progress:
        return Progress(self.feedback, self.start + self.span * done, self.span * (1 - done))

    @property
    def is_cancelled(self) -> bool:
        return self.feedback is not None and self.feedback.isCanceled()

    def carry_on(self, done: float) -> bool:
        """Report the share that is done; False if the user has cancelled."""
        if self.feedback is None:
            return True
        self.feedback.setProgress(self.start + self.span * done)
        return not self.feedback.isCanceled()

    def report(self, done: float) -> None:
        if not self.carry_on(done):
            raise CancelledError


def gdal_callback(progress: Progress) -> Callable[..., bool]:
    return lambda done, *_message_and_data: progress.carry_on(done)


@contextmanager
def gdal_work(what_failed: str, progress: Progress) -> Iterator[Callable[..., bool]]:
    """As `gdal_refusals`, with a callback for GDAL. To GDAL, cancelling is one more error."""
    try:
        with gdal_refusals(what_failed):
            yield gdal_callback(progress)
    except CoordfitError:
        if not progress.is_cancelled:
            raise
    if progress.is_cancelled:
        raise CancelledError
