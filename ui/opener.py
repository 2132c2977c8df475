"""Opens whatever file a fit can start from: a saved fit or an output, points, or a source."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.text import tr
from ..formats.beside import is_named_after, scan_beside
from ..formats.saved.fit import SavedFit
from ..gis.points.datasets import dataset_of
from ..gis.points.file_kinds import is_source_only, saved_fits_in
from ..gis.points.sources import add_source
from ..report.refit import difference_from
from .dialog.clicks_page import ClicksPage
from .dialog.dialog import FitDialog
from .dialog.file_page import FilePage
from .file_dialogs import ask_to_open_several
from .messages import showing_refusals
from .missing_files import brought_back
from .workspace import Workspace


class Opener(QObject):
    fit_opened = pyqtSignal()
    scan_opened = pyqtSignal()  # with its points

    def __init__(
        self, workspace: Workspace, dialog: FitDialog, clicks: ClicksPage, files: FilePage
    ) -> None:
        super().__init__(dialog)
        self._workspace, self._dialog, self._clicks, self._files = workspace, dialog, clicks, files
        self._to_compare: SavedFit | None = None  # until its refit is complete
        workspace.changed.connect(self._compare_refit)
        dialog.opening_requested.connect(self._ask)
        clicks.opening_requested.connect(self._open)

    def _ask(self) -> None:
        paths = ask_to_open_several(self._dialog, tr("Open scans, their points, or saved fits"))
        if len(paths) > 1:
            self._open_series(paths)
        elif paths:
            with showing_refusals(self._dialog.notice):
                has_own_scan = saved_fits_in(paths[0]) or scan_beside(paths[0])
                self._open(paths[0], None if has_own_scan else self._clicks.waiting_scan)

    def _open_series(self, paths: list[Path]) -> None:
        """A fit of each scan, with the points that are named after it; and of each other file."""
        scans, remarks = list(filter(is_source_only, paths)), []
        for path in paths:
            if path in scans and any(is_named_after(p, path) for p in paths if p not in scans):
                continue
            with showing_refusals(self._dialog.notice):
                if path in scans:
                    self._dialog.choose_way("clicks")
                    self._clicks.choose_file(path)
                    self._clicks.begin()
                else:
                    scan = next((each for each in scans if is_named_after(path, each)), None)
                    self._open(path, add_source(scan) if scan else None)
            if remark := self._dialog.notice.text():
                remarks.append(f"{path.name}: {remark}")
        self._dialog.notice.say("\n".join(remarks))
        self.fit_opened.emit()

    def _open(self, path: Path, scan: QgsMapLayer | None) -> None:
        """`scan` is what its points were taken on, if that is known."""
        before = self._workspace.draft
        with showing_refusals(self._dialog.notice):
            if fits := saved_fits_in(path):
                for saved in fits:
                    self._open_fit(saved, path, scan)
            elif is_source_only(path):
                self._dialog.choose_way("clicks")
                self._clicks.choose_file(path)
                return
            else:
                self._dialog.choose_way("file")
                self._files.choose(path, scan)
                self._dialog.fit()
        if self._workspace.draft is not before and self._is_of_a_picture:
            self.scan_opened.emit()

    @property
    def _is_of_a_picture(self) -> bool:
        """Not of a layer that was only chosen to preview the fit with."""
        draft, scan = self._workspace.draft, self._workspace.source_layer
        is_picked_on = scan is not None and (
            draft.origin.way == "clicks" or scan.providerType() == "gdal"
        )
        return is_picked_on and draft.points.dimension == 2

    def _open_fit(self, saved: SavedFit, path: Path, scan: QgsMapLayer | None) -> None:
        job = saved.job
        if scan is not None:
            job = replace(job, origin=replace(job.origin, scan=dataset_of(scan)))
        name = "" if path.stem == "fit" or path.suffix.lower() != ".json" else path.stem
        self._workspace.add_fit(job, name)
        self.fit_opened.emit()
        self._workspace.amend_origin(brought_back(job, self._dialog))
        self._to_compare = replace(saved, job=self._workspace.draft)
        self._compare_refit()

    def _compare_refit(self) -> None:
        saved, measures = self._to_compare, self._workspace.measures
        if saved is None or measures is None or saved.job is not self._workspace.draft:
            self._to_compare = None
        elif measures.result.is_complete:
            self._to_compare = None
            if difference := difference_from(saved.mapping, measures):
                self._dialog.notice.say(difference)
