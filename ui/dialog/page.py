from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...formats.job import Job
from .precision import PrecisionGroup


class Page(QWidget):
    """One way of bringing points."""

    changed = pyqtSignal()
    offers_z = False  # whether the user chooses between 2D and 3D

    def read(self, dimension: int, precision: PrecisionGroup | None) -> Job:
        """Without `precision`, just enough to count the pairs."""
        raise NotImplementedError

    def precision_layers(self) -> tuple[QgsVectorLayer | None, QgsVectorLayer | None]:
        """Whose fields may hold the source's and the target's precision."""
        return None, None

    def set_dimension(self, dimension: int) -> None:
        """For pages that ask for more in 3D."""
