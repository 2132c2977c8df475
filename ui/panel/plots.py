"""The residuals as a scatter plot and as a histogram. Clicking or dragging selects points."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...core.text import tr
from ...report.arrows import round_down
from ...report.measures import Measures
from ...report.picture import COLOURS, SHAPES, marks

_GRIP = 6  # pixels
_MOST_DRAWN = 5000
_SELECTED = "#ffd400"
_Align = Qt.AlignmentFlag


class Plot(QWidget):
    selected = pyqtSignal(list)

    def __init__(self, name: str, lines: int) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setMinimumHeight(lines * self.fontMetrics().height())
        self._measures: Measures | None = None
        self._selection: list[int] = []
        self._corners: list[QPointF] = []  # of the box that is being dragged

    def show_result(self, measures: Measures | None, selection: list[int]) -> None:
        self._measures, self._selection = measures, selection
        self.update()

    def draw(self, painter: QPainter, measures: Measures) -> None:
        raise NotImplementedError

    def rows_in(self, box: QRectF, measures: Measures) -> np.ndarray:
        """As booleans. A click gives a box without a size."""
        raise NotImplementedError

    def paintEvent(self, _event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), self.palette().base())
        if self._measures:
            self.draw(painter, self._measures)
        if self._corners:
            painter.setPen(self._pen(200))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(*self._corners))
        painter.end()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._corners = [QPointF(event.pos())] * 2

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._corners:
            self._corners[1] = QPointF(event.pos())
            self.update()

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        if self._corners and self._measures:
            box = QRectF(*self._corners).normalized()
            self.selected.emit(np.flatnonzero(self.rows_in(box, self._measures)).tolist())
        self._corners = []
        self.update()

    def _pen(self, opacity: int) -> QPen:
        # QGIS's dark theme leaves the palette's text black.
        colour = QColor("#dddddd" if self.palette().base().color().lightness() < 128 else "#222222")
        colour.setAlpha(opacity)
        return QPen(colour)

    def _write(
        self, painter: QPainter, box: QRectF, alignment: Qt.AlignmentFlag, text: str
    ) -> None:
        painter.setPen(self._pen(255))
        painter.drawText(box, alignment, text)


class Scatter(Plot):
    """A point that is not used and lies beyond the others is drawn on the rim."""

    def draw(self, painter: QPainter, measures: Measures) -> None:
        places, zoom, radius = self._layout(measures)
        centre, line = QRectF(self.rect()).center(), self.fontMetrics().height()
        ring = round_down(radius / zoom / 2)
        painter.setPen(self._pen(60))
        for step in range(1, int(radius / zoom / ring) + 1):
            painter.drawEllipse(centre, step * ring * zoom, step * ring * zoom)
        for reach in (QPointF(radius, 0), QPointF(0, radius)):
            painter.drawLine(centre - reach, centre + reach)
        box = QRectF(self.rect()).adjusted(4, 2, -4, -2)
        self._write(painter, box, _Align.AlignTop | _Align.AlignHCenter, f"Δ{measures.axes[1]}")
        beside = QRectF(centre.x() + radius + 6, centre.y() - line, 4 * line, 2 * line)
        self._write(painter, beside, _Align.AlignVCenter, f"Δ{measures.axes[0]}")
        self._write(
            painter,
            box,
            _Align.AlignBottom,
            tr("A ring every {length}", length=measures.round_length(ring)),
        )
        painter.setPen(self._pen(255))
        painter.setBrush(QColor(_SELECTED))
        kinds, size = marks(measures), 3.5 if len(places) < 200 else 2
        for x, y in places[self._selection[:_MOST_DRAWN]].tolist():
            painter.drawEllipse(QPointF(x, y), 2 * size + 1, 2 * size + 1)
        for kind, colour in COLOURS.items():
            shape = QPolygonF([QPointF(size * x, size * y) for x, y in SHAPES[kind]])
            painter.setPen(QColor(colour))
            painter.setBrush(QColor(colour))
            for x, y in places[kinds == kind][:_MOST_DRAWN].tolist():
                painter.drawPolygon(shape.translated(x, y))

    def rows_in(self, box: QRectF, measures: Measures) -> np.ndarray:
        places = self._layout(measures)[0]
        offsets = np.abs(places - (box.center().x(), box.center().y()))
        if max(box.width(), box.height()) > _GRIP:
            return (offsets <= (box.width() / 2, box.height() / 2)).all(axis=1)
        distances = np.hypot(*offsets.T)
        return distances <= min(distances.min(), _GRIP)

    def _layout(self, measures: Measures) -> tuple[np.ndarray, float, float]:
        """The points' places, pixels per unit, and the plot's radius."""
        residuals = measures.residuals[:, :2]
        radius = max(min(self.width(), self.height()) / 2 - self.fontMetrics().height() - 4, 10)
        lengths = np.hypot(*residuals.T)
        reach = max(1.05 * lengths[measures.fit.used].max(), 10.0**-measures.decimals)
        shown = residuals * (radius / np.maximum(lengths, reach))[:, None] * (1, -1)
        return shown + np.array([self.width(), self.height()]) / 2, radius / reach, radius


class Histogram(Plot):
    """Of the residuals' lengths at the points used."""

    def draw(self, painter: QPainter, measures: Measures) -> None:
        (bins, width, count), area = self._bins(measures), self._area()
        heights = np.bincount(bins[bins >= 0], minlength=count)
        chosen = bins[self._selection]
        step, line = area.width() / count, self.fontMetrics().height()
        for values, colour in (
            (heights, COLOURS["ok"]),
            (np.bincount(chosen[chosen >= 0]), _SELECTED),
        ):
            for place in np.flatnonzero(values).tolist():
                tall = max(area.height() * values[place] / heights.max(), 3)
                painter.fillRect(
                    QRectF(area.left() + place * step, area.bottom() - tall, step - 1, tall),
                    QColor(colour),
                )
        painter.setPen(self._pen(120))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        below = QRectF(area.left(), area.bottom(), area.width(), line + 4)
        self._write(painter, below, _Align.AlignLeft, "0")
        self._write(painter, below, _Align.AlignHCenter, tr("Length of the residual"))
        self._write(painter, below, _Align.AlignRight, measures.rough_length(count * width))
        above = QRectF(area.left(), 2, area.width(), line + 2)
        self._write(
            painter,
            above,
            _Align.AlignRight,
            tr("Tallest bar: {count} points", count=heights.max()),
        )

    def rows_in(self, box: QRectF, measures: Measures) -> np.ndarray:
        (bins, _, count), area = self._bins(measures), self._area()
        first, last = (
            (x - area.left()) / area.width() * count // 1 for x in (box.left(), box.right())
        )
        return (bins >= max(first, 0)) & (bins <= last)

    def _area(self) -> QRectF:
        line = self.fontMetrics().height()
        return QRectF(self.rect()).adjusted(6, line + 6, -6, -line - 6)

    def _bins(self, measures: Measures) -> tuple[np.ndarray, float, int]:
        """Each point's bin, -1 if it is not used; their width; and how many there are."""
        used, lengths = measures.fit.used, measures.lengths
        longest = max(lengths[used].max(), 10.0**-measures.decimals)
        width = round_down(longest / np.clip(np.sqrt(used.sum()), 6, 25))
        return np.where(used, lengths // width, -1).astype(int), width, int(longest // width) + 1
