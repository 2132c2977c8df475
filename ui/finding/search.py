from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsMessageBar

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...gis.crs import crs_text, layer_crs
from ...gis.matching import Finder, pair_finder
from ...gis.matching.sides import source_of
from ...gis.progress import CancelledError
from ...gis.task import Task
from ...gis.vector.drawings import parts_of
from ...job.job import Job
from ..messages import tell
from ..widgets import Offer
from ..workspace import Workspace


class PairSearch(Offer):
    """Runs the search for the current fit, and shows its progress or why it was refused."""

    def __init__(self, workspace: Workspace, bar: QgsMessageBar) -> None:
        super().__init__("pair_search")
        self._workspace, self._bar = workspace, bar
        self._task: Task | None = None
        self._asked = workspace.draft
        self._reference = ""  # its name
        workspace.changed.connect(self._follow_workspace)

    def start(self, reference: Sequence[QgsMapLayer]) -> None:
        self.stop()
        self._asked = self._workspace.draft
        self._reference = listing(list(dict.fromkeys(layer.name() for layer in reference)))
        try:
            find = _finder(self._asked, reference)
        except CoordfitError as refusal:
            self._refuse(str(refusal))
            return
        self._task = Task(tr("Coordfit: finding pairs"), find, self._end)
        self._task.progressChanged.connect(self._show_progress)
        self._show_progress(0)
        self._task.start()

    def stop(self) -> None:
        if self._task:
            self._task.abandon()
        self._task = None
        self.withdraw()

    def _show_progress(self, percent: float) -> None:
        if self._task:
            text = tr("Comparing with {name}… {done:.0f} %", name=self._reference, done=percent)
            self.make(text, tr("Cancel"), self.stop)

    def _refuse(self, text: str) -> None:
        self.make(f"⚠ {text}", tr("Close"), self.withdraw)

    def _end(self, outcome: Job | Exception) -> None:
        self._task = None
        self.withdraw()
        if isinstance(outcome, Job):
            self._take(outcome)
        elif not isinstance(outcome, CancelledError):
            self._refuse(f"{self._reference}: {outcome}")

    def _take(self, found: Job) -> None:
        """The settings may have changed meanwhile."""
        draft = self._workspace.draft
        self._workspace.set_job(replace(found, settings=draft.settings, local=draft.local))
        self._workspace.zoom_requested.emit([])
        text = tr("Found {count} pairs with {name}.")
        tell(self._bar, text.format(count=found.points.found.sum(), name=self._reference))

    def _follow_workspace(self) -> None:
        """An answer to an earlier question would undo what the user has done since."""
        draft, asked, was_running = self._workspace.draft, self._asked, self._task is not None
        if draft.points is asked.points and (draft.crop, draft.systems, draft.origin) == (
            asked.crop,
            asked.systems,
            asked.origin,
        ):
            return
        self._asked = draft
        self.stop()
        if was_running:
            self._refuse(tr("The search was stopped, as the fit has changed. Start it again."))


def _finder(job: Job, reference: Sequence[QgsMapLayer]) -> Finder:
    source = source_of(job.origin)
    if source is None:
        raise CoordfitError(
            tr(
                "This fit has no scan, drawing or layer in the project to find points on. Choose "
                "one in the dialog, under Clicks on the map."
            )
        )
    if not reference:
        raise CoordfitError(
            tr(
                "The project has nothing to compare {name} with. Add a layer that shows the same "
                "things in their true place.",
                name=source.name(),
            )
        )
    if not len(job.points) and job.systems.target_crs is None:
        crs = crs_text(QgsProject.instance().crs()) or layer_crs(reference[0])
        job = replace(job, systems=replace(job.systems, target_crs=crs))
    return pair_finder(job, parts_of(source), reference)
