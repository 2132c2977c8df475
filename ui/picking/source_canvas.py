from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsPointXY,
    QgsSnappingConfig,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasSnappingUtils
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QWidget

from ...gis.compat import IN_PIXELS, SNAP_TO_ALL_LAYERS
from ...gis.overlays.group import mark_as_overlay
from ...gis.overlays.symbols import dress_points
from ...gis.vector.features import FeatureList
from ...gis.vector.layers import memory_layers


class SourceCanvas(QgsMapCanvas):
    """The source in its own coordinates, wherever QGIS's map may be."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("source_canvas")
        self.setCanvasColor(QColor("#e4e4e4"))
        self.enableAntiAliasing(True)
        self.setCachingEnabled(True)
        self.setMinimumSize(QSize(200, 160))
        # The canvas keeps neither alive.
        self._layers: list[QgsMapLayer] = []
        self._marks: QgsVectorLayer | None = None
        snapping, self._snapper = QgsSnappingConfig(), QgsMapCanvasSnappingUtils(self, self)
        snapping.setEnabled(True)
        snapping.setMode(SNAP_TO_ALL_LAYERS)
        snapping.setUnits(IN_PIXELS)
        snapping.setTolerance(10)
        self._snapper.setConfig(snapping)
        self.setSnappingUtils(self._snapper)

    @property
    def corners(self) -> np.ndarray:
        """Of the whole source, around it."""
        boxes = [layer.extent() for layer in self._layers if not layer.extent().isNull()]
        ends = np.array([(b.xMinimum(), b.yMinimum(), b.xMaximum(), b.yMaximum()) for b in boxes])
        (west, south), (east, north) = (
            (ends[:, :2].min(0), ends[:, 2:].max(0)) if boxes else ((0, 0), (1, 1))
        )
        return np.array([(west, north), (east, north), (east, south), (west, south)], float)

    def show_layers(self, layers: list[QgsMapLayer], crs: QgsCoordinateReferenceSystem) -> None:
        self.stopRendering()
        self.setLayers(layers)
        self._layers, self._marks = layers, None
        self.setDestinationCrs(crs)

    def show_marks(self, marks: FeatureList | None) -> None:
        layer = None
        if marks is not None:
            layer = memory_layers("", marks.fields, marks.wkb_type, marks.crs, marks.features)[0]
            mark_as_overlay(layer, "marks")
            dress_points(layer)
        self.stopRendering()
        self.setLayers(([] if layer is None else [layer]) + self._layers)
        self._marks = layer
        self.refresh()

    def mark_selection(self, rows: list[int]) -> None:
        if self._marks is not None:
            chosen = set(rows)
            self._marks.selectByIds(
                [f.id() for f in self._marks.getFeatures() if f["row"] in chosen]
            )

    def point_out(self, place: np.ndarray) -> None:
        """Flash the selected point, which is at this place."""
        spot = self.getCoordinateTransform().transform(*place.tolist())
        if not self.viewport().rect().contains(round(spot.x()), round(spot.y())):
            self.setCenter(QgsPointXY(*place))
            self.refresh()
        if self._marks is not None:
            self.flashFeatureIds(
                self._marks, self._marks.selectedFeatureIds(), flashes=2, duration=300
            )

    def show_whole(self) -> None:
        self.show_around(self.corners, 0.02)

    def show_around(self, places: np.ndarray, margin: float) -> None:
        """However the view is turned. `margin` is a share of the whole source."""
        if not self._layers:
            return
        if self.extent().isEmpty():
            self.zoomToFullExtent()
        turn = np.radians(self.rotation())
        axes = np.array([(np.cos(turn), np.sin(turn)), (-np.sin(turn), np.cos(turn))])
        turned, room = places @ axes.T, margin * np.ptp(self.corners, axis=0).max()
        size = self.mapSettings().outputSize()
        needed = (np.ptp(turned, axis=0) + 2 * room) / (size.width(), size.height())
        centre = (turned.min(axis=0) + turned.max(axis=0)) / 2 @ axes
        self.zoomByFactor(needed.max() / self.mapUnitsPerPixel(), QgsPointXY(*centre), True)
