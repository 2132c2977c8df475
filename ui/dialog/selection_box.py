from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.points.datasets import find_layer
from ...job.origin import SideOrigin


class SelectionBox(QCheckBox):
    """A project does not keep selections, so while nothing is selected, the fit's own stands."""

    def __init__(self) -> None:
        super().__init__(tr("Selected features only"))
        self._side = SideOrigin()

    def show_side(self, side: SideOrigin) -> None:
        self._side = side
        self.setChecked(side.selection is not None)

    def selection(self, layer: QgsVectorLayer) -> tuple[int, ...] | None:
        if not self.isChecked():
            return None
        earlier = self._side.selection if find_layer(self._side.dataset) is layer else None
        selection = tuple(sorted(layer.selectedFeatureIds())) or earlier
        if not selection:
            text = tr("No features of {name} are selected. Select some, or use all.")
            raise CoordfitError(text.format(name=layer.name()))
        return selection
