from __future__ import annotations

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.compat import LINE_LAYERS
from ...gis.points.datasets import dataset_of, find_layer
from ...job.origin import Origin, SideOrigin
from ..widgets import LayerBox, Text, form
from .page import Page
from .selection_box import SelectionBox


class LinesPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._layer, self._selected = LayerBox(LINE_LAYERS), SelectionBox()
        self._layer.setObjectName("lines_layer")
        self.setLayout(form((tr("Lines"), self._layer), ("", self._selected)))
        self.layout().addRow(
            Text(tr("Each line starts at a source point, and ends at its target."))
        )
        self._layer.layerChanged.connect(self.changed)
        self._selected.toggled.connect(self.changed)

    def origin(self, dimension: int | None) -> Origin:
        layer = self._layer.currentLayer()
        if layer is None:
            raise CoordfitError(tr("Add a line layer to the project."))
        lines = SideOrigin(dataset_of(layer), selection=self._selected.selection(layer))
        return Origin("lines", lines, dimension=dimension)

    def show_origin(self, origin: Origin) -> bool:
        layer = find_layer(origin.source.dataset)
        if layer is not None:
            self._layer.setLayer(layer)
            self._selected.show_side(origin.source)
        return layer is not None
