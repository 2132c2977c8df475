"""The one owner of the project's fits, and of the current one's result. Widgets listen to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QLocale, QObject, pyqtSignal

from ..core.errors import CoordfitError
from ..core.points.editing import no_points, without
from ..core.points.inputs import ControlPoints, Settings
from ..gis.overlays.group import PREVIEW_OPACITY
from ..gis.points.datasets import dataset_of, find_layer
from ..job.fits import Fits, NamedFit
from ..job.job import Job, Result
from ..job.mapping import Mapping
from ..job.origin import Origin
from ..report.arrows import automatic_exaggeration
from ..report.measures import Measures
from ..report.style import Style
from .examiner import Examiner
from .history import History

_EXAMINED_AT_ONCE = 60  # points


class Workspace(QObject):
    edited = pyqtSignal()  # what belongs in the project
    restarted = pyqtSignal()  # what was chosen for earlier work no longer applies
    switched = pyqtSignal()  # another fit is the current one
    changed = pyqtSignal()  # the fits or the result
    view_changed = pyqtSignal()  # only how they are shown
    opacity_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    zoom_requested = pyqtSignal(list)  # to these rows; none means all

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.state = Fits()
        self.result: Result | None = None
        self.refusal = ""  # why there is no result
        self.examiner = Examiner(self)
        self.examiner.examined.connect(self._show)
        self.examiner.refused.connect(lambda refusal: self._show(None, refusal))
        self.selection: list[int] = []
        self.style = Style(QLocale().decimalPoint())
        self.chosen_exaggeration: float | None = None
        self.opacity = PREVIEW_OPACITY
        self._history: History[Fits] = History()
        self._solved: list[tuple[Job, Result]] = []  # so that a switch costs no second search

    @property
    def fits(self) -> tuple[NamedFit, ...]:
        return self.state.all

    @property
    def name(self) -> str:
        return self.state.current.title

    @property
    def draft(self) -> Job:
        """The current fit, also while it has no points."""
        return self.state.current.job

    @property
    def job(self) -> Job | None:
        return self.draft if len(self.draft.points) else None

    @property
    def settings(self) -> Settings:
        return self.draft.settings

    @property
    def local(self) -> str:
        return self.draft.local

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
        """What is previewed, and picked on."""
        return find_layer(self.draft.origin.scan)

    @property
    def exaggeration(self) -> float:
        automatic = automatic_exaggeration(self.result) if self.result else 1.0
        return self.chosen_exaggeration or automatic

    @property
    def can_undo(self) -> bool:
        return self._history.can_undo

    @property
    def can_redo(self) -> bool:
        return self._history.can_redo

    def result_of(self, fit: NamedFit) -> Result | None:
        """If it has been computed to the end."""
        found = (result for job, result in self._solved if _ask_the_same(job, fit.job))
        return next((_carrying(result, fit.job) for result in found), None)

    def set_state(self, state: Fits) -> None:
        """Every change goes through here, and can be undone."""
        self._history.record(self.state, state)
        self._edit(state)

    def add_fit(self, job: Job, name: str = "") -> None:
        self.set_state(self.state.with_new(job, name))

    def switch_to(self, index: int) -> None:
        if index != self.state.index:
            self._edit(self.state.at(index))

    def set_job(self, job: Job) -> None:
        """Of the current fit. A change of its points is noted, to survive a refresh."""
        draft = self.draft
        is_edit = job.origin is draft.origin and job.systems == draft.systems
        if is_edit and job.points is not draft.points:
            job = replace(job, origin=draft.with_points(job.points).origin)
        self.set_state(self.state.with_job(job))

    def set_points(self, points: ControlPoints | None) -> None:
        self.set_job(replace(self.draft, points=no_points() if points is None else points))

    def delete_selected(self) -> None:
        if self.selection:
            self.set_points(without(self.draft.points, self.selection))

    def set_settings(self, settings: Settings, local: str | None = None) -> None:
        if (settings, local or self.local) != (self.settings, self.local):
            self.set_job(replace(self.draft, settings=settings, local=local or self.local))

    def set_source_layer(self, layer: QgsMapLayer | None) -> None:
        if layer is not self.source_layer:
            scan = None if layer is None else dataset_of(layer)
            self.set_origin(replace(self.draft.origin, scan=scan))

    def set_origin(self, origin: Origin) -> None:
        self.set_job(replace(self.draft, origin=origin))

    def amend_origin(self, origin: Origin) -> None:
        """For inputs that have another name or place now, which is no step to undo."""
        if origin != self.draft.origin:
            self._edit(self.state.with_job(replace(self.draft, origin=origin)))

    def start_afresh(self, state: Fits) -> None:
        """For another project: what went before cannot be undone into it."""
        self._history, self._solved, self.chosen_exaggeration = History(), [], None
        self.restarted.emit()
        self._adopt(state, is_another=True)

    def undo(self) -> None:
        if self.can_undo:
            self._edit(self._history.undo())

    def redo(self) -> None:
        if self.can_redo:
            self._edit(self._history.redo())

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

    def set_opacity(self, opacity: float) -> None:
        """Of the preview."""
        if opacity != self.opacity:
            self.opacity = opacity
            self.opacity_changed.emit()

    def _edit(self, state: Fits) -> None:
        self._adopt(state, (state.index, len(state.all)) != (self.state.index, len(self.fits)))
        self.edited.emit()

    def _adopt(self, state: Fits, is_another: bool) -> None:
        if is_another or len(state.current.job.points) != len(self.draft.points):
            self.selection = []
        if is_another:
            self.chosen_exaggeration = None
        self.state = state
        job, result, refusal, later = self.job, self.result_of(state.current), "", False
        if job is not None and result is None:
            later = len(job.points) > _EXAMINED_AT_ONCE and job.points.dimension == 2
            try:
                job = job.in_own_plane()
                self.state = state.with_job(job)  # so that edits are made in the result's plane
                result = job.fitted() if later else job.fitted().examined()
            except CoordfitError as error:
                refusal = str(error)
        self.examiner.examine(result if later else None)
        self._show(result, refusal)
        if is_another:
            self.switched.emit()

    def _show(self, result: Result | None, refusal: str = "") -> None:
        self.result, self.refusal = result, refusal
        if result and not self.examiner.is_busy:
            others = [fit.job for fit in self.fits if not _ask_the_same(fit.job, self.draft)]
            kept = [s for s in self._solved if any(_ask_the_same(s[0], job) for job in others)]
            self._solved = [*kept, (self.draft, result)]
        self.changed.emit()


def _ask_the_same(job: Job, other: Job) -> bool:
    """Whether they have one result."""
    aside = replace(other, crop=job.crop, origin=job.origin)
    return job.points is other.points and job == aside


def _carrying(result: Result, job: Job) -> Result:
    return replace(result, job=replace(result.job, crop=job.crop, origin=job.origin))
