from __future__ import annotations

from dataclasses import replace

from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import pyqtSignal

from ...core.text import listing, tr
from ...gis.points.missing import Missing
from ...gis.points.origins import read_again
from ...job.refresh import refreshed
from ..input_watcher import InputWatcher
from ..messages import showing_refusals, tell
from ..missing_files import brought_back
from ..widgets import Offer
from ..workspace import Workspace


class InputBanner(Offer):
    """Says that the fit is out of date, or what it misses."""

    redrawn = pyqtSignal()

    def __init__(self, workspace: Workspace, watcher: InputWatcher, bar: QgsMessageBar) -> None:
        super().__init__("input_state")
        self._workspace, self._watcher, self._bar = workspace, watcher, bar
        watcher.changed.connect(self._redraw)

    def _redraw(self) -> None:
        state = self._watcher.state
        if state.missing:
            self._show_missing(state.missing[0])
        elif state.refusal:
            text = tr("The input cannot be read again. {reason}", reason=state.refusal)
            self.make(f"⚠ {text}", tr("Keep the points"), self._detach)
        elif state.is_out_of_date:
            names = listing([each.name for each in self._workspace.draft.origin.datasets])
            text = tr("This fit is out of date: {names} changed.", names=names)
            self.make(f"⚠ {text}", tr("Refresh"), self._refresh)
        else:
            self.withdraw()
        self.redrawn.emit()

    def _show_missing(self, missing: Missing) -> None:
        name, path = missing.dataset.name, missing.dataset.path
        absent = tr("The layer {name} is not in the project.", name=name)
        if missing.has_file:
            self.make(absent, tr("Add it"), self._bring_back)
        elif path:
            self.make(tr("{name} is missing.", name=path.name), tr("Find it…"), self._bring_back)
        else:
            self.make(
                absent, tr("Do without"), self._forget_scan if missing.is_scan else self._detach
            )

    def _refresh(self) -> None:
        with showing_refusals(self._bar):
            job = self._workspace.draft
            outcome = refreshed(job, read_again(job))
            self._workspace.set_job(outcome.job)
            tell(self._bar, " ".join([tr("Refreshed."), *outcome.changes]))

    def _bring_back(self) -> None:
        with showing_refusals(self._bar):
            self._workspace.set_origin(brought_back(self._workspace.draft, self))

    def _detach(self) -> None:
        self._workspace.set_origin(self._workspace.draft.origin.detached())

    def _forget_scan(self) -> None:
        self._workspace.set_origin(replace(self._workspace.draft.origin, scan=None))
