from __future__ import annotations

from qgis.PyQt.QtWidgets import QPlainTextEdit

from ...report.figures import input_figures
from ...report.verdict import findings, notes
from ..widgets import column
from ..workspace import Workspace
from .tab import Tab


class NotesTab(Tab):
    """Every finding and warning, and what was fitted."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._text = QPlainTextEdit()
        self._text.setObjectName("notes")
        self._text.setReadOnly(True)
        self.set_content(column(self._text))

    def redraw(self) -> None:
        job, measures = self.workspace.job, self.workspace.measures
        paragraphs = list(job.notes) if job else []
        if measures:
            inputs = "\n".join(
                f"{figure.label}: {figure.text}" for figure in input_figures(measures)
            )
            found = findings(measures)
            paragraphs = [*map(str, found), *notes(measures, found), inputs]
        self._text.setPlainText("\n\n".join(paragraphs))
