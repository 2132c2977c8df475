"""The one owner of the points, the settings and the result. Widgets listen to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Optional

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QLocale, QObject, pyqtSignal

from ..core.errors import CoordfitError
from ..core.points.inputs import ControlPoints, Settings
from ..job.job import Job, Result
from ..job.mapping import Mapping
from ..report.arrows import automatic_exaggeration
from ..report.measures import Measures
from ..report.style import Style
from .examiner import Examiner

_State = tuple[Optional[Job], str]  # with the id of the source layer
_UNDO_STEPS = 100
_EXAMINED_AT_ONCE = 60  # points


class Workspace(QObject):
    edited = pyqtSignal()  # what belongs in the project: the job, or the source layer
    restarted = pyqtSignal()  # what was chosen for earlier work no longer applies
    changed = pyqtSignal()  # the job or the result
    view_changed = pyqtSignal()  # only how they are shown
    selection_changed = pyqtSignal()
    zoom_requested = pyqtSignal(list)  # to these rows; none means all

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self.result: Result | None = None
        self.refusal = ""  # why there is no result
        self.settings = Settings()
        self.local = "none"
        self.source_layer_id = ""  # what is previewed, and picked on
        self.examiner = Examiner(self)
        self.examiner.examined.connect(self._show)
        self.examiner.refused.connect(lambda refusal: self._show(None, refusal))
        self.selection: list[int] = []
        self.style = Style(QLocale().decimalPoint())
        self.chosen_exaggeration: float | None = None
        self._past: list[_State] = []
        self._future: list[_State] = []

    @property
    def measures(self) -> Measures | None:
        return Measures(self.result, self.style) if self.result else None

    @property
    def guide(self) -> Mapping | None:
        """The best that the points give so far, to predict and preview with."""
        if self.result:
            return self.result.mapping_so_far
        return self.job.first_guess() if self.job else None

    @property
    def source_layer(self) -> QgsMapLayer | None:
        return QgsProject.instance().mapLayer(self.source_layer_id)

    @property
    def exaggeration(self) -> float:
        automatic = automatic_exaggeration(self.result) if self.result else 1.0
        return self.chosen_exaggeration or automatic

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def set_job(self, job: Job | None, source_layer_id: str | None = None) -> None:
        """The source layer stays, unless another is given; "" for none."""
        self._past, self._future = [*self._past[-_UNDO_STEPS:], self._state], []
        self._edit(job, self.source_layer_id if source_layer_id is None else source_layer_id)

    def start_afresh(self, job: Job | None, source_layer_id: str = "") -> None:
        """For another project: what went before cannot be undone into it."""
        self._past, self._future, self.source_layer_id = [], [], source_layer_id
        self.settings, self.local, self.chosen_exaggeration = Settings(), "none", None
        self.restarted.emit()
        self._adopt(job)

    def set_source_layer(self, layer: QgsMapLayer | None) -> None:
        if layer is not self.source_layer:
            self.source_layer_id = "" if layer is None else layer.id()
            self.edited.emit()
            self.view_changed.emit()

    def set_points(self, points: ControlPoints | None) -> None:
        if self.job is not None:
            self.set_job(None if points is None else replace(self.job, points=points))

    def set_settings(self, settings: Settings, local: str | None = None) -> None:
        if (settings, local or self.local) != (self.settings, self.local):
            self.settings, self.local = settings, local or self.local
            if self.job is not None:
                self.set_job(self.with_settings(self.job))

    def with_settings(self, job: Job) -> Job:
        return replace(job, settings=self.settings, local=self.local)

    def undo(self) -> None:
        if self._past:
            self._future.append(self._state)
            self._edit(*self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self._state)
            self._edit(*self._future.pop())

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

    @property
    def _state(self) -> _State:
        return self.job, self.source_layer_id

    def _edit(self, job: Job | None, source_layer_id: str) -> None:
        self.source_layer_id = source_layer_id
        self._adopt(job)
        self.edited.emit()

    def _adopt(self, job: Job | None) -> None:
        if not (job and self.job and len(job.points) == len(self.job.points)):
            self.selection = []
        self.job, result, refusal, later = job, None, "", False
        if job is not None:
            self.settings, self.local = job.settings, job.local
            later = len(job.points) > _EXAMINED_AT_ONCE and job.points.dimension == 2
            try:
                result = job.fitted() if later else job.fitted().examined()
            except CoordfitError as error:
                refusal = str(error)
        self.examiner.examine(result if later else None)
        self._show(result, refusal)

    def _show(self, result: Result | None, refusal: str = "") -> None:
        self.result, self.refusal = result, refusal
        self.changed.emit()
