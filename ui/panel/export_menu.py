from __future__ import annotations

from functools import partial

from qgis.core import QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QMenu, QWidget

from ...core.text import tr
from ...formats.exports import exports
from ...formats.saved.fit import SavedFit
from ...gis.operations import use_between_crss
from ...job.crs.properties import crs_title
from ..export_dialog import ExportDialog
from ..messages import showing_refusals, tell
from ..workspace import Workspace
from .report_dialog import ReportDialog


class ExportMenu(QMenu):
    def __init__(self, workspace: Workspace, bar: QgsMessageBar, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._bar = workspace, bar
        report = ReportDialog(workspace, parent)
        report.accepted.connect(lambda: tell(bar, tr("Saved {path}.", path=report.saved)))
        for title, suffix in ((tr("Report as HTML"), ".html"), (tr("Report as PDF"), ".pdf")):
            self.addAction(f"{title}…", partial(report.ask, title, suffix))
        self.addSeparator()
        for kind, each in exports().items():
            self.addAction(f"{each.title}…", partial(self._export, kind))
        self.addSeparator()
        self.addAction(tr("Use between the two CRSs in this project"), self._use_in_project)

    def _export(self, kind: str) -> None:
        if result := self._workspace.result:
            saved, convention = (
                SavedFit(result.job, result.mapping),
                self._workspace.style.convention,
            )
            ExportDialog(saved, kind, convention, self.parentWidget()).show()

    def _use_in_project(self) -> None:
        if result := self._workspace.result:
            with showing_refusals(self._bar):
                use_between_crss(QgsProject.instance(), SavedFit(result.job, result.mapping))
                text = tr(
                    "The project now uses this fit between {source} and {target}. To undo that, "
                    "see Project Properties, Transformations.",
                    source=crs_title(result.mapping.from_crs),
                    target=crs_title(result.mapping.to_crs),
                )
                tell(self._bar, text)
