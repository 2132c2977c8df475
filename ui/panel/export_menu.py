from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QMenu, QWidget

from ...core.text import tr
from ...formats.files import write_text
from ...formats.report.measures import Measures
from ...formats.report.page import report_page
from ..file_dialogs import ask_to_save
from ..messages import showing_refusals, tell
from ..workspace import Workspace


class ExportMenu(QMenu):
    def __init__(self, workspace: Workspace, bar: QgsMessageBar, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._bar = workspace, bar
        self._add_file(
            tr("Report as HTML"),
            "report.html",
            lambda measures, path: write_text(path, report_page(measures)),
        )

    def _add_file(self, title: str, name: str, write: Callable[[Measures, Path], object]) -> None:
        def export() -> None:
            path = ask_to_save(self.parentWidget(), title, name)
            if path and self._workspace.measures:
                with showing_refusals(self._bar):
                    write(self._workspace.measures, path)
                    tell(self._bar, tr("Saved {path}.", path=path))

        self.addAction(f"{title}…", export)
