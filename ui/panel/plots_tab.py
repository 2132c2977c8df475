from __future__ import annotations

from ..widgets import column
from ..workspace import Workspace
from .plots import Histogram, Scatter
from .tab import Tab


class PlotsTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._plots = Scatter("scatter", 8), Histogram("histogram", 5)
        layout = column(*self._plots)
        for place, (plot, share) in enumerate(zip(self._plots, (2, 1))):
            layout.setStretch(place, share)
            plot.selected.connect(workspace.select)
        self.set_content(layout)
        workspace.selection_changed.connect(self.redraw)

    def redraw(self) -> None:
        for plot in self._plots:
            plot.show_result(self.workspace.measures, self.workspace.selection)
