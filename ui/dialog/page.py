from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...core.errors import CoordfitError
from ...gis.points.origins import read_origin
from ...job.job import Job
from ...job.origin import Origin
from ...job.systems import Systems


class Page(QWidget):
    """One way of bringing points."""

    changed = pyqtSignal()
    heights_found = pyqtSignal(bool)
    reads = True  # False if its points are the workspace's own

    @property
    def has_scan(self) -> bool | None:
        """Whether the source is one; None while there is no source."""
        return False

    def origin(self, dimension: int | None) -> Origin:
        """What is chosen here. Without a `dimension`, any heights are taken."""
        raise NotImplementedError

    def show_origin(self, origin: Origin) -> bool:
        """False if the page cannot: its layers are not in the project."""
        raise NotImplementedError

    def is_about(self, origin: Origin) -> bool:
        """Whether fitting would go on with the fit of that origin, and not start a new one."""
        try:
            return origin.is_continued_by(self.origin(None))
        except CoordfitError:
            return False

    def note_use(self, origin: Origin) -> None:
        """What is chosen here has become a fit's."""

    def read(self, origin: Origin, earlier: Systems | None) -> Job:
        return read_origin(origin, earlier)

    def precision_layers(self) -> tuple[QgsVectorLayer | None, QgsVectorLayer | None]:
        """Whose fields may hold the source's and the target's precision."""
        return None, None

    def set_dimension(self, dimension: int) -> None:
        """For pages that ask for more in 3D."""
