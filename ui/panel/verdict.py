from __future__ import annotations

from html import escape
from itertools import zip_longest
from textwrap import shorten

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QWidget

from ...core.errors import CoordfitError
from ...core.text import tr
from ...report.verdict import findings, notes, summary
from ...report.verdict.finding import Finding
from ..widgets import Text, button, column, row
from ..workspace import Workspace

_LONGEST_NOTE = 110


class Verdict(QWidget):
    """The head of the panel: the gravest doubt, the fit in a line, and what a click can mend."""

    notes_requested = pyqtSignal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._first = _Line(workspace, "verdict", bold=True)
        self._further = [_Line(workspace, "second_doubt"), _Line(workspace, "third_doubt")]
        self._advice, self._summary, self._notes = Text(), Text(), QLabel()
        self._advice.setObjectName("advice")
        self._summary.setObjectName("summary")
        self._notes.setWordWrap(True)
        self._notes.linkActivated.connect(self.notes_requested)
        self.setLayout(
            column(self._first, self._advice, self._summary, *self._further, self._notes)
        )
        self.layout().setContentsMargins(2, 0, 2, 0)
        workspace.changed.connect(self._redraw)
        self._redraw()

    def _redraw(self) -> None:
        measures, busy = self._workspace.measures, self._workspace.examiner.is_busy
        # The search for a pattern may bring a line back; the table must not jump meanwhile.
        self.setMinimumHeight(self.height() if busy else 0)
        first, *others = findings(measures) if measures else [self._why_no_fit()]
        self._first.show_finding(first)
        self._first.setEnabled(first.alarming or not busy)
        self._advice.setText(first.advice)
        self._advice.setVisible(bool(first.advice))
        mendable = [finding for finding in others if finding.remedy][: len(self._further)]
        for line, finding in zip_longest(self._further, mendable):
            line.show_finding(finding)
        self._summary.setText(summary(measures) if measures else "")
        if measures and not measures.result.is_complete:
            self._summary.setText(tr("Estimating the local distortion…"))
        rest = [str(finding) for finding in others if finding not in mendable]
        self._show_notes([*rest, *notes(measures, [first, *others])] if measures else [])

    def _why_no_fit(self) -> Finding:
        refusal = self._workspace.refusal
        if refusal:
            return Finding(refusal)
        return Finding(tr("No fit yet. Choose points in the dialog."), mark="")

    def _show_notes(self, texts: list[str]) -> None:
        self._notes.setVisible(bool(texts))
        if texts:
            link = tr("{count} notes", count=len(texts)) if len(texts) > 1 else tr("Notes")
            first_note = escape(shorten(texts[0], _LONGEST_NOTE, placeholder=" …"))
            self._notes.setText(f'{first_note} <a href="notes">{link}</a>')


class _Line(QWidget):
    """A finding with its buttons."""

    def __init__(self, workspace: Workspace, name: str, bold: bool = False) -> None:
        super().__init__()
        self._workspace = workspace
        self._finding = Finding("")
        self._text = Text(bold=bold)
        self._text.setObjectName(name)
        self._zoom, self._mend = button(tr("Zoom"), self._zoom_to_point), button("", self._apply)
        self.setLayout(row(self._text, self._zoom, self._mend))
        self.layout().setStretch(0, 1)
        self.layout().setContentsMargins(0, 0, 0, 0)

    def show_finding(self, finding: Finding | None) -> None:
        self.setVisible(finding is not None)
        self._finding = finding = finding or Finding("", mark="")
        self._text.setText(finding.headline)
        self._text.setToolTip(escape(finding.advice))
        self._zoom.setVisible(finding.point is not None)
        self._mend.setVisible(finding.remedy is not None)
        self._mend.setText(finding.remedy.label if finding.remedy else "")

    def _zoom_to_point(self) -> None:
        if self._finding.point is not None:
            self._workspace.select([self._finding.point])
            self._workspace.zoom_requested.emit([self._finding.point])

    def _apply(self) -> None:
        job, remedy = self._workspace.job, self._finding.remedy
        if job and remedy:
            try:
                self._workspace.set_job(remedy.mended(job))
            except CoordfitError as refusal:
                self.show_finding(Finding(str(refusal)))
