"""Asking which of a project's sheets to write, and where they and their mosaic go."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from ..core.errors import CoordfitError
from ..core.text import tr
from ..gis.crs import crs_text
from ..gis.raster.options import VRT, RasterOptions
from ..gis.raster.places import folder_beside
from ..gis.sheets import SheetBatch, scan_of
from ..job.fits import NamedFit
from .file_dialogs import last_folder, may_replace
from .messages import showing_refusals
from .raster_choices import chosen_path, compression_choice, file_box
from .widgets import CrsBox, Notice, Text, button, column, form, row
from .workspace import Workspace


class ApplyAllDialog(QDialog):
    ready = pyqtSignal(object, list)  # the batch to run, and the jobs whose scans it places

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitApplyAll")
        self.setWindowTitle(tr("Apply all"))
        self.setModal(True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace, self._fits = workspace, workspace.fits
        self._list, self._notice = _sheet_list(self._fits), Notice()
        self._compression, self._path = compression_choice(), file_box("mosaic_path")
        self._crs = CrsBox("mosaic_crs", tr("The first sheet's target"))
        self._path.setFilter("VRT (*.vrt)")
        self._path.setFilePath(str(_folder_for(self._ticked()) / f"mosaic{VRT}"))
        apply = button(tr("Apply"), self._apply)
        apply.setDefault(True)
        choices = form(
            (tr("Compression"), self._compression),
            (tr("CRS"), self._crs),
            (tr("Mosaic"), self._path),
        )
        hint = tr(
            "Each sheet becomes a GeoTIFF beside the mosaic. Where sheets overlap, the one "
            "further down this list lies on top."
        )
        buttons = row(None, apply, button(tr("Cancel"), self.reject))
        self.setLayout(column(self._list, choices, Text(hint), self._notice, buttons))
        self.resize(28 * self.fontMetrics().height(), self.sizeHint().height())

    def _ticked(self) -> list[NamedFit]:
        states = (self._list.item(place).checkState() for place in range(len(self._fits)))
        return [fit for fit, state in zip(self._fits, states) if state == Qt.CheckState.Checked]

    def _apply(self) -> None:
        with showing_refusals(self._notice):
            fits = [(fit, self._workspace.result_of(fit)) for fit in self._ticked()]
            if not fits:
                raise CoordfitError(tr("Tick one or more sheets."))
            options = RasterOptions(
                compression=self._compression.key, crs=crs_text(self._crs.crs())
            )
            context = QgsProject.instance().transformContext()
            batch = SheetBatch(fits, chosen_path(self._path, VRT), options, context)
            if not batch.replaces or may_replace(self, batch.replaces):
                self.ready.emit(batch, [fit.job for fit, _ in fits])
                self.accept()


def _sheet_list(fits: tuple[NamedFit, ...]) -> QListWidget:
    """A fit that makes no sheet is listed too, with the reason."""
    listed = QListWidget()
    listed.setObjectName("sheets")
    listed.setWordWrap(True)
    for fit in fits:
        item = QListWidgetItem(fit.title, listed)
        try:
            scan_of(fit)
        except CoordfitError as reason:
            item.setText(f"{fit.title}: {reason}")
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            continue
        item.setCheckState(Qt.CheckState.Checked)
        if fit.job.crop is None:
            item.setText(tr("{name} (not cropped)", name=fit.title))
    return listed


def _folder_for(fits: list[NamedFit]) -> Path:
    files = [fit.job.origin.scan.path for fit in fits if fit.job.origin.scan]
    otherwise = Path(last_folder())
    return folder_beside(files[0], otherwise) if files and files[0] else otherwise
