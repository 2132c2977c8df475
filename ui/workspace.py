"""The one owner of the points, the settings and the result. Widgets listen to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QLocale, QObject, pyqtSignal

from ..core.errors import CoordfitError
from ..core.inputs import ControlPoints, Settings
from ..formats.job import Job, Result
from ..formats.report.arrows import automatic_exaggeration
from ..formats.report.measures import Measures
from ..formats.report.style import Style

_UNDO_STEPS = 100


class Workspace(QObject):
    changed = pyqtSignal()  # the job, and with it the result
    view_changed = pyqtSignal()  # only how they are shown
    selection_changed = pyqtSignal()
    zoom_requested = pyqtSignal(list)  # to these rows; none means all

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self.result: Result | None = None
        self.refusal = ""  # why there is no result
        self.settings = Settings()
        self.selection: list[int] = []
        self.style = Style(QLocale().decimalPoint())
        self.chosen_exaggeration: float | None = None
        self._past: list[Job | None] = []
        self._future: list[Job | None] = []

    @property
    def measures(self) -> Measures | None:
        return Measures(self.result, self.style) if self.result else None

    @property
    def exaggeration(self) -> float:
        automatic = automatic_exaggeration(self.result.fit) if self.result else 1.0
        return self.chosen_exaggeration or automatic

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def set_job(self, job: Job | None) -> None:
        self._past, self._future = [*self._past[-_UNDO_STEPS:], self.job], []
        self._adopt(job)

    def start_afresh(self, job: Job | None) -> None:
        """For another project: what went before cannot be undone into it."""
        self._past, self._future = [], []
        self._adopt(job)

    def set_points(self, points: ControlPoints | None) -> None:
        if self.job is not None:
            self.set_job(None if points is None else replace(self.job, points=points))

    def set_settings(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            if self.job is not None:
                self.set_job(replace(self.job, settings=settings))

    def undo(self) -> None:
        if self._past:
            self._future.append(self.job)
            self._adopt(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.job)
            self._adopt(self._future.pop())

    def select(self, rows: Sequence[int]) -> None:
        if sorted(rows) != self.selection:
            self.selection = sorted(rows)
            self.selection_changed.emit()

    def set_style(self, **changes: Any) -> None:
        self.style = replace(self.style, **changes)
        self.view_changed.emit()

    def set_exaggeration(self, factor: float | None) -> None:
        self.chosen_exaggeration = factor
        self.view_changed.emit()

    def _adopt(self, job: Job | None) -> None:
        if not (job and self.job and len(job.points) == len(self.job.points)):
            self.selection = []
        self.job, self.result, self.refusal = job, None, ""
        if job is not None:
            self.settings = job.settings
            try:
                self.result = job.solve()
            except CoordfitError as refusal:
                self.refusal = str(refusal)
        self.changed.emit()
