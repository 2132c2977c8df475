from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsSnappingConfig, QgsVectorLayer
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMapCanvasSnappingUtils
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QWidget

from ...core.text import tr
from ...gis.compat import IN_PIXELS, SNAP_TO_ALL_LAYERS
from ...gis.overlays.group import mark_as_overlay
from ...gis.overlays.symbols import dress_points
from ...gis.vector.features import FeatureList
from ...gis.vector.layers import memory_layers
from ..widgets import Text, button, column, holder, icon_button, row


class SourceDock(QgsDockWidget):
    """The source in its own coordinates, wherever QGIS's map may be."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(tr("Coordfit source"), parent)
        self.setObjectName("CoordfitSource")
        self.canvas, self.hint = QgsMapCanvas(self), Text(bold=True)
        self.canvas.setObjectName("source_canvas")
        self.canvas.setCanvasColor(QColor("#e4e4e4"))
        self.canvas.enableAntiAliasing(True)
        self.canvas.setCachingEnabled(True)
        self.canvas.setMinimumSize(QSize(200, 160))
        self.hint.setObjectName("hint")
        self.hint.setMinimumHeight(
            2 * self.fontMetrics().lineSpacing() + 2
        )  # the canvas must not jump
        self._layers: list[QgsMapLayer] = []
        self._marks: QgsVectorLayer | None = None
        snapping, self._snapper = QgsSnappingConfig(), QgsMapCanvasSnappingUtils(self.canvas, self)
        snapping.setEnabled(True)
        snapping.setMode(SNAP_TO_ALL_LAYERS)
        snapping.setUnits(IN_PIXELS)
        snapping.setTolerance(10)
        self._snapper.setConfig(snapping)
        self.canvas.setSnappingUtils(self._snapper)
        self.undo = icon_button("mActionUndo.svg", tr("Undo the last point"))
        self.redo = icon_button("mActionRedo.svg", tr("Redo the last point"))
        self.type_in = button(
            tr("Type…"), tip=tr("Type a pair, or the target of the point just clicked")
        )
        whole = icon_button(
            "mActionZoomFullExtent.svg", tr("Show the whole source"), self.show_whole
        )
        tools = row(whole, self.undo, self.redo, None, self.type_in)
        self.setWidget(holder(column(self.hint, self.canvas, tools)))
        self.widget().layout().setContentsMargins(4, 4, 4, 4)

    def show_layers(self, layers: list[QgsMapLayer], crs: QgsCoordinateReferenceSystem) -> None:
        self.canvas.stopRendering()
        self.canvas.setLayers(layers)
        self._layers, self._marks = layers, None
        self.canvas.setDestinationCrs(crs)

    def show_marks(self, marks: FeatureList | None) -> None:
        layer = (
            marks and memory_layers("", marks.fields, marks.wkb_type, marks.crs, marks.features)[0]
        )
        if layer is not None:
            mark_as_overlay(layer, "marks")
            dress_points(layer)
        self.canvas.stopRendering()
        self.canvas.setLayers(([] if layer is None else [layer]) + self._layers)
        self._marks = layer  # the canvas does not keep it alive
        self.canvas.refresh()

    def show_whole(self) -> None:
        if self._layers:
            self.canvas.zoomToFullExtent()
