from __future__ import annotations

from html import escape
from textwrap import shorten

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ...core.points.editing import with_role
from ...core.text import tr
from ...report.verdict import Finding, findings, pattern, summary
from ..widgets import Text, button, column, row
from ..workspace import Workspace

_LONGEST_WARNING = 110


class Verdict(QWidget):
    """The head of the panel: the weightiest finding, what to do about it, and the fit in a line."""

    notes_requested = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._point: int | None = None
        self._finding, self._summary, self._warning = Text(bold=True), Text(), QLabel()
        self._finding.setObjectName("verdict")
        self._summary.setObjectName("summary")
        self._warning.setWordWrap(True)
        self._warning.linkActivated.connect(self.notes_requested)
        self._zoom = button(tr("Zoom"), self._zoom_to_point)
        self._leave_out = button(tr("Leave out"), self._leave_point_out)
        first_line = row(self._finding, self._zoom, self._leave_out)
        first_line.setStretch(0, 1)
        self._pattern = Text()
        self._pattern.setObjectName("pattern")
        self._model_it = button(
            tr("Model it"), lambda: workspace.set_settings(workspace.settings, "smooth")
        )
        pattern_line = row(self._pattern, self._model_it)
        pattern_line.setStretch(0, 1)
        self.setLayout(column(first_line, self._summary, pattern_line, self._warning))
        self.layout().setContentsMargins(2, 0, 2, 0)
        workspace.changed.connect(self._redraw)
        self._redraw()

    def _redraw(self) -> None:
        measures, refusal = self._workspace.measures, self._workspace.refusal
        found = pattern(measures) if measures else None
        self._show_pattern(found)
        if measures:
            first, *others = (each for each in findings(measures) if each != found)
            self._point, notes = (
                first.point,
                [*measures.result.warnings, *(other.text for other in others)],
            )
            self._finding.setText(str(first))
        else:
            self._point, notes = None, []
            self._finding.setText(
                f"⚠ {refusal}" if refusal else tr("No fit yet. Choose points in the dialog.")
            )
        self._summary.setText(summary(measures) if measures else "")
        self._zoom.setVisible(self._point is not None)
        suspect = (
            measures
            and self._point is not None
            and (measures.fit.point_tests.suspect & measures.fit.used)[self._point]
        )
        self._leave_out.setVisible(bool(suspect))
        self._warning.setVisible(bool(notes))
        if notes:
            link = tr("{count} notes", count=len(notes)) if len(notes) > 1 else tr("Notes")
            first_note = escape(shorten(notes[0], _LONGEST_WARNING, placeholder=" …"))
            self._warning.setText(f'{first_note} <a href="notes">{link}</a>')

    def _show_pattern(self, found: Finding | None) -> None:
        result, busy = self._workspace.result, self._workspace.examiner.is_busy
        self._pattern.setEnabled(not busy)
        if result and not result.is_complete:
            self._pattern.setText(tr("Estimating the local distortion…"))
        elif busy and not self._model_it.isHidden():
            return  # greyed until the new figures come, so that the table does not jump
        else:
            self._pattern.setText(found.text if found and found.alarming else "")
        self._pattern.setVisible(bool(self._pattern.text()))
        self._model_it.setVisible(bool(found and found.alarming))

    def _zoom_to_point(self) -> None:
        if self._point is not None:
            self._workspace.select([self._point])
            self._workspace.zoom_requested.emit([self._point])

    def _leave_point_out(self) -> None:
        if self._workspace.job and self._point is not None:
            self._workspace.set_points(with_role(self._workspace.job.points, [self._point], "off"))
