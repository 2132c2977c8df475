"""A preview of a table, in which the user says what its columns are."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtWidgets import QAbstractItemView, QDialog, QTableWidget, QTableWidgetItem, QWidget

from ...core.text import tr
from ...formats.readers.sheets.names import SKIP
from ...formats.readers.sheets.sheet import Sheet
from ..widgets import Choice, Text, button, column, row
from .table_preview import MOST_COLUMNS, meaning_title

_ROWS = 8


class ColumnsDialog(QDialog):
    def __init__(self, sheets: Sequence[Sheet], offered: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitColumns")
        self.setWindowTitle(tr("Columns"))
        self._choices: list[list[Choice]] = []
        layout = column(Text(tr("Say what each column is. x is the easting or the longitude.")))
        for sheet in sheets:
            layout.addWidget(Text(sheet.table.name, bold=True))
            layout.addWidget(self._table(sheet, offered))
        layout.addLayout(
            row(None, button(tr("OK"), self.accept), button(tr("Cancel"), self.reject))
        )
        self.setLayout(layout)
        self.resize(48 * self.fontMetrics().height(), self.sizeHint().height())

    def columns(self) -> list[tuple[str, ...]]:
        return [tuple(choice.key for choice in choices) for choices in self._choices]

    def _table(self, sheet: Sheet, offered: Sequence[str]) -> QTableWidget:
        rows, width = sheet.head[:_ROWS], min(sheet.width, MOST_COLUMNS)
        table = QTableWidget(len(rows) + 1, width)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setVerticalHeaderLabels(["", *(str(each.line) for each in rows)])
        if sheet.names:
            table.setHorizontalHeaderLabels(sheet.names.cells)
        titles = {meaning: meaning_title(meaning) for meaning in offered}
        self._choices.append([Choice(titles) for _ in range(width)])
        meanings = [*sheet.meanings, *[SKIP] * width]
        for place, choice in enumerate(self._choices[-1]):
            choice.setObjectName(f"column_{len(self._choices)}_{place + 1}")
            choice.choose(meanings[place])
            table.setCellWidget(0, place, choice)
            for line, each in enumerate(rows, 1):
                table.setItem(line, place, QTableWidgetItem(each.cell(place)))
        table.resizeColumnsToContents()
        table.resizeRowsToContents()
        return table
