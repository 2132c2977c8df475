from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QMenu, QWidget

from ...core.points.editing import with_role
from ...core.text import tr
from ..workspace import Workspace
from .dialog import PointDialog


class PointMenu(QMenu):
    """What can be done with the selected points: in the table, on the source and on the map."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.addAction(tr("Zoom to"), lambda: workspace.zoom_requested.emit(workspace.selection))
        self.addAction(tr("Edit…"), self.edit)
        delete = self.addAction(tr("Delete"), workspace.delete_selected)
        delete.setShortcut(QKeySequence.StandardKey.Delete)
        delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.addSeparator()
        for role, text in (
            ("control", tr("Use as control points")),
            ("check", tr("Use as check points")),
            ("held", tr("Hold exactly")),
            ("off", tr("Leave out")),
        ):
            self.addAction(text, partial(self._set_role, role))

    def edit(self) -> None:
        job, rows = self._workspace.job, self._workspace.selection
        if job and rows:
            PointDialog.for_point(self._workspace, job, rows[0], self.parentWidget()).show()

    def _set_role(self, role: str) -> None:
        job, rows = self._workspace.job, self._workspace.selection
        if job and rows:
            self._workspace.set_points(with_role(job.points, rows, role))
