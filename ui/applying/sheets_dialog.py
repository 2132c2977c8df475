"""Asking which of a project's sheets to write, and where they and their mosaic go."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.crs import crs_text
from ...gis.points.origins import has_changed
from ...gis.raster.options import VRT, RasterOptions
from ...gis.raster.places import folder_beside
from ...gis.sheets import SheetBatch, scan_of
from ...job.fits import NamedFit
from ...job.job import Job
from ..file_dialogs import last_folder, may_replace
from ..messages import showing_refusals
from ..widgets import CrsBox, Notice, Text, button, column, form, row
from ..workspace import Workspace
from .raster_choices import chosen_path, compression_choice, file_box

_PLACE = Qt.ItemDataRole.UserRole  # among the fits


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
            "further down this list lies on top; drag them to change that."
        )
        buttons = row(None, apply, button(tr("Cancel"), self.reject))
        self.setLayout(column(self._list, choices, Text(hint), self._notice, buttons))
        self.resize(28 * self.fontMetrics().height(), self.sizeHint().height())

    def _ticked(self) -> list[NamedFit]:
        items = map(self._list.item, range(self._list.count()))
        ticked = (item for item in items if item.checkState() == Qt.CheckState.Checked)
        return [self._fits[item.data(_PLACE)] for item in ticked]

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
    listed.setDragDropMode(QListWidget.DragDropMode.InternalMove)
    for place, fit in enumerate(fits):
        item = QListWidgetItem(fit.title, listed)
        item.setData(_PLACE, place)
        try:
            scan_of(fit)
        except CoordfitError as reason:
            item.setText(f"{fit.title}: {reason}")
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            continue
        item.setCheckState(Qt.CheckState.Checked)
        if remarks := ", ".join(_remarks_on(fit.job)):
            item.setText(f"{fit.title} ({remarks})")
    return listed


def _remarks_on(job: Job) -> Iterator[str]:
    if job.crop is None:
        yield tr("not cropped")
    with suppress(CoordfitError):  # a fit holds its points, whatever became of their file
        if has_changed(job):
            yield tr("out of date")


def _folder_for(fits: list[NamedFit]) -> Path:
    files = [fit.job.origin.scan.path for fit in fits if fit.job.origin.scan]
    otherwise = Path(last_folder())
    return folder_beside(files[0], otherwise) if files and files[0] else otherwise
