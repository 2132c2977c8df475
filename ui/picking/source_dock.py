from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsDockWidget, QgsDoubleSpinBox
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QMainWindow, QToolButton

from ...core.text import tr
from ...gis.crs import qgis_crs
from ...gis.overlays.result_layers import point_marks
from ..opacity_slider import OpacitySlider
from ..undo_keys import UndoKeys
from ..widgets import Text, column, holder, icon_button, row
from ..workspace import Workspace
from .source_canvas import SourceCanvas

_ROTATION = "coordfit/rotation"  # a property of the source's layer, so the project keeps it


class SourceDock(QgsDockWidget):
    """The current fit's scan or drawing, with its points, and the tools to work on it."""

    def __init__(self, workspace: Workspace, window: QMainWindow) -> None:
        super().__init__(tr("Coordfit source"), window)
        self.setObjectName("CoordfitSource")
        self._workspace, self._window = workspace, window
        self._layer_id, self._is_placed = "", False
        self.canvas, self.hint = SourceCanvas(self), Text(bold=True)
        self.hint.setObjectName("hint")
        self.hint.setFixedHeight(
            2 * self.fontMetrics().lineSpacing() + 2
        )  # the canvas must not jump
        self._undo = icon_button("mActionUndo.svg", tr("Undo the last point"), workspace.undo)
        self._redo = icon_button("mActionRedo.svg", tr("Redo the last point"), workspace.redo)
        self.type_in = _text_button(
            tr("Type…"), tr("Type a pair, or the target of the point just clicked")
        )
        self.crop = _text_button(tr("Crop"), tr("Draw the map's outline, to cut off its collar"))
        self.crop.setCheckable(True)
        self.crop.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self._rotation = _rotation_box()
        self._rotation.valueChanged.connect(self._rotate)
        whole = icon_button(
            "mActionZoomFullExtent.svg", tr("Show the whole source"), self.canvas.show_whole
        )
        tools = row(whole, self._rotation, self._undo, self._redo, self.type_in, self.crop)
        tools.addWidget(OpacitySlider(workspace), 1)
        tools.setSpacing(3)
        self.setWidget(holder(column(self.hint, self.canvas, tools)))
        self.widget().layout().setContentsMargins(4, 0, 4, 2)
        self.widget().layout().setSpacing(2)
        for watched in (self, self.canvas):
            watched.installEventFilter(UndoKeys(workspace, self))
        workspace.selection_changed.connect(self._show_selection)
        workspace.zoom_requested.connect(self._zoom)

    def show_source(self, source: QgsMapLayer, layers: list[QgsMapLayer]) -> None:
        """`layers` show it in the coordinates of the points."""
        self._layer_id = source.id()
        self.setWindowTitle(tr("Coordfit source: {name}", name=source.name()))
        self.canvas.show_layers(layers, qgis_crs(self._workspace.draft.systems.source_crs))
        self.setUserVisible(True)
        self._make_room()
        self._rotation.setValue(float(source.customProperty(_ROTATION, 0)))
        self.canvas.show_whole()
        QTimer.singleShot(0, self.canvas.show_whole)  # when the dock has its size

    def put_away(self) -> None:
        self._layer_id = ""
        self.canvas.show_layers([], qgis_crs(None))
        self.hide()

    def show_points(self) -> None:
        workspace, job = self._workspace, self._workspace.job
        crs = workspace.draft.systems.source_crs
        marks = point_marks(job, workspace.result, job.points.source, crs) if job else None
        self.canvas.show_marks(marks)
        self.canvas.mark_selection(workspace.selection)
        self._undo.setEnabled(workspace.can_undo)
        self._redo.setEnabled(workspace.can_redo)

    def _make_room(self) -> None:
        """The first time, a third of the window's width, and all the height that others spare."""
        window, left = self._window, Qt.DockWidgetArea.LeftDockWidgetArea
        if self._is_placed or self.isFloating() or window.dockWidgetArea(self) != left:
            return
        self._is_placed = True
        others = [
            dock
            for dock in window.findChildren(QDockWidget)
            if dock is not self
            and dock.isVisible()
            and not dock.isFloating()
            and window.dockWidgetArea(dock) == left
        ]
        if len(others) > 1:  # as in a new QGIS; below them, it would be a strip
            window.tabifyDockWidget(
                min(others, key=lambda dock: dock.objectName() == "Layers"), self
            )
            self.raise_()
        window.resizeDocks([self], [window.width() * 35 // 100], Qt.Orientation.Horizontal)
        window.resizeDocks([self], [window.height()], Qt.Orientation.Vertical)

    def _rotate(self, degrees: float) -> None:
        layer = QgsProject.instance().mapLayer(self._layer_id)
        if layer is not None:
            layer.setCustomProperty(_ROTATION, degrees)
        self.canvas.setRotation(degrees)
        self.canvas.refresh()

    def _show_selection(self) -> None:
        job, rows = self._workspace.job, self._workspace.selection
        if self._layer_id and job:
            self.canvas.mark_selection(rows)
            if len(rows) == 1:
                self.canvas.point_out(job.points.source[rows[0]])

    def _zoom(self, rows: list[int]) -> None:
        if self._layer_id and self._workspace.job and rows:
            self.canvas.show_around(self._workspace.job.points.source[rows], 0.08)


def _text_button(text: str, tip: str) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip)
    return made


def _rotation_box() -> QgsDoubleSpinBox:
    box = QgsDoubleSpinBox()
    box.setObjectName("source_rotation")
    box.setRange(-360, 360)
    box.setDecimals(0)
    box.setSingleStep(90)
    box.setSuffix("°")
    box.setShowClearButton(False)
    box.setKeyboardTracking(False)
    box.setToolTip(tr("Turn the view clockwise. The points and the fit stay as they are."))
    box.setAccessibleName(tr("Rotation of the view"))
    return box
