from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QSlider

from ..core.text import tr
from .workspace import Workspace


class OpacitySlider(QSlider):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._workspace = workspace
        self.setObjectName("opacity")
        self.setRange(0, 100)
        self.setToolTip(tr("The opacity of the preview on the map"))
        self.setAccessibleName(self.toolTip())
        self._follow_workspace()
        self.valueChanged.connect(lambda percent: workspace.set_opacity(percent / 100))
        workspace.opacity_changed.connect(self._follow_workspace)

    def _follow_workspace(self) -> None:
        self.setValue(round(100 * self._workspace.opacity))
