from __future__ import annotations

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.compat import GEOMETRY_LAYERS, RASTER_LAYERS
from ...gis.crs import crs_text, qgis_crs
from ...gis.points.sources import add_source, systems_for
from ...job.job import Job
from ...report.figures import precision_text
from ..file_dialogs import ask_to_open
from ..messages import showing_refusals
from ..widgets import CrsBox, LayerBox, Notice, Text, button, form, icon_button, row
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
        self._precision = Text()
        self._job_crs: str | None = None
        self.layout().addRow(self._precision)
        self.layout().addRow(self._notice)
        self._precision.hide()
        workspace.changed.connect(self._follow_workspace)

    def read(self, dimension: int | None, precision: PrecisionGroup | None) -> Job:
        job = self._workspace.job
        if job is None:
            raise CoordfitError(tr("No pairs yet. Choose the source, and pick points."))
        return precision.given_to(self._in_chosen_crs(job)) if precision else job

    def _in_chosen_crs(self, job: Job) -> Job:
        chosen = self._crs.crs()
        same = not chosen.isValid() or chosen == qgis_crs(job.systems.target_crs)
        return job if same else job.with_target_crs(str(crs_text(chosen)))

    def _follow_workspace(self) -> None:
        job, measures = self._workspace.job, self._workspace.measures
        if (crs := job.systems.target_crs if job else None) != self._job_crs:
            self._job_crs = crs
            self._crs.setCrs(qgis_crs(crs))
        given = measures is not None and measures.fit.points.precision.given
        text = (
            tr("Precision in use: {precision}", precision=precision_text(measures))
            if measures and given
            else ""
        )
        self._precision.setText(text)
        self._precision.setVisible(given)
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
            systems, job = systems_for(layer, crs_text(self._crs.crs())), self._workspace.job
            if job and layer is not self._workspace.source_layer and not self._settle(job):
                return
            if (job := self._workspace.job) and (moved := self._in_chosen_crs(job)) is not job:
                self._workspace.set_job(moved)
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
        box.setInformativeText(tr("Undo brings them back after a fresh start."))
        add, afresh = (
            box.addButton(text, roles.AcceptRole)
            for text in (tr("Add to them"), tr("Start afresh"))
        )
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.exec()
        if box.clickedButton() is afresh:
            self._workspace.set_job(None)
        return box.clickedButton() in (add, afresh)
