from __future__ import annotations

from qgis.gui import QgsDockWidget, QgsMessageBar
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ...core.text import tr
from ...formats.saved.fit import save_fit
from ..file_dialogs import ask_to_save
from ..finding.button import FindButton
from ..finding.search import PairSearch
from ..input_watcher import InputWatcher
from ..messages import showing_refusals, tell
from ..undo_keys import UndoKeys
from ..widgets import button, column, row
from ..workspace import Workspace
from .export_menu import ExportMenu
from .fit_bar import FitBar
from .head import Head
from .input_banner import InputBanner
from .map_tab import MapTab
from .models_tab import ModelsTab
from .notes_tab import NotesTab
from .parameters_tab import ParametersTab
from .plots_tab import PlotsTab
from .points_tab import PointsTab
from .verdict import Verdict


class Panel(QgsDockWidget):
    apply_requested = pyqtSignal()
    apply_all_requested = pyqtSignal()

    def __init__(
        self, workspace: Workspace, watcher: InputWatcher, bar: QgsMessageBar, parent: QWidget
    ) -> None:
        super().__init__(tr("Coordfit report"), parent)
        self.setObjectName("CoordfitPanel")
        self._workspace, self._bar = workspace, bar
        verdict, tabs, notes = Verdict(workspace), QTabWidget(), NotesTab(workspace)
        tabs.addTab(PointsTab(workspace), tr("Points"))
        tabs.addTab(ParametersTab(workspace), tr("Parameters"))
        tabs.addTab(ModelsTab(workspace), tr("Models"))
        tabs.addTab(PlotsTab(workspace), tr("Plots"))
        self.map_tab = MapTab(workspace)
        tabs.addTab(self.map_tab, tr("Map"))
        tabs.addTab(notes, tr("Notes"))
        verdict.notes_requested.connect(lambda: tabs.setCurrentWidget(notes))
        self._buttons = [
            button(tr("Apply to layers…"), self.apply_requested.emit),
            button(
                tr("Save…"), self._save, tr("Save the fit, to reopen it or to use it in Processing")
            ),
            button(tr("Export")),
        ]
        self._buttons[-1].setMenu(ExportMenu(workspace, bar, self))
        self._apply_all = button(
            tr("Apply all…"), self.apply_all_requested.emit, tr("Every scan, and a mosaic of them")
        )
        self.fit_bar, self.search = FitBar(workspace, bar), PairSearch(workspace, bar)
        self.fit_bar.layout().addWidget(FindButton(workspace, self.search))
        head = Head(workspace, InputBanner(workspace, watcher, bar), verdict)
        buttons = row(self._buttons[0], self._apply_all, *self._buttons[1:], None)
        content = QWidget()
        content.setLayout(column(self.fit_bar, self.search, head, tabs, buttons))
        content.layout().setContentsMargins(4, 4, 4, 4)
        self.setWidget(content)
        self.installEventFilter(UndoKeys(workspace, self))
        workspace.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        result = self._workspace.result
        for each in self._buttons:
            each.setEnabled(result is not None and result.is_complete)
        scans = [fit for fit in self._workspace.fits if fit.job.origin.scan and len(fit.job.points)]
        self._apply_all.setVisible(len(scans) > 1)

    def _save(self) -> None:
        scan = self._workspace.draft.origin.scan
        beside = scan.path.with_suffix(".json") if scan and scan.path else None
        path = ask_to_save(self, tr("Saved fit"), str(beside or "fit.json"))
        if path and self._workspace.result:
            with showing_refusals(self._bar):
                save_fit(self._workspace.result, path)
                tell(self._bar, tr("Saved {path}.", path=path))
