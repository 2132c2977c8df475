from __future__ import annotations

from qgis.PyQt.QtCore import QItemSelection, QItemSelectionModel, Qt
from qgis.PyQt.QtWidgets import QCheckBox

from ...core.text import tr
from ...report.points import identity_columns, point_columns
from ..points.menu import PointMenu
from ..table import Table
from ..widgets import button, column, icon_button, row
from ..workspace import Workspace
from .points_model import PointsModel
from .tab import Tab


class PointsTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._model = PointsModel(workspace)
        self._table = Table("points", self._model)
        self._following = False  # the table is being set to the workspace's selection
        self._details = QCheckBox(tr("All columns"))
        self._details.setToolTip(tr("Tests, reliability, coordinates and corrections"))
        self._undo = icon_button(
            "mActionUndo.svg", tr("Undo the change to the fit"), workspace.undo
        )
        self._redo = icon_button(
            "mActionRedo.svg", tr("Redo the change to the fit"), workspace.redo
        )
        self._selected = button(tr("Selected"), tip=tr("What to do with the selected points"))
        menu = PointMenu(workspace, self)
        self._selected.setMenu(menu)
        self.set_content(
            column(self._table, row(self._undo, self._redo, self._selected, None, self._details))
        )

        self._table.horizontalHeader().setSortIndicatorShown(True)
        self._table.horizontalHeader().sectionClicked.connect(self._sort)
        self._table.selectionModel().selectionChanged.connect(self._announce_selection)
        self._table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._table.addActions(menu.actions())
        self._table.doubleClicked.connect(lambda index: menu.edit() if index.column() else None)
        self._details.toggled.connect(self.redraw)
        workspace.selection_changed.connect(self._follow_selection)

    def redraw(self) -> None:
        job, measures = self.workspace.job, self.workspace.measures
        columns = (
            point_columns(measures)
            if measures
            else identity_columns(job.points, None)
            if job
            else []
        )
        columns = [column for column in columns if self._details.isChecked() or not column.expert]
        scrolled = self._table.verticalScrollBar().value()
        self._table.show_columns(columns)
        keys, model = [column.key for column in columns], self._model
        self._table.horizontalHeader().setSortIndicator(
            keys.index(model.sort_key) if model.sort_key in keys else -1,
            Qt.SortOrder.DescendingOrder if model.descending else Qt.SortOrder.AscendingOrder,
        )
        self._follow_selection()
        self._table.verticalScrollBar().setValue(scrolled)
        self._undo.setEnabled(self.workspace.can_undo)
        self._redo.setEnabled(self.workspace.can_redo)

    def _sort(self, section: int) -> None:
        model, chosen = self._model, self._model.columns[section]
        model.descending = not model.descending if chosen.key == model.sort_key else chosen.numeric
        model.sort_key = chosen.key
        self.redraw()

    def _announce_selection(self) -> None:
        if not self._following:
            self.workspace.select(self._table.selected_rows())

    def _follow_selection(self) -> None:
        wanted = set(self.workspace.selection)
        self._selected.setEnabled(bool(wanted))
        if wanted == set(self._table.selected_rows()):
            return
        selection, last = QItemSelection(), self._model.columnCount() - 1
        for place, point in enumerate(self._model.order):
            if point in wanted:
                selection.select(self._model.index(place, 0), self._model.index(place, last))
        self._following = True
        self._table.selectionModel().select(
            selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        self._following = False
        if not selection.isEmpty():
            self._table.scrollTo(self._model.index(selection[0].top(), 0))
