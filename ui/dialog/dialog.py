from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QMessageBox, QWidget

from ...core.errors import CoordfitError
from ...core.points.editing import with_roles_of
from ...core.points.inputs import Settings
from ...core.text import tr
from ...formats.saved.fit import load_fit
from ..file_dialogs import ask_to_open
from ..messages import showing_refusals
from ..widgets import Choice, Notice, ScrollingPage, Text, button, column, row
from ..workspace import Workspace
from .page import Page
from .precision import PrecisionGroup
from .settings import SettingsWidgets
from .working_crs import WorkingCrsChooser


class FitDialog(QDialog):
    fitted = pyqtSignal()
    help_requested = pyqtSignal()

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
        self._use_z, self._working_crs, self._notice = (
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
        self._notice.setObjectName("notice")
        self._notes: tuple[str, ...] = ()
        self._lay_out()

        # Several changes in a row cost one reading of the points.
        self._recount = QTimer(self)
        self._recount.setSingleShot(True)
        self._recount.timeout.connect(self._count_pairs)
        for signal in (
            self._way.currentIndexChanged,
            self._use_z.toggled,
            self._geocentric.toggled,
        ):
            signal.connect(self._arrange)
        for page in self._pages.values():
            page.changed.connect(partial(self._follow_page, page))
            page.heights_found.connect(self._use_z.setChecked)
        self._settings.edited.connect(self._apply_settings)
        workspace.changed.connect(self._follow_workspace)
        workspace.restarted.connect(self.reset)
        self._follow_workspace()
        self._arrange()

    def choose_way(self, key: str) -> None:
        self._way.choose(key)

    def reset(self) -> None:
        """Folded away, earlier choices would act unseen."""
        self._settings.show(Settings(), "none")
        self._notice.say("")
        for box in (self._use_z, self._geocentric):
            box.setChecked(False)
        for chooser in (self.precision.source, self.precision.target):
            chooser.kind.choose("none")

    def fit(self) -> None:
        self._recount.start(0)  # the layers or files may have been edited
        with showing_refusals(self._notice):
            job, earlier = self._page.read(self._dimension, self.precision), self._workspace.job
            if self._page.reads:
                job = (
                    job.prepared(True) if self._is_geocentric else self._working_crs.applied_to(job)
                )
            known = earlier is not None and earlier.systems == job.systems
            if earlier and known:
                job = replace(job, points=with_roles_of(job.points, earlier.points))
            layer, kept = self._page.source_layer(), None if known or not self._page.reads else ""
            job = replace(job, settings=self._settings.settings(), local=self._settings.local())
            self._workspace.set_job(job, kept if layer is None else layer.id())
            if earlier and known and (lost := len(earlier.points) - len(job.points)) > 0:
                text = tr(
                    "{count} earlier pairs are not in this input. Undo brings them back.",
                    count=lost,
                )
                self._notice.say(text)
            if self._workspace.refusal:
                raise CoordfitError(self._workspace.refusal)
            self.fitted.emit()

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

    def _lay_out(self) -> None:
        way, pairs = row(tr("Points from"), self._way), row(self._pairs, self._left_out)
        model = row(tr("Type"), self._settings.model, self._use_z, self._geocentric)
        for layout, stretched in ((way, 1), (pairs, 0), (model, 1)):
            layout.setStretch(stretched, 1)
        form = column(
            way,
            *self._pages.values(),
            pairs,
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
            button(tr("Open…"), self._open, tr("Open a saved fit")),
            None,
            fit,
            button(tr("Close"), self.close),
        )
        self.setLayout(column(ScrollingPage(form), self._notice, buttons))

    def _follow_page(self, changed: Page) -> None:
        if changed is self._page:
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
        self._recount.start(0)

    def _count_pairs(self) -> None:
        if not self.isVisible():
            return
        try:
            job = self._page.read(self._dimension, None)
            self._working_crs.propose(job if self._page.reads and not self._is_geocentric else None)
        except CoordfitError as refusal:
            self._working_crs.propose(None)
            text, self._notes = str(refusal), ()
        else:
            text, self._notes = tr("{count} pairs", count=len(job.points)), job.notes
            if job.left_out:
                text += " · " + tr("{count} left out", count=job.left_out)
        self._pairs.setText(text)
        self._left_out.setVisible(bool(self._notes))

    def _show_notes(self) -> None:
        box = QMessageBox(
            QMessageBox.Icon.Information, "Coordfit", "\n\n".join(self._notes), parent=self
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()

    def _apply_settings(self) -> None:
        with showing_refusals(self._notice):
            self._workspace.set_settings(self._settings.settings(), self._settings.local())

    def _follow_workspace(self) -> None:
        self._settings.show(self._workspace.settings, self._workspace.local)

    def _open(self) -> None:
        path = ask_to_open(self, tr("Open a saved fit"), tr("Saved fit (*.json)"))
        if path:
            with showing_refusals(self._notice):
                self._workspace.set_job(load_fit(path).job, "")
                self.choose_way("clicks")
                self.fitted.emit()
