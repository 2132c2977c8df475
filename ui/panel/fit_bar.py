from __future__ import annotations

from dataclasses import replace

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QInputDialog, QMenu, QToolButton, QWidget

from ...core.text import tr
from ...gis.points.origins import read_again
from ..messages import showing_refusals, tell
from ..widgets import Choice, icon_button, row
from ..workspace import Workspace


class FitBar(QWidget):
    """Which of the project's fits the panel shows, and what can be done with it as a whole."""

    adding_requested = pyqtSignal()
    dialog_requested = pyqtSignal()
    picking_requested = pyqtSignal()

    def __init__(self, workspace: Workspace, bar: QgsMessageBar) -> None:
        super().__init__()
        self._workspace, self._bar = workspace, bar
        self._fits, self._titles = Choice({0: ""}), [""]
        self._fits.setObjectName("fits")
        self._fits.setToolTip(tr("The fits of this project"))
        self._fits.activated.connect(self._switch)
        add = icon_button("symbologyAdd.svg", tr("Add a fit"), self.adding_requested.emit)
        self._pick = icon_button(
            "mActionCapturePoint.svg", tr("Pick points on the source"), self.picking_requested.emit
        )
        dialog = icon_button(
            "mActionOptions.svg", tr("Input and settings"), self.dialog_requested.emit
        )
        self._more = icon_button("mActionEditTable.svg", tr("Rename, copy or delete the fit"))
        self._more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._more.setMenu(self._menu())
        self.setLayout(row(self._fits, add, self._more, dialog, self._pick))
        self.layout().setStretch(0, 1)
        self.layout().setSpacing(2)
        self.layout().setContentsMargins(0, 0, 0, 0)
        workspace.changed.connect(self._redraw)
        self._redraw()

    def _menu(self) -> QMenu:
        menu, workspace = QMenu(self), self._workspace
        menu.addAction(tr("Rename the fit…"), self._rename)
        menu.addAction(tr("Copy the fit"), lambda: workspace.set_state(workspace.state.with_copy()))
        menu.addAction(tr("Delete the fit"), self._delete)
        menu.addSeparator()
        self._of_inputs = [
            menu.addAction(tr("Read the input again, without my changes"), self._read_afresh),
            menu.addAction(
                tr("Keep the points, and forget their input"),
                lambda: workspace.set_origin(workspace.draft.origin.detached()),
            ),
        ]
        return menu

    def _redraw(self) -> None:
        workspace = self._workspace
        titles = [fit.title for fit in workspace.fits]
        if titles != self._titles:
            self._titles = titles
            self._fits.offer(dict(enumerate(titles)))
        self._fits.choose(workspace.state.index)
        self._pick.setEnabled(workspace.source_layer is not None)
        for action in self._of_inputs:
            action.setEnabled(bool(workspace.draft.origin.datasets))

    def _switch(self, index: int) -> None:
        if index != self._workspace.state.index:
            self._workspace.switch_to(index)
            self._workspace.zoom_requested.emit([])

    def _rename(self) -> None:
        workspace = self._workspace
        name, given = QInputDialog.getText(self, "Coordfit", tr("Name"), text=workspace.name)
        if given and name != workspace.state.current.name:
            with showing_refusals(self._bar):
                workspace.set_state(workspace.state.renamed(name))

    def _delete(self) -> None:
        text = tr("Deleted the fit {name}. Undo brings it back.", name=self._workspace.name)
        self._workspace.set_state(self._workspace.state.without_current())
        tell(self._bar, text, Qgis.MessageLevel.Info)

    def _read_afresh(self) -> None:
        with showing_refusals(self._bar):
            job = self._workspace.draft
            fresh = replace(read_again(job), settings=job.settings, local=job.local, crop=job.crop)
            self._workspace.set_job(fresh)
