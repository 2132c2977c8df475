"""Vector layers as images to match: their bare shapes, whatever their style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QTransform

from ...core.errors import CoordfitError
from ...core.matching.images.image import Image
from ...core.text import tr
from ...job.crs.proj import convert_in_plan
from ...job.crs.properties import is_geographic
from ...job.matching.sheet import View, lattice
from ..compat import POLYGON_FAMILY
from ..crs import layer_crs, qgis_crs
from ..progress import Progress
from .images import blank_canvas, colours_of

MOST_FEATURES = 500_000  # in the view
# Red has the areas and the lines. Green has the outlines of areas too.
_AREA, _OUTLINE, _LINE = QColor(255, 0, 0), QColor(255, 255, 0), QColor(0, 255, 255)
_DOT = 3.0  # cells
_SOLID = 180  # of red: antialiasing leaves seams between areas, but none darker than this


class Silhouettes:
    """Make it on the main thread, and call it on any."""

    def __init__(self, layers: Sequence[QgsVectorLayer], view: View) -> None:
        self._view, self._layers = view, [_Layer(layer, view) for layer in layers]

    def __call__(self, progress: Progress) -> list[Image]:
        """Without the borders between areas and with them, as a map may show either."""
        for layer in self._layers:
            layer.count(progress)
        canvas = blank_canvas(self._view, "black")
        painter = QPainter(canvas)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, layer in enumerate(
                sorted(self._layers, key=lambda each: not each.has_areas)
            ):
                for shape in layer.shapes(progress.part(number, len(self._layers))):
                    _draw(shape, painter)
        finally:
            painter.end()
        red, green, blue = colours_of(canvas)
        solid = np.minimum(red, _SOLID)
        manners = [(solid, blue), (solid, green)] if red.any() else [(blue,)]
        known = np.ones(red.shape, bool)
        return [Image(_not_blank(bands), known, self._view.placement) for bands in manners]


class _Layer:
    def __init__(self, layer: QgsVectorLayer, view: View) -> None:
        self._name, self._source = layer.name(), QgsVectorLayerFeatureSource(layer)
        self.has_areas = layer.geometryType() == POLYGON_FAMILY
        self._boxes, self._count = _boxes(view, layer_crs(layer)), 0
        context = QgsProject.instance().transformContext()
        self._to_view = QgsCoordinateTransform(layer.crs(), qgis_crs(view.crs), context)
        (left, top), cell = view.origin, view.cell
        self._to_cells = QTransform(1 / cell, 0, 0, -1 / cell, -left / cell, top / cell)

    def count(self, progress: Progress) -> None:
        for box in self._boxes:
            request = QgsFeatureRequest(box).setNoAttributes().setLimit(MOST_FEATURES + 1)
            self._count += sum(1 for _ in self._source.getFeatures(request))
            progress.report(0)
        if self._count > MOST_FEATURES:
            text = tr(
                "{name} has more than {most:,} features in and around the scan, which is too "
                "many. Filter it, or crop the scan."
            )
            raise CoordfitError(text.format(name=self._name, most=MOST_FEATURES))

    def shapes(self, progress: Progress) -> Iterator[QgsGeometry]:
        """In columns and rows."""
        for box in self._boxes:
            features = self._source.getFeatures(QgsFeatureRequest(box).setNoAttributes())
            for number, feature in enumerate(features):
                if number % 500 == 0:
                    progress.report(number / max(self._count, number + 1))
                shape = feature.geometry()
                shape.convertToStraightSegment()
                if not box.contains(shape.boundingBox()):
                    shape = shape.clipped(box)
                with suppress(QgsCsException):  # it lies outside the view's projection
                    shape.transform(self._to_view)
                    shape.transform(self._to_cells)
                    yield shape


def _not_blank(bands: Sequence[np.ndarray]) -> np.ndarray:
    return np.stack([band for band in bands if band.any()] or bands[:1])


def _boxes(view: View, crs: str | None) -> list[QgsRectangle]:
    """Around the view, in `crs`. There are two where it lies across the date line."""
    nodes = convert_in_plan(lattice(view.bounds, 33), view.crs, crs)
    nodes = nodes[np.isfinite(nodes).all(axis=1)]
    if not len(nodes):
        return []
    margin = np.ptp(nodes[:, 1]) / 16
    is_torn = view.crs and is_geographic(crs) and np.ptp(nodes[:, 0]) > 180
    is_east = nodes[:, 0] > 0
    parts = [nodes[is_east], nodes[~is_east]] if is_torn else [nodes]
    return [
        QgsRectangle(*(part.min(axis=0) - 2 * margin), *(part.max(axis=0) + 2 * margin))
        for part in parts
        if len(part)
    ]


def _draw(shape: QgsGeometry, painter: QPainter) -> None:
    for part in shape.constParts():
        if part.dimension() == 2:
            painter.setBrush(_AREA)
            painter.setPen(QPen(_OUTLINE, 1.0))
            part.draw(painter)
        elif part.dimension() == 1:
            painter.setPen(QPen(_LINE, 1.0))
            part.draw(painter)
        else:
            painter.setBrush(_LINE)
            painter.setPen(QPen(_LINE, 1.0))
            painter.drawEllipse(QPointF(part.x(), part.y()), _DOT, _DOT)
