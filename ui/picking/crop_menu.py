from __future__ import annotations

from dataclasses import replace

from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QInputDialog, QMenu, QWidget

from ...core.text import tr
from ...formats.masks import count_of_maps, crop_of_annotation
from ...gis.raster.layers import raster_of
from ...job.crop import Crop
from ..file_dialogs import ask_to_open
from ..messages import showing_refusals
from ..workspace import Workspace


class CropMenu(QMenu):
    """Outlines that are not drawn here."""

    def __init__(self, workspace: Workspace, bar: QgsMessageBar, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._bar = workspace, bar
        self.addAction(tr("From a IIIF annotation…"), self._from_annotation)
        remove = self.addAction(tr("No crop"), lambda: self._set(None))
        self.aboutToShow.connect(lambda: remove.setEnabled(workspace.draft.crop is not None))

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
