from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QInputDialog, QMenu, QWidget

from ...core.text import tr
from ...formats.masks import count_of_maps, crop_of_annotation
from ...gis.compat import POLYGON_FAMILY
from ...gis.overlays.group import is_overlay
from ...gis.raster.layers import crop_of_layer, raster_of
from ...job.crop import Crop
from ..file_dialogs import ask_to_open
from ..messages import showing_refusals
from ..workspace import Workspace


class CropMenu(QMenu):
    """Outlines that are not drawn here."""

    def __init__(self, workspace: Workspace, bar: QgsMessageBar, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._bar = workspace, bar
        self._layers = self.addMenu(tr("From a polygon layer"))
        self.aboutToShow.connect(self._offer_layers)
        self.addAction(tr("From a IIIF annotation…"), self._from_annotation)
        remove = self.addAction(tr("No crop"), lambda: self._set(None))
        self.aboutToShow.connect(lambda: remove.setEnabled(workspace.draft.crop is not None))

    def _offer_layers(self) -> None:
        self._layers.clear()
        for layer in filter(_has_polygons, QgsProject.instance().layerTreeRoot().layerOrder()):
            title, count = layer.name().replace("&", "&&"), layer.selectedFeatureCount()
            if count:
                title = tr("{name} ({count} selected)", name=title, count=count)
            self._layers.addAction(title, partial(self._from_layer, layer))
        self._layers.setEnabled(not self._layers.isEmpty())

    def _from_layer(self, layer: QgsVectorLayer) -> None:
        workspace = self._workspace
        with showing_refusals(self._bar):
            raster = raster_of(workspace.source_layer)
            self._set(crop_of_layer(layer, raster, workspace.guide, workspace.draft.systems))

    def _from_annotation(self) -> None:
        path = ask_to_open(self.parentWidget(), tr("Open a IIIF annotation"), "JSON (*.json)")
        if path is None:
            return
        with showing_refusals(self._bar):
            count, number, given = count_of_maps(path), 1, True
            if count > 1:
                question = tr("Which of its {count} maps?", count=count)
                number, given = QInputDialog.getInt(
                    self.parentWidget(), "Coordfit", question, 1, 1, count
                )
            if given:
                raster, systems = (
                    raster_of(self._workspace.source_layer),
                    self._workspace.draft.systems,
                )
                self._set(crop_of_annotation(path, number, raster, systems))

    def _set(self, crop: Crop | None) -> None:
        self._workspace.set_job(replace(self._workspace.draft, crop=crop))


def _has_polygons(layer: QgsMapLayer) -> bool:
    is_vector = isinstance(layer, QgsVectorLayer) and not is_overlay(layer)
    return is_vector and layer.geometryType() == POLYGON_FAMILY
