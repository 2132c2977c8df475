from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.job import Job
from ...gis.compat import GEOMETRY_LAYERS, RASTER_LAYERS
from ...gis.crs import crs_text, qgis_crs
from ...gis.sources import add_source, systems_for
from ..file_dialogs import ask_to_open
from ..messages import showing_refusals
from ..widgets import CrsBox, LayerBox, Notice, button, form, icon_button, row
from ..workspace import Workspace
from .page import Page
from .precision import PrecisionGroup


class ClicksPage(Page):
    """The points that the workspace has, and the way to pick more."""

    reads = False
    picking_requested = pyqtSignal(QgsMapLayer, object)  # with the systems of a first pair

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._notice = workspace, Notice()
        self._layer = LayerBox(RASTER_LAYERS | GEOMETRY_LAYERS)
        self._layer.setObjectName("picked_layer")
        self._crs = CrsBox("picked_crs", tr("The project's"))
        browse = icon_button("mActionFileOpen.svg", tr("Open a scan or a drawing"), self._browse)
        source = row(self._layer, browse)
        source.setStretch(0, 1)
        pick = row(button(tr("Pick points"), self._pick), None)
        self.setLayout(
            form((tr("Scan or drawing"), source), (tr("Target CRS"), self._crs), ("", pick))
        )
        self.layout().addRow(self._notice)
        workspace.changed.connect(self._follow_workspace)

    def read(self, dimension: int | None, precision: PrecisionGroup | None) -> Job:
        job = self._workspace.job
        if job is None:
            raise CoordfitError(tr("No pairs yet. Choose the source, and pick points."))
        return precision.given_to(job) if precision else job

    def _follow_workspace(self) -> None:
        if self._workspace.source_layer is not None and not self.isVisible():
            self._layer.setLayer(self._workspace.source_layer)
        self.changed.emit()

    def _browse(self) -> None:
        if path := ask_to_open(self, tr("Open a scan or a drawing"), tr("All files (*)")):
            with showing_refusals(self._notice):
                self._layer.setLayer(add_source(path))

    def _pick(self) -> None:
        with showing_refusals(self._notice):
            layer = self._layer.currentLayer()
            if layer is None:
                raise CoordfitError(tr("Open a scan or a drawing first."))
            crs = self._crs.crs() if self._crs.crs().isValid() else QgsProject.instance().crs()
            systems = systems_for(layer, crs_text(crs))
            job = self._workspace.job
            elsewhere = (
                job and self._crs.crs().isValid() and crs != qgis_crs(job.systems.target_crs)
            )
            if (
                job
                and (elsewhere or layer is not self._workspace.source_layer)
                and not self._settle(job)
            ):
                return
            self.picking_requested.emit(layer, systems)

    def _settle(self, job: Job) -> bool:
        """What becomes of the points that are there; False if the user turns back."""
        roles, box = QMessageBox.ButtonRole, QMessageBox(self)
        box.setWindowTitle("Coordfit")
        box.setText(
            tr(
                "There are {count} pairs already. Were they taken on this source?",
                count=len(job.points),
            )
        )
        box.setInformativeText(
            tr("Added pairs go into their CRS. Undo brings them back after a fresh start.")
        )
        add, afresh = (
            box.addButton(text, roles.AcceptRole)
            for text in (tr("Add to them"), tr("Start afresh"))
        )
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.exec()
        if box.clickedButton() is afresh:
            self._workspace.set_job(None)
        return box.clickedButton() in (add, afresh)
