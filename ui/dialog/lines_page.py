from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.compat import LINE_LAYERS
from ...gis.points.from_layers import job_from_lines
from ...gis.vector.features import Features
from ...job.job import Job
from ..widgets import LayerBox, Text, form
from .page import Page
from .precision import PrecisionGroup


class LinesPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._layer, self._selected = LayerBox(LINE_LAYERS), QCheckBox(tr("Selected features only"))
        self._layer.setObjectName("lines_layer")
        self.setLayout(form((tr("Lines"), self._layer), ("", self._selected)))
        self.layout().addRow(
            Text(tr("Each line starts at a source point, and ends at its target."))
        )
        self._layer.layerChanged.connect(self.changed)
        self._selected.toggled.connect(self.changed)

    def read(self, dimension: int | None, precision: PrecisionGroup | None) -> Job:
        if self._layer.currentLayer() is None:
            raise CoordfitError(tr("Add a line layer to the project."))
        lines = Features.of_layer(self._layer.currentLayer(), self._selected.isChecked())
        job = job_from_lines(lines, dimension).in_one_plane()
        return precision.given_to(job) if precision else job
