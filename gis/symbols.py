"""How the result layers look."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..core.text import tr
from ..formats.report.picture import COLOURS
from ..formats.report.points import status_titles
from .compat import LABEL_ALONG_LINE

_SHAPES = {
    "ok": "circle",
    "suspect": "triangle",
    "rejected": "cross_fill",
    "check": "square",
    "off": "diamond",
}
_MANY_POINTS = 100


def dress_points(layer: QgsVectorLayer) -> None:
    crowded = layer.featureCount() > _MANY_POINTS

    def symbol(kind: str) -> QgsSymbol:
        size = 3.8 if kind in ("suspect", "rejected") else 1.3 if crowded and kind == "ok" else 2.4
        return _marker(
            _SHAPES[kind], COLOURS[kind], size, angle="45" if kind == "rejected" else "0"
        )

    _by_status(layer, symbol)
    label(
        layer,
        "if(status IN ('suspect', 'rejected') OR is_selected(), id, NULL)" if crowded else "id",
    )


def dress_arrows(layer: QgsVectorLayer) -> None:
    width = 0.25 if layer.featureCount() > _MANY_POINTS else 0.45
    _by_status(
        layer,
        lambda kind: _arrow(COLOURS[kind], width, "solid" if kind in ("ok", "suspect") else "dash"),
    )
    layer.renderer().addCategory(
        QgsRendererCategory("reference", _arrow("#222222", 0.45, "solid"), tr("reference"))
    )
    label(layer, "if(status = 'reference', id, NULL)", along_line=True)


def label(layer: QgsVectorLayer, expression: str, along_line: bool = False) -> None:
    text = QgsTextFormat()
    text.setSize(8)
    text.setColor(QColor("#222222"))
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.dist = expression, True, 1.5
    if along_line:
        settings.placement = LABEL_ALONG_LINE
        settings.overrunDistance = 50
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _by_status(layer: QgsVectorLayer, symbol: Callable[[str], QgsSymbol]) -> None:
    """The legend lists only what is on the map."""
    present = layer.uniqueValues(layer.fields().lookupField("status"))
    categories = [
        QgsRendererCategory(status, symbol(status if status in COLOURS else "ok"), title)
        for status, title in status_titles().items()
        if status in present
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("status", categories))


def _marker(shape: str, colour: str, size: float, **more: str) -> QgsMarkerSymbol:
    properties = {"name": shape, "color": colour, "size": str(size), "outline_color": "white"}
    return QgsMarkerSymbol.createSimple({**properties, "outline_width": "0.2", **more})


def _arrow(colour: str, width: float, dashes: str) -> QgsLineSymbol:
    arrow = QgsLineSymbol.createSimple(
        {"line_color": colour, "line_width": str(width), "line_style": dashes}
    )
    head = QgsMarkerLineSymbolLayer.create({"placement": "lastvertex", "rotate": "1"})
    head.setSubSymbol(_marker("filled_arrowhead", colour, 7 * width, outline_style="no"))
    arrow.appendSymbolLayer(head)
    return arrow
