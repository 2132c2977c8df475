from __future__ import annotations

from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QWidget

from ...core.text import tr
from ...gis.crs import crs_text, qgis_crs
from ...job.crs.properties import is_geographic
from ...job.job import Job
from ..widgets import Text, column


class WorkingCrsChooser(QWidget):
    """Appears for a target in degrees, and proposes a plane to fit in."""

    def __init__(self) -> None:
        super().__init__()
        self._crs = QgsProjectionSelectionWidget()
        self._crs.setObjectName("working_crs")
        self._proposed: str | None = None
        self._caption = Text()
        self.set_automatic(False)
        self.setLayout(column(self._caption, self._crs))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.hide()

    def propose(self, job: Job | None) -> None:
        proposed = None
        if job is not None and is_geographic(job.systems.target_crs):
            proposed = _prepared(job).systems.fit_crs
        if proposed != self._proposed:
            self._proposed = proposed
            self._crs.setCrs(qgis_crs(proposed))
        self.setVisible(proposed is not None)

    def applied_to(self, job: Job) -> Job:
        self.propose(job)
        if self._proposed is not None and self._crs.crs() != qgis_crs(self._proposed):
            return job.in_working_crs(crs_text(self._crs.crs()))
        return _prepared(job)

    def set_automatic(self, is_automatic: bool) -> None:
        self._caption.setText(
            tr("The target is in degrees. Automatic finds the plane, unless you change this:")
            if is_automatic
            else tr("The target is in degrees. The plane to fit in:")
        )


def _prepared(job: Job) -> Job:
    has_its_plane = job.systems.working_crs or job.plane != "usual"
    return job if has_its_plane else job.in_working_crs()
