from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QWidget

from ..widgets import column, holder
from ..workspace import Workspace
from .input_banner import InputBanner

_LINES_FOR_LATE_ADVICE = 4
_LARGEST_SHARE = 0.5  # of the panel


class Head(QScrollArea):
    """The verdict, in a room whose height follows only what the user does.

    Advice that comes late from the background finds room kept for it, or else scrolls. It never
    moves the table and the buttons under the mouse.
    """

    def __init__(self, workspace: Workspace, banner: InputBanner, verdict: QWidget) -> None:
        super().__init__()
        self._workspace = workspace
        self._measured_at = 0  # a width
        self.setWidget(holder(column(banner, verdict, None)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._settled = QTimer(self)  # layouts learn of new texts in the event loop
        self._settled.setSingleShot(True)
        self._settled.timeout.connect(self._take_height)
        workspace.edited.connect(self._settled.start)
        workspace.switched.connect(self._settled.start)
        banner.redrawn.connect(self._follow_banner)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.width() != self._measured_at:
            self._settled.start()

    def _follow_banner(self) -> None:
        if not self.parentWidget().underMouse():
            self._settled.start()

    def _take_height(self) -> None:
        self._measured_at, line = self.width(), self.fontMetrics().lineSpacing()
        needed = self.widget().heightForWidth(self.width())
        needed += _LINES_FOR_LATE_ADVICE * line if self._workspace.examiner.is_busy else 0
        most = max(int(_LARGEST_SHARE * self.parentWidget().height()), 6 * line)
        # Under the mouse it does not shrink, so that the next row to untick stays where it is.
        least = self.height() if self.parentWidget().underMouse() else 0
        self.setFixedHeight(min(max(needed, least), most))
