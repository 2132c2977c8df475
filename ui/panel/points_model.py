"""The points as a sortable model whose tick boxes change the fit."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QModelIndex, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...core.points.editing import with_role
from ...report.picture import COLOURS
from ...report.style import Column
from ..table import ColumnModel, Role
from ..workspace import Workspace


class PointsModel(ColumnModel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.sort_key, self.descending = "length", True

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def arranged(self) -> list[int]:
        column = self.column(self.sort_key)
        if column is None:
            return super().arranged()
        if column.numeric:
            values = np.asarray(column.values)
            return list(np.argsort(-values if self.descending else values, kind="stable").tolist())
        return sorted(
            super().arranged(), key=lambda row: _natural(column.text(row)), reverse=self.descending
        )

    def flags(self, index: QModelIndex) -> Any:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsUserCheckable if index.column() == 0 else flags

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.CheckStateRole, Role.FontRole, Role.BackgroundRole):
            return super().data(index, role)
        statuses = self.column("status")
        status = statuses.values[self.order[index.row()]] if statuses else ""
        left_out = status in ("off", "check", "rejected")
        if role == Role.CheckStateRole and index.column() == 0:
            return Qt.CheckState.Unchecked if left_out else Qt.CheckState.Checked
        if role == Role.FontRole and (left_out or status == "suspect"):
            font = QFont()
            font.setItalic(left_out)
            font.setBold(not left_out)
            return font
        if role == Role.BackgroundRole and status in ("suspect", "rejected"):
            tint = QColor(COLOURS[status])
            tint.setAlpha(50)
            return tint
        return None

    def setData(self, index: QModelIndex, value: Any, role: int = Role.EditRole) -> bool:
        job, result, row = self._workspace.job, self._workspace.result, self.order[index.row()]
        if job is None or role != Role.CheckStateRole:
            return False
        if Qt.CheckState(value) != Qt.CheckState.Checked:
            new_role = "off"
        else:  # or else it would be rejected again at once
            new_role = "trusted" if result and result.fit.rejected[row] else "control"
        self._workspace.set_points(with_role(job.points, [row], new_role))
        return True


def _natural(text: str) -> list[Any]:
    """So that P2 comes before P10."""
    return [
        int(part) if place % 2 else part
        for place, part in enumerate(re.split(r"([0-9]{1,99})", text.lower()))
    ]
