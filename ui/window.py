"""Makes the workspace and its windows, wires them together, and takes them down again."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt

from ..core.distributions import scipy_module
from ..core.text import listing, tr
from ..gis.batch import VectorBatch
from ..gis.overlay_group import add_below_overlays
from ..gis.progress import CancelledError
from ..gis.sample import load_sample
from ..gis.task import Task
from .apply_dialog import ApplyDialog
from .dialog.dialog import FitDialog
from .dialog.layers_page import LayersPage
from .help import HelpWindow
from .map_view import MapView
from .messages import refuse, showing_refusals, tell, tell_notices
from .panel.panel import Panel
from .workspace import Workspace


class Windows(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._bar, main = iface, iface.messageBar(), iface.mainWindow()
        self._tasks: list[Task] = []
        self.workspace = Workspace(self)
        self._map = MapView(self.workspace, iface.mapCanvas(), self)
        self._layers_page = LayersPage()
        self._dialog = FitDialog(
            self.workspace, {"layers": (tr("Two point layers"), self._layers_page)}, main
        )
        self._panel = Panel(self.workspace, self._bar, main)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._panel)
        self._panel.hide()
        self._dialog.fitted.connect(self._show_fit)
        self._dialog.help_requested.connect(self.show_help)
        self._panel.apply_requested.connect(self._ask_what_to_apply)
        QgsProject.instance().cleared.connect(self._forget)

    def show_dialog(self) -> None:
        with showing_refusals(self._bar):
            scipy_module("special")
            self._dialog.show()
            self._dialog.raise_()
            self._dialog.activateWindow()

    def show_panel(self) -> None:
        if not self._panel.isVisible():
            self._panel.setUserVisible(True)
            width = 28 * self._panel.fontMetrics().height()
            self._iface.mainWindow().resizeDocks([self._panel], [width], Qt.Orientation.Horizontal)

    def show_help(self) -> None:
        HelpWindow(self._dialog).show()

    def load_sample(self) -> None:
        project, sample = QgsProject.instance(), load_sample()
        if not project.mapLayers():
            project.setCrs(sample.survey.crs())
        add_below_overlays(project, list(sample))
        self._dialog.choose_way("layers")
        self._layers_page.choose(sample.plan_marks, sample.survey)
        for chooser in (self._dialog.precision.source, self._dialog.precision.target):
            chooser.choose_field("sigma")
        self.show_dialog()
        self._dialog.fit()

    def close(self) -> None:
        for task in self._tasks:
            task.abandon()
        self._map.clear()
        self._iface.removeDockWidget(self._panel)
        # At once, not later: until they are gone, they would go on listening to the project.
        for each in (self._dialog, self._panel, self):
            sip.delete(each)

    def _forget(self) -> None:
        self.workspace.start_afresh(None)

    def _show_fit(self) -> None:
        self.show_panel()
        self.workspace.zoom_requested.emit([])

    def _ask_what_to_apply(self) -> None:
        dialog = ApplyDialog(
            self.workspace, self._iface.layerTreeView().selectedLayers(), self._panel
        )
        dialog.ready.connect(self._run)
        dialog.show()

    def _run(self, batch: VectorBatch) -> None:
        def ended(failure: Exception | None) -> None:
            self._tasks.remove(task)
            if isinstance(failure, CancelledError):
                tell(self._bar, tr("Cancelled. Nothing was written."), Qgis.MessageLevel.Info)
            elif failure:
                refuse(self._bar, failure)
            else:
                with showing_refusals(self._bar):
                    layers = batch.layers()
                    add_below_overlays(QgsProject.instance(), layers)
                    done = tr("Added {layers}.", layers=listing([layer.name() for layer in layers]))
                    tell_notices(self._bar, done, batch.notices)

        task = Task(tr("Coordfit: transforming layers"), batch.run, ended)
        self._tasks.append(task)
        task.start()
