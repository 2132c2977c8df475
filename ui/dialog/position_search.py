"""Pairing by position from the dialog: offered where ids and order fail, and run as a task."""

from __future__ import annotations

from collections.abc import Callable

from ...core.errors import CoordfitError
from ...core.points.inputs import Settings
from ...core.quality.likeness import similarity_misfits, strays
from ...core.text import tr
from ...gis.points.origins import position_finder
from ...gis.task import Task
from ...job.job import Job
from ...job.origin import Origin
from ..widgets import Notice, Offer

_UNLIKE = 0.3  # of the targets' radius; real maps stay below half of this


def pairs_fail(job: Job) -> bool:
    """Whether they are too few for their layers, or do not belong together."""
    source, target = job.points.source, job.points.target
    if len(source) < 3:
        return job.left_out > len(source)
    sound = ~(strays(source, target) | strays(target, source))  # a typing error is no such failure
    return min(similarity_misfits(source[sound], target[sound])) > _UNLIKE


class PositionSearch(Offer):
    def __init__(self, notice: Notice) -> None:
        super().__init__("by_position")
        self._notice = notice
        self._task: Task | None = None

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def offer(self, accept: Callable[[], object]) -> None:
        text = tr("The ids or the order give no pairs that fit together.")
        self.make(text, tr("Pair by position"), accept)

    def start(self, origin: Origin, settings: Settings, take: Callable[[Job], object]) -> None:
        self.stop()
        find = position_finder(origin, settings)

        def ended(outcome: Job | Exception) -> None:
            self._task = None
            self.withdraw()
            if isinstance(outcome, Job):
                take(outcome)
            elif isinstance(outcome, CoordfitError):
                self._notice.say(f"⚠ {outcome}")

        self._task = Task(tr("Coordfit: finding pairs"), find, ended)
        self.make(tr("Finding the pairs…"), tr("Cancel"), self.stop)
        self._task.start()

    def stop(self) -> None:
        if self._task:
            self._task.abandon()
        self._task = None
        self.withdraw()
