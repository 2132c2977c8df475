from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QMessageBox, QWidget

from ...core.errors import CoordfitError
from ...core.points.inputs import Settings
from ...core.text import tr
from ...gis.points.datasets import dataset_of
from ...gis.points.sources import add_dataset
from ...job.job import Job
from ...job.origin import Origin
from ...job.pairing import UnpairedError
from ...job.picked import with_stated_sigmas
from ...job.refresh import prepared_like, refreshed
from ..messages import showing_refusals
from ..widgets import Choice, Notice, ScrollingPage, Text, button, column, row
from ..workspace import Workspace
from .layers_page import LayersPage
from .page import Page
from .position_search import PositionSearch, pairs_fail
from .precision import PrecisionGroup
from .settings import SettingsWidgets
from .working_crs import WorkingCrsChooser


class FitDialog(QDialog):
    fitted = pyqtSignal()
    help_requested = pyqtSignal()
    opening_requested = pyqtSignal()

    def __init__(
        self, workspace: Workspace, pages: dict[str, tuple[str, Page]], parent: QWidget
    ) -> None:
        """`pages` are the ways to bring points, by key, with their titles."""
        super().__init__(parent)
        self.setObjectName("CoordfitDialog")
        self.setWindowTitle("Coordfit")
        self._workspace = workspace
        self._pages = {key: page for key, (_, page) in pages.items()}
        self._way = Choice({key: title for key, (title, _) in pages.items()})
        self._way.setObjectName("way")
        self._settings, self.precision = SettingsWidgets(self), PrecisionGroup()
        self._use_z, self._working_crs, self.notice = (
            QCheckBox(tr("Use Z (3D)")),
            WorkingCrsChooser(),
            Notice(),
        )
        self._geocentric = QCheckBox(tr("Geocentric"))
        self._geocentric.setToolTip(
            tr("A transformation between two datums: fit in X, Y, Z on each side's own ellipsoid")
        )
        self._pairs, self._left_out = Text(), button(tr("Show notes"), self._show_notes)
        self._pairs.setObjectName("pairs")
        self.notice.setObjectName("notice")
        self._outlook = Text()
        self._outlook.setObjectName("outlook")
        self._outlook.setWordWrap(False)
        self.search = PositionSearch(self.notice)
        self._notes: tuple[str, ...] = ()
        # What the widgets last took from the workspace, or gave to it.
        self._origin: Origin | None = None
        self._shown_settings: tuple[Settings, str] | None = None
        self._is_handing_over = False
        self._lay_out()

        # Several changes in a row cost one reading of the points.
        self._recount = QTimer(self)
        self._recount.setSingleShot(True)
        self._recount.timeout.connect(self._count_pairs)
        self._way.currentIndexChanged.connect(self._follow_way)
        for box in (self._use_z, self._geocentric):
            box.toggled.connect(self._arrange)
        for page in self._pages.values():
            page.changed.connect(partial(self._follow_page, page))
            page.heights_found.connect(self._use_z.setChecked)
        self._settings.edited.connect(self._apply_settings)
        self._settings.model.currentIndexChanged.connect(
            lambda: self._working_crs.set_automatic(self._settings.is_automatic)
        )
        workspace.changed.connect(self._follow_workspace)
        workspace.switched.connect(self._show_fit)
        workspace.restarted.connect(self.reset)
        self._origin = workspace.draft.origin
        self._follow_workspace()
        self._arrange()

    def choose_way(self, key: str) -> None:
        self._way.choose(key)

    def reset(self) -> None:
        """Folded away, earlier choices would act unseen."""
        self.search.stop()
        self._settings.reset()
        self.notice.say("")
        for box in (self._use_z, self._geocentric):
            box.setChecked(False)
        self.precision.reset()

    def fit(self) -> None:
        if not self._page.reads:
            self._conclude(self._fit_current_points)
            return
        with showing_refusals(self.notice):
            origin = self.precision.given_to(self._page.origin(self._dimension))
            if origin.by_position:
                self.search.start(origin, self._settings.settings(), self._fit_found)
            else:
                self._conclude(lambda: self._fit_input(self._read(origin)))

    def begin(self, job: Job) -> None:
        """A fit without points, with the settings and the precision that are chosen."""
        with self._handing_over():
            job = replace(job, origin=self.precision.given_to(job.origin))
            self._workspace.add_fit(self._with_settings(job))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._recount.start(0)

    @property
    def _page(self) -> Page:
        return self._pages[self._way.key]

    @property
    def _is_geocentric(self) -> bool:
        return bool(self._page.reads and self._geocentric.isChecked())

    @property
    def _dimension(self) -> int | None:
        """None for a geocentric fit, which takes heights where there are some."""
        return None if self._is_geocentric else 3 if self._use_z.isChecked() else 2

    @property
    def _continues(self) -> bool:
        return self._page.is_about(self._workspace.draft.origin)

    @property
    def _starts_another(self) -> bool:
        return self._workspace.job is not None and not self._continues

    def _read(self, origin: Origin) -> Job:
        """Going on with a fit, in the coordinates that it has."""
        earlier = self._workspace.job if self._page.reads and self._continues else None
        return self._like_earlier(self._page.read(origin, earlier.systems if earlier else None))

    def _like_earlier(self, job: Job) -> Job:
        earlier = self._workspace.job if self._page.reads and self._continues else None
        is_flat = earlier is not None and not (earlier.systems.geocentric or self._is_geocentric)
        return prepared_like(job, earlier) if earlier and is_flat else job

    def _conclude(self, fitting: Callable[[], object]) -> None:
        with self._handing_over():
            fitting()
            if self._workspace.refusal:
                raise CoordfitError(self._workspace.refusal)
            self.fitted.emit()

    def _fit_found(self, job: Job) -> None:
        self._conclude(lambda: self._fit_input(self._like_earlier(job)))

    def _fit_input(self, job: Job) -> None:
        origin, earlier = job.origin, self._workspace.job
        job = job.prepared(True) if self._is_geocentric else self._working_crs.applied_to(job)
        if earlier and self._continues:
            outcome = refreshed(earlier, job)
            self._workspace.set_job(self._with_settings(outcome.job))
            self.notice.say(" ".join(outcome.changes))
        else:
            scan = origin.scan and dataset_of(add_dataset(origin.scan, as_scan=True))
            job = replace(job, origin=replace(job.origin, scan=scan))
            self._workspace.add_fit(self._with_settings(job))
        self._page.note_use(self._workspace.draft.origin)

    def _fit_current_points(self) -> None:
        job = self._read(self._page.origin(None))
        sigmas = (side.precision().sigma for side in (self.precision.source, self.precision.target))
        self._workspace.set_job(self._with_settings(with_stated_sigmas(job, *sigmas)))

    def _with_settings(self, job: Job) -> Job:
        return replace(job, settings=self._settings.settings(), local=self._settings.local())

    @contextmanager
    def _handing_over(self) -> Iterator[None]:
        """The widgets hold what the workspace is about to get, and need not follow it."""
        self._is_handing_over = True
        try:
            with showing_refusals(self.notice):
                yield
        finally:
            self._is_handing_over = False
            self._arrange()

    def _lay_out(self) -> None:
        way, pairs = row(tr("Points from"), self._way), row(self._pairs, self._left_out)
        model = row(tr("Type"), self._settings.model, self._use_z, self._geocentric)
        for layout, stretched in ((way, 1), (pairs, 0), (model, 1)):
            layout.setStretch(stretched, 1)
        form = column(
            way,
            *self._pages.values(),
            pairs,
            self.search,
            self._working_crs,
            model,
            self._settings.explanation,
            row(self._settings.bends, self._settings.exact, None),
            self.precision,
            self._settings.group,
            None,
        )
        fit = button(tr("Fit"), self.fit)
        fit.setDefault(True)
        buttons = row(
            button(tr("Help"), self.help_requested.emit),
            button(
                tr("Open…"), self.opening_requested.emit, tr("Scans, their points, or saved fits")
            ),
            None,
            self._outlook,
            fit,
            button(tr("Close"), self.close),
        )
        self.setLayout(column(ScrollingPage(form), self.notice, buttons))

    def _follow_page(self, changed: Page) -> None:
        if changed is self._page:
            self.search.stop()  # it was for other choices
            self._arrange()

    def _arrange(self) -> None:
        for page in self._pages.values():
            page.setVisible(page is self._page)
        self._use_z.setVisible(self._page.reads)
        self._use_z.setEnabled(not self._is_geocentric)
        self._geocentric.setVisible(self._page.reads)
        self._page.set_dimension(self._dimension or 3)
        self.precision.set_layers(*self._page.precision_layers())
        self.precision.set_dimension(self._dimension or 3)
        self._outlook.setText(tr("as a new fit") if self._starts_another else "")
        self._arrange_type()
        self._recount.start(0)

    def _arrange_type(self) -> None:
        draft, for_scan = self._workspace.draft, self._page.has_scan
        if (self._workspace.job or draft.origin.scan) and self._continues:
            is_scan = bool(for_scan) or draft.systems.source_space == "pixel"
            self._settings.show_type_in_use(draft.settings.model, is_scan)
        elif for_scan is not None:
            self._settings.propose_type(for_scan)

    def _count_pairs(self) -> None:
        if not self.isVisible() or self.search.is_busy:
            return
        job, text = None, tr("The pairs are found when you fit.")
        try:
            origin = self._page.origin(self._dimension)
            job = None if origin.by_position else self._read(origin)
            failed = job is not None and pairs_fail(job)
            self._working_crs.propose(job if self._page.reads and not self._is_geocentric else None)
        except CoordfitError as refusal:
            self._working_crs.propose(None)
            job, text, failed = None, str(refusal), isinstance(refusal, UnpairedError)
        if job:
            text = tr("{count} pairs", count=len(job.points))
            if job.left_out:
                text += " · " + tr("{count} left out", count=job.left_out)
        self._notes = job.notes if job else ()
        self._pairs.setText(text)
        self._left_out.setVisible(bool(self._notes))
        page = self._page
        self.search.withdraw()
        if failed and isinstance(page, LayersPage):
            self.search.offer(partial(self._fit_by_position, page))

    def _fit_by_position(self, page: LayersPage) -> None:
        page.pair_by_position()
        self.fit()

    def _show_notes(self) -> None:
        box = QMessageBox(
            QMessageBox.Icon.Information, "Coordfit", "\n\n".join(self._notes), parent=self
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()

    def _apply_settings(self) -> None:
        """Those for another input wait until it is fitted."""
        if self._continues:
            with showing_refusals(self.notice):
                self._workspace.set_settings(self._settings.settings(), self._settings.local())

    def _follow_way(self) -> None:
        self.search.stop()
        self._arrange()
        if self._workspace.job and self._continues:  # another way may not have offered its kind
            self.precision.show_origin(self._workspace.draft.origin)

    def _follow_workspace(self) -> None:
        draft = self._workspace.draft
        named = self._workspace.state.current.name
        self.setWindowTitle(f"Coordfit: {named}" if named else "Coordfit")
        if (draft.settings, draft.local) != self._shown_settings:
            self._shown_settings = draft.settings, draft.local
            self._settings.show(draft.settings, draft.local)
            self._arrange_type()
        if draft.origin.choices != self._origin:
            self._show_fit()

    def _show_fit(self) -> None:
        draft = self._workspace.draft
        self._origin = origin = draft.origin.choices
        if self._is_handing_over:
            return
        self._settings.show(draft.settings, draft.local)
        with showing_refusals(self.notice):
            self._pages["clicks"].show_origin(origin)
            if self._workspace.job or origin.scan:  # a blank fit goes on in the last one's way
                is_shown = self._pages[origin.way].show_origin(origin)
                self.choose_way(origin.way if is_shown else "clicks")
                self._geocentric.setChecked(draft.systems.geocentric)
                self._use_z.setChecked(draft.points.dimension == 3)
                self._arrange()
                self.precision.show_origin(origin)
        self._arrange()
