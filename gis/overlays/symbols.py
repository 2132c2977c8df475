"""How the result layers look."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtGui import QColor

from ...core.digits import decimals_for
from ...core.text import tr
from ...report.picture import COLOURS, GAP_COLOUR, GAP_OPACITY
from ...report.points import status_titles
from ...report.style import Style
from ..compat import LABEL_ALONG_LINE, POINT_FAMILY

_SHAPES = {
    "ok": "circle",
    "suspect": "triangle",
    "rejected": "cross_fill",
    "check": "square",
    "off": "diamond",
}
_MANY_POINTS = 100
_IS_OWN = "\"from\" = 'you'"
_FOUND_OR_STATUS = f"if({_IS_OWN} OR status NOT IN ('ok', 'unchecked'), status, 'found')"
# QGIS's is_selected() waits for the main thread, so closing a project mid-drawing would hang.
_IS_SELECTED = "array_contains(string_to_array(@coordfit_selected), to_string(row))"
_PREVIEW = "#9a6a1f"
_UNSIGNED = ("#fff9d9", "#fbe3a1", "#f6bd68", "#e88a45", "#c5533a", "#8a2a3c")
_SIGNED = ("#2a5d9f", "#76a5d1", "#c8dcec", "#f6f4f0", "#f5d3ae", "#e09553", "#a4511a")


def dress_points(layer: QgsVectorLayer) -> None:
    """Found pairs are small hollow rings without a label, unless they are suspect."""
    found = QgsVectorLayerUtils.getValues(layer, "from")[0].count("found")
    crowded = layer.featureCount() - found > _MANY_POINTS

    def symbol(kind: str) -> QgsSymbol:
        if kind == "found":
            return _marker("circle", "white", 1.6, outline_color=COLOURS["ok"], outline_width="0.3")
        size = 3.8 if kind in ("suspect", "rejected") else 1.3 if crowded and kind == "ok" else 2.4
        return _marker(
            _SHAPES[kind], COLOURS[kind], size, angle="45" if kind == "rejected" else "0"
        )

    _by_status(layer, symbol, _FOUND_OR_STATUS if found else "status")
    named = "status IN ('suspect', 'rejected') OR " + _IS_SELECTED
    label(layer, f"if({named} OR {'FALSE' if crowded else _IS_OWN}, id, NULL)")


def label_selected_points(layer: QgsVectorLayer, rows: list[int]) -> None:
    QgsExpressionContextUtils.setLayerVariable(layer, "coordfit_selected", ",".join(map(str, rows)))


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


def dress_heights(layer: QgsVectorLayer) -> None:
    bar = QgsLineSymbol.createSimple(
        {"line_color": "90,60,153,150", "line_width": "1.4", "capstyle": "flat"}
    )
    layer.setRenderer(QgsSingleSymbolRenderer(bar))


def dress_ellipses(layer: QgsVectorLayer) -> None:
    fill = {"color": "0,114,178,25", "outline_color": COLOURS["ok"], "outline_width": "0.2"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(fill)))


def dress_gaps(layer: QgsVectorLayer) -> None:
    fill = QgsFillSymbol.createSimple({"color": GAP_COLOUR, "outline_style": "no"})
    layer.setRenderer(QgsSingleSymbolRenderer(fill))
    layer.setOpacity(GAP_OPACITY)


def dress_next_point(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_marker("star", "#222222", 5)))
    label(layer, "hint")


def dress_grid(layer: QgsVectorLayer) -> None:
    line = QgsLineSymbol.createSimple({"line_color": "#444444", "line_width": "0.2"})
    layer.setRenderer(QgsSingleSymbolRenderer(line))


def dress_preview(layer: QgsVectorLayer) -> None:
    if layer.geometryType() == POINT_FAMILY:
        symbol = _marker("circle", _PREVIEW, 1.5)
    else:
        symbol = QgsLineSymbol.createSimple({"line_color": _PREVIEW, "line_width": "0.25"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def dress_cells(layer: QgsVectorLayer, style: Style, signed: bool) -> None:
    """Classes of the field `value`: from light to dark, or to either side of zero."""
    values = np.array([feature["value"] for feature in layer.getFeatures()])
    reach = np.quantile(np.abs(values), 0.97)
    colours = _SIGNED if signed else _UNSIGNED
    edges = np.linspace(-reach if signed else values.min(), reach, len(colours) + 1)
    decimals = min(decimals_for(edges[1] - edges[0], 2), 12)
    edges[[0, -1]] = min(edges[0], values.min()), max(edges[-1], values.max())
    classes = [
        QgsRendererRange(
            low,
            high,
            QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"}),
            tr("{low} to {high}", low=style.fixed(low, decimals), high=style.fixed(high, decimals)),
        )
        for low, high, colour in zip(edges.tolist(), edges[1:].tolist(), colours)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer("value", classes))
    layer.setOpacity(0.65)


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


def _by_status(
    layer: QgsVectorLayer, symbol: Callable[[str], QgsSymbol], expression: str = "status"
) -> None:
    """The legend lists only what is on the map."""
    present = set(QgsVectorLayerUtils.getValues(layer, expression)[0])
    categories = [
        QgsRendererCategory(kind, symbol(kind if kind in (*COLOURS, "found") else "ok"), title)
        for kind, title in {**status_titles(), "found": tr("found")}.items()
        if kind in present
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer(expression, categories))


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
