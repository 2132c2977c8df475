"""A table's first rows, under the meanings that were taken for its columns."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from ...core.text import tr
from ...formats.readers.sheets.names import SKIP
from ...formats.readers.sheets.sheet import Sheet
from ...formats.text.cells import is_number
from ..table import fit_height_to_rows

MOST_COLUMNS = 100
_LONGEST_CELL = 30


def meaning_title(meaning: str) -> str:
    return tr("not used") if meaning == SKIP else meaning


class TablePreview(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWordWrap(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalScrollBar().rangeChanged.connect(self._fit_height)
        self.hide()

    def show_sheet(self, sheet: Sheet | None, count: int) -> None:
        """Its own header, if it has one, and `count` rows."""
        self.setVisible(sheet is not None)
        if sheet is None:
            return
        rows = [*filter(None, [sheet.names]), *sheet.head[:count]]
        meanings = [*sheet.meanings, *[SKIP] * sheet.width][: min(sheet.width, MOST_COLUMNS)]
        self.setAccessibleName(tr("The first rows of {name}", name=sheet.table.name))
        self.setRowCount(len(rows))
        self.setColumnCount(len(meanings))
        self.setHorizontalHeaderLabels([meaning_title(meaning) for meaning in meanings])
        for place, row in enumerate(rows):
            for column, meaning in enumerate(meanings):
                item = self._item(row.cell(column), row is sheet.names, meaning != SKIP)
                self.setItem(place, column, item)
        self.resizeColumnsToContents()
        self._fit_height()

    def _item(self, cell: str, is_a_name: bool, is_used: bool) -> QTableWidgetItem:
        item = QTableWidgetItem(cell[:_LONGEST_CELL] + "…" * (len(cell) > _LONGEST_CELL))
        font = item.font()
        font.setItalic(is_a_name)
        item.setFont(font)
        if is_a_name:
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        elif is_number(cell):
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if not is_used:
            faint = self.palette().brush(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text)
            item.setForeground(faint)
        return item

    def _fit_height(self) -> None:
        fit_height_to_rows(self)
