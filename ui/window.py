"""Makes the workspace and its windows, wires them together, and takes them down again."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QTimer

from ..core.distributions import scipy_module
from ..core.text import tr
from ..gis.overlays.group import add_below_overlays
from ..gis.points.datasets import dataset_of
from ..gis.sample import add_scan, load_plots, load_sample
from .applying.applier import Applier
from .dialog.clicks_page import ClicksPage
from .dialog.dialog import FitDialog
from .dialog.file_page import FilePage
from .dialog.layers_page import LayersPage
from .dialog.lines_page import LinesPage
from .file_dialogs import ask_to_save
from .help import HelpWindow
from .input_watcher import InputWatcher
from .map_view import MapView
from .messages import showing_refusals, tell
from .opener import Opener
from .panel.panel import Panel
from .picking.picker import Picker
from .project_memory import ProjectMemory
from .workspace import Workspace


class Windows(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._bar, main = iface, iface.messageBar(), iface.mainWindow()
        self.workspace = Workspace(self)
        self._map = MapView(self.workspace, iface.mapCanvas(), self._bar, self)
        self._picker = Picker(self.workspace, iface, self)
        self._memory = ProjectMemory(self.workspace, self._picker, self._bar, self)
        self._layers_page, clicks_page = LayersPage(), ClicksPage(self.workspace)
        file_page = FilePage()
        pages = {
            "layers": (tr("Two point layers"), self._layers_page),
            "clicks": (tr("Clicks on the map, and the current points"), clicks_page),
            "file": (tr("A file"), file_page),
            "lines": (tr("A layer of lines"), LinesPage()),
        }
        self._dialog = FitDialog(self.workspace, pages, main)
        opener = Opener(self.workspace, self._dialog, clicks_page, file_page)
        opener.scan_opened.connect(self._picker.start)
        opener.fit_opened.connect(self._show_fit)
        clicks_page.begun.connect(self._dialog.begin)
        clicks_page.picking_requested.connect(self._pick)
        self._panel = Panel(self.workspace, InputWatcher(self.workspace, self), self._bar, main)
        self._panel.fit_bar.adding_requested.connect(self._add_fit)
        self._panel.fit_bar.dialog_requested.connect(self.show_dialog)
        self._panel.fit_bar.picking_requested.connect(self._pick)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._panel)
        self._panel.hide()
        self._dialog.fitted.connect(self._show_fit)
        self._dialog.help_requested.connect(self.show_help)
        self._applier = Applier(self.workspace, iface, self._map, self._picker, self._panel)
        self._panel.apply_requested.connect(self._applier.ask_for_layers)
        self._panel.apply_all_requested.connect(self._applier.ask_for_sheets)
        self._panel.map_tab.saving_requested.connect(self._save_overlays)
        if not self._layers_page.has_layers:
            self._dialog.choose_way("clicks")

    def restore(self) -> None:
        """The fits that the project holds."""
        self._memory.restore()
        if self.workspace.state.current.name:
            self.show_panel()

    def show_dialog(self) -> None:
        with showing_refusals(self._bar):
            scipy_module("special")
            self._dialog.show()
            self._dialog.raise_()
            self._dialog.activateWindow()

    def show_panel(self) -> None:
        if not self._panel.isVisible():
            self._panel.setUserVisible(True)
            width = 30 * self._panel.fontMetrics().height()
            self._iface.mainWindow().resizeDocks([self._panel], [width], Qt.Orientation.Horizontal)

    def show_help(self) -> None:
        HelpWindow(self._dialog).show()

    def load_sample(self) -> None:
        project, sample = QgsProject.instance(), load_sample()
        if not project.mapLayers():
            project.setCrs(sample.survey.crs())
        add_below_overlays(project, list(sample))
        self._picker.stop()
        self._dialog.reset()
        self._dialog.choose_way("layers")
        self._layers_page.choose(sample.plan_marks, sample.survey)
        for chooser in (self._dialog.precision.source, self._dialog.precision.target):
            chooser.choose_field("sigma")
        self.show_dialog()
        self._dialog.fit()
        origin = self.workspace.draft.origin
        self.workspace.amend_origin(replace(origin, scan=dataset_of(sample.plan)))
        window = self._iface.mainWindow().geometry()
        self._dialog.move(window.left(), window.center().y())  # clear of the fit

    def load_sample_scan(self) -> None:
        project, plots = QgsProject.instance(), load_plots()
        if not project.mapLayers():
            project.setCrs(plots.crs())
        add_below_overlays(project, [plots])
        with showing_refusals(self._bar):
            self.workspace.add_fit(add_scan(plots))
            self._pick()
            QTimer.singleShot(0, self._show_fit)  # when the panels have their sizes
            tell(self._bar, tr("Two rough pairs are there. Now press Find more points."))

    def close(self) -> None:
        self._applier.close()
        self.workspace.examiner.close()
        self._dialog.search.stop()
        self._panel.search.stop()
        self._picker.close()
        self._map.clear()
        self._iface.removeDockWidget(self._panel)
        # At once, not later: until they are gone, they would go on listening to the project.
        for each in (self._dialog, self._panel, self):
            sip.delete(each)

    def _add_fit(self) -> None:
        if self.workspace.state.current.name:
            self.workspace.set_state(self.workspace.state.with_blank())
        self.show_dialog()

    def _pick(self) -> None:
        self.show_panel()
        if self._picker.start():
            self._dialog.hide()

    def _save_overlays(self) -> None:
        if path := ask_to_save(self._panel, "GeoPackage", "coordfit.gpkg"):
            with showing_refusals(self._bar):
                self._map.save_layers(path.with_suffix(".gpkg"))
                tell(self._bar, tr("Saved {path}.", path=path.with_suffix(".gpkg")))

    def _show_fit(self) -> None:
        self.show_panel()
        self.workspace.zoom_requested.emit([])
