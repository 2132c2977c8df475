from __future__ import annotations

from qgis.core import QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...job.job import Job
from .precision import PrecisionGroup


class Page(QWidget):
    """One way of bringing points."""

    changed = pyqtSignal()
    heights_found = pyqtSignal(bool)
    reads = True  # False if its points are the workspace's own

    def read(self, dimension: int | None, precision: PrecisionGroup | None) -> Job:
        """Without a `dimension`, with any heights. Without `precision`, only to count the pairs."""
        raise NotImplementedError

    def source_layer(self) -> QgsMapLayer | None:
        """What the points were taken on, if the page knows."""
        return None

    def precision_layers(self) -> tuple[QgsVectorLayer | None, QgsVectorLayer | None]:
        """Whose fields may hold the source's and the target's precision."""
        return None, None

    def set_dimension(self, dimension: int) -> None:
        """For pages that ask for more in 3D."""
