from __future__ import annotations

from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QFrame, QLayout, QScrollArea, QWidget

from ..widgets import column
from ..workspace import Workspace


class Tab(QWidget):
    """A page of the panel. It redraws only while it can be seen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self._stale = workspace, True
        workspace.changed.connect(self._invalidate)
        workspace.view_changed.connect(self._invalidate)

    def redraw(self) -> None:
        raise NotImplementedError

    def set_content(self, layout: QLayout, scrolling: bool = False) -> None:
        layout.setContentsMargins(4, 4, 4, 4)
        if scrolling:
            page, area = QWidget(), QScrollArea()
            page.setLayout(layout)
            area.setWidget(page)
            area.setWidgetResizable(True)
            area.setFrameShape(QFrame.Shape.NoFrame)
            layout = column(area)
            layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def showEvent(self, _event: QShowEvent | None = None) -> None:
        if self._stale:
            self._stale = False
            self.redraw()

    def _invalidate(self) -> None:
        self._stale = True
        if self.isVisible():
            self.showEvent()
