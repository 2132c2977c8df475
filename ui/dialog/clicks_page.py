from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QShowEvent

from ...core.errors import CoordfitError
from ...core.points.editing import no_points
from ...core.text import tr
from ...formats.beside import work_beside
from ...gis.compat import GEOMETRY_LAYERS, RASTER_LAYERS
from ...gis.crs import crs_text, qgis_crs
from ...gis.points.datasets import dataset_of, find_layer
from ...gis.points.sources import add_source, systems_for
from ...job.job import Job
from ...job.origin import Origin
from ...job.systems import Systems
from ...report.figures import precision_text
from ..file_dialogs import ask_to_open
from ..messages import showing_refusals
from ..widgets import CrsBox, LayerBox, Notice, Offer, Text, button, form, icon_button, row
from ..workspace import Workspace
from .page import Page

_MOST_OFFERS = 2


class ClicksPage(Page):
    """The points that the workspace has, and the way to pick more."""

    reads = False
    begun = pyqtSignal(object)  # a job without points, for a new source
    picking_requested = pyqtSignal()
    opening_requested = pyqtSignal(object, QgsMapLayer)  # a file that lies beside this scan

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._notice = workspace, Notice()
        self._layer = LayerBox(RASTER_LAYERS | GEOMETRY_LAYERS, allow_none=True)
        self._layer.setObjectName("picked_layer")
        self._crs = CrsBox("picked_crs", tr("The project's"))
        self._shown_crs: str | None = None
        self._precision, self._attach = Text(), Offer("attach_offer")
        self._offers = [Offer(f"offer_{number + 1}") for number in range(_MOST_OFFERS)]
        browse = icon_button("mActionFileOpen.svg", tr("Open a scan or a drawing"), self._browse)
        source = row(self._layer, browse)
        source.setStretch(0, 1)
        pick = row(button(tr("Pick points"), self._pick), None)
        self.setLayout(
            form((tr("Scan or drawing"), source), (tr("Target CRS"), self._crs), ("", pick))
        )
        for widget in (*self._offers, self._attach, self._precision, self._notice):
            self.layout().addRow(widget)
        self._precision.hide()
        self._layer.layerChanged.connect(self._follow_layer)
        self._crs.crsChanged.connect(self._change_crs)
        workspace.changed.connect(self._follow_workspace)

    def choose_file(self, path: Path) -> None:
        self._layer.setLayer(add_source(path))

    @property
    def waiting_scan(self) -> QgsMapLayer | None:
        """The one that the page shows, if it has no points yet."""
        layer = self._layer.currentLayer()
        if layer is None or not self.isVisible():
            return None
        place = self._fit_of(layer)
        return layer if place is None or not len(self._workspace.fits[place].job.points) else None

    @property
    def has_scan(self) -> bool | None:
        layer = self._layer.currentLayer()
        return None if layer is None else isinstance(layer, QgsRasterLayer)

    def begin(self) -> None:
        """Go to the fit of the chosen source, which is a new one if it has none."""
        layer = self._layer.currentLayer()
        if layer is None:
            raise CoordfitError(tr("Open a scan or a drawing first."))
        place = self._workspace.state.index if self._continues else self._fit_of(layer)
        chosen_crs = crs_text(self._crs.crs())
        if place is not None:
            self._workspace.switch_to(place)
        if place is None or self._workspace.job is None:
            systems = systems_for(layer, chosen_crs)
            self.begun.emit(Job(no_points(), systems, origin=Origin(scan=dataset_of(layer))))

    def origin(self, dimension: int | None) -> Origin:
        return self._workspace.draft.origin

    def is_about(self, origin: Origin) -> bool:
        return self._continues

    def show_origin(self, origin: Origin) -> bool:
        self._layer.setLayer(find_layer(origin.scan))
        self._propose_layer()
        return True

    def read(self, origin: Origin, earlier: Systems | None) -> Job:
        job = self._workspace.job
        if job is None or not self._continues:
            raise CoordfitError(tr("No pairs yet. Choose the source, and pick points."))
        return job

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._propose_layer()
        self._show_offers()

    @property
    def _continues(self) -> bool:
        layer = self._layer.currentLayer()
        return layer is None or layer is self._workspace.source_layer

    def _fit_of(self, layer: QgsMapLayer) -> int | None:
        dataset, fits = dataset_of(layer), enumerate(self._workspace.fits)
        return next((place for place, fit in fits if dataset.is_same(fit.job.origin.scan)), None)

    def _propose_layer(self) -> None:
        """For a blank fit, a scan that has neither a fit nor a CRS."""
        if self._layer.currentLayer() is None and self._workspace.job is None:
            layers = filter(None, map(self._layer.layer, range(self._layer.count())))
            bare = (each for each in layers if each.providerType() == "gdal")
            free = (
                each for each in bare if not each.crs().isValid() and self._fit_of(each) is None
            )
            self._layer.setLayer(next(free, None))

    def _follow_layer(self) -> None:
        self._show_offers()
        self.changed.emit()

    def _show_offers(self) -> None:
        workspace, layer = self._workspace, self.waiting_scan
        path = None if layer is None else dataset_of(layer).path
        for offer in (*self._offers, self._attach):
            offer.withdraw()
        for offer, file in zip(self._offers, work_beside(path) if path else []):
            offer.make(
                tr("{name} lies beside it.", name=file.name),
                tr("Use its points"),
                partial(self.opening_requested.emit, file, layer),
            )
        if layer is not None and workspace.job and workspace.source_layer is None:
            text = tr("Were the {count} pairs of {name} taken on it?")
            self._attach.make(
                text.format(count=len(workspace.job.points), name=workspace.name),
                tr("Add to them"),
                self._attach_layer,
            )

    def _follow_workspace(self) -> None:
        measures, crs = self._workspace.measures, self._workspace.draft.systems.target_crs
        if crs != self._shown_crs:
            self._show_crs(crs)
        given = measures is not None and measures.fit.points.precision.given
        if measures and given:
            text = tr("Precision in use: {precision}", precision=precision_text(measures))
            self._precision.setText(text)
        self._precision.setVisible(given)
        self._show_offers()
        self.changed.emit()

    def _show_crs(self, crs: str | None) -> None:
        self._shown_crs = crs
        self._crs.blockSignals(True)
        self._crs.setCrs(qgis_crs(crs))
        self._crs.blockSignals(False)

    def _change_crs(self) -> None:
        draft, chosen = self._workspace.draft, crs_text(self._crs.crs())
        if not self._continues or self._crs.crs() == qgis_crs(draft.systems.target_crs):
            return
        with showing_refusals(self._notice):
            if self._workspace.job is None:
                systems = replace(draft.systems, target_crs=chosen, working_crs=None)
                self._workspace.set_job(replace(draft, systems=systems))
            elif chosen := chosen or crs_text(QgsProject.instance().crs()):
                self._workspace.set_job(draft.with_target_crs(chosen))
        self._show_crs(self._workspace.draft.systems.target_crs)

    def _browse(self) -> None:
        if path := ask_to_open(self, tr("Open a scan or a drawing"), tr("All files (*)")):
            with showing_refusals(self._notice):
                self.choose_file(path)

    def _attach_layer(self) -> None:
        self._workspace.set_source_layer(self._layer.currentLayer())
        self.picking_requested.emit()

    def _pick(self) -> None:
        with showing_refusals(self._notice):
            self.begin()
            self.picking_requested.emit()
