"""A table view of the report's columns."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QAbstractItemView, QApplication, QTableView

from ..formats.text.spreadsheet import as_text
from ..report.style import Column

Role = Qt.ItemDataRole


def tooltip(text: str) -> str | None:
    """Qt wraps only rich text."""
    return f"<p>{escape(text)}</p>" if text else None


class ColumnModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[Column] = []
        self.order: list[int] = []  # the columns' row at each place in the view
        self._row_tips: Sequence[str] = []

    def show(self, columns: Sequence[Column], row_tips: Sequence[str] = ()) -> None:
        self.beginResetModel()
        self.columns, self._row_tips = columns, row_tips
        self.order = self.arranged()
        self.endResetModel()

    def arranged(self) -> list[int]:
        return list(range(len(self.columns[0].values))) if self.columns else []

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.order)

    def columnCount(self, _parent: QModelIndex | None = None) -> int:
        return len(self.columns)

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        column, row = self.columns[index.column()], self.order[index.row()]
        if role == Role.DisplayRole:
            return column.text(row)
        if role == Role.ToolTipRole:
            return tooltip(self._row_tips[row] if self._row_tips else column.definition)
        if role == Role.TextAlignmentRole and column.numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        return {Role.DisplayRole: column.title, Role.ToolTipRole: tooltip(column.definition)}.get(
            role
        )


class Table(QTableView):
    """With `whole`, it is as tall as its rows, for a page that scrolls as one."""

    def __init__(self, name: str, model: ColumnModel | None = None, whole: bool = False) -> None:
        super().__init__()
        self.setObjectName(name)
        self._whole, self.columns = whole, ColumnModel() if model is None else model
        self.columns.setParent(self)
        self.setModel(self.columns)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        header.setMaximumSectionSize(20 * self.fontMetrics().height())
        self.horizontalScrollBar().rangeChanged.connect(self._fit_height)

    def show_columns(self, columns: Sequence[Column], row_tips: Sequence[str] = ()) -> None:
        self.columns.show(columns, row_tips)
        self.horizontalHeader().setStretchLastSection(False)  # or it would keep its old width
        self.resizeColumnsToContents()
        self.horizontalHeader().setStretchLastSection(True)
        self._fit_height()

    def selected_rows(self) -> list[int]:
        spans = self.selectionModel().selection()
        places = {place for span in spans for place in range(span.top(), span.bottom() + 1)}
        return [self.columns.order[place] for place in sorted(places)]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        columns = self.columns.columns
        rows = [[column.title for column in columns]]
        rows += [
            [c.text(row) if c.numeric else as_text(c.text(row)) for c in columns]
            for row in self.selected_rows()
        ]
        QApplication.clipboard().setText("\n".join(map("\t".join, rows)))

    def _fit_height(self) -> None:
        if self._whole:
            fit_height_to_rows(self)


def fit_height_to_rows(table: QTableView) -> None:
    bar = table.horizontalScrollBar()
    height = table.horizontalHeader().sizeHint().height() + table.verticalHeader().length()
    height += bar.sizeHint().height() * (bar.maximum() > 0)
    table.setFixedHeight(height + 2 * table.frameWidth())
