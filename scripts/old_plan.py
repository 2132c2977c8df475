"""An invented town, and an engraved plan of it on old paper, for the README's picture.

Places are complex numbers, in metres from the market square. It runs inside QGIS.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QBrush, QColor, QFont, QImage, QPainter, QPainterPath, QPen, QPolygonF
from scipy import ndimage

WIDTH, HEIGHT = 1500, 1150
INK = QColor("#3a2c1e")
CORNERS = 13  # of the town's wall


class Town(NamedTuple):
    fields: list[QgsGeometry]
    river: list[QgsGeometry]
    gardens: list[QgsGeometry]
    houses: list[QgsGeometry]
    wall: list[QgsGeometry]


def on_the_sheet(places: np.ndarray) -> np.ndarray:
    """As column - row·i. Its surveyor had another north, and the paper has warped."""
    warp = 9 * np.sin(places.imag / 330) + 7j * np.cos(places.real / 380)
    return (places + warp) * 0.95 * np.exp(0.3j) + complex(WIDTH, -HEIGHT) / 2


def _points(places: np.ndarray) -> list[QgsPointXY]:
    return [QgsPointXY(place.real, place.imag) for place in places]


def _cells(seeds: np.ndarray) -> list[QgsGeometry]:
    return QgsGeometry.fromMultiPointXY(_points(seeds)).voronoiDiagram().asGeometryCollection()


def _lattice(random: np.random.Generator, step: float, reach: float) -> np.ndarray:
    x, y = np.mgrid[-reach:reach:step, -reach : reach : 0.7 * step]
    seeds = (x + 1j * y).ravel() + random.normal(0, step / 7, (x.size, 2)) @ (1, 1j)
    return seeds * np.exp(0.25j + 0.25j * np.sin(seeds.real / 400))


def _filled(shapes: list[QgsGeometry]) -> list[QgsGeometry]:
    return [part for shape in shapes for part in shape.asGeometryCollection() if part.area() > 60]


def town() -> Town:
    random = np.random.default_rng(3)
    along = np.linspace(-1400, 1400, 90)
    course = along + 1j * (-210 + 95 * np.sin(along / 260) - 0.22 * along)
    river = QgsGeometry.fromPolylineXY(_points(course)).buffer(27, 4)
    turns = np.exp(2j * np.pi * np.arange(4 * CORNERS) / (4 * CORNERS))
    ring = np.tile([385, 415, 455, 415], CORNERS) * (1.12 * turns.real + 0.92j * turns.imag)
    inside = QgsGeometry.fromPolygonXY([_points(ring)])
    banks, market = river.buffer(9, 4), QgsGeometry.fromWkt("Point (0 40)").buffer(48, 1)
    ground = inside.buffer(-24, 2).difference(banks).difference(market)
    quarters = _cells(_lattice(random, 92, 600))
    blocks = _filled([cell.buffer(-5, 1).intersection(ground) for cell in quarters])
    gardens = _filled([block.buffer(-15, 1) for block in blocks])
    built, lots = QgsGeometry.unaryUnion(blocks), _cells(_lattice(random, 27, 560))
    built = built.difference(QgsGeometry.unaryUnion(gardens))
    houses = _filled([lot.intersection(built) for lot in lots])
    taken, land = inside.buffer(34, 4).combine(banks), _cells(_lattice(random, 170, 1400))
    fields = _filled([cell.buffer(-4, 1).difference(taken) for cell in land])
    wall = inside.difference(inside.buffer(-9, 1)).difference(river)
    return Town(fields, [river], gardens, houses, _filled([wall]))


def _outline(shape: QgsGeometry) -> QPainterPath:
    path = QPainterPath()
    for ring in shape.densifyByDistance(40).asPolygon():
        corners = on_the_sheet(np.array([complex(point.x(), point.y()) for point in ring]))
        path.addPolygon(QPolygonF([QPointF(corner.real, -corner.imag) for corner in corners]))
    return path


def _draw_town(painter: QPainter, drawn: Town, random: np.random.Generator) -> None:
    styles = Qt.BrushStyle
    furrows = [styles.BDiagPattern, styles.FDiagPattern, styles.HorPattern, styles.Dense7Pattern]
    washes = (
        ["#e2dcb4", "#d5d8ae", "#eadfba", "#dfd0a6"],
        ["#a5c2bf"],
        ["#c3cc9f", "#d0d3a8"],
        ["#cf8f80", "#c98474", "#d69c8c"],
        ["#7c4a3a"],
    )
    painter.setPen(QPen(INK, 0.9))
    for shapes, colours in zip(drawn, washes):
        for path in map(_outline, shapes):
            painter.setBrush(QColor(random.choice(colours)))
            painter.drawPath(path)
            if shapes is drawn.fields:
                painter.fillPath(path, QBrush(QColor(80, 70, 40, 90), furrows[random.integers(4)]))


def _draw_margin(painter: QPainter) -> None:
    painter.setClipping(False)
    painter.setBrush(QBrush())
    for inset, width in ((50, 1.5), (40, 4)):
        painter.setPen(QPen(INK, width))
        painter.drawRect(inset, inset, WIDTH - 2 * inset, HEIGHT - 2 * inset)
    cartouche = QRectF(80, 80, 330, 140)
    painter.setBrush(QColor("#f2e8cf"))
    painter.drawRoundedRect(cartouche, 28, 28)
    painter.setFont(QFont("DejaVu Serif", 24, italic=True))
    painter.drawText(cartouche, Qt.AlignmentFlag.AlignCenter, "Plan of the Town\n& its Fields")


def _aged(colours: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """With stains, grain, and the folds of a sheet that was kept in six."""
    stains = ndimage.zoom(random.normal(size=(HEIGHT // 50, WIDTH // 50)), 50)
    rows, columns = np.ogrid[:HEIGHT, :WIDTH]
    to_fold = np.minimum(abs(rows - HEIGHT / 2), abs(abs(columns - WIDTH / 2) - WIDTH / 6))
    dirt = 0.018 * stains + 0.2 * np.exp(-to_fold / 3) + random.normal(0, 0.02, stains.shape)
    soft = ndimage.gaussian_filter(colours.astype(float), (0.5, 0.5, 0))
    return (soft * (1 - dirt[..., None] * (1.4, 1.1, 0.9, 0))).clip(0, 255)


def engrave(drawn: Town, path: Path) -> None:
    random, sheet = np.random.default_rng(0), QImage(WIDTH, HEIGHT, QImage.Format.Format_RGB32)
    sheet.fill(QColor("#f0e5c9"))
    painter = QPainter(sheet)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setClipRect(50, 50, WIDTH - 100, HEIGHT - 100)
    _draw_town(painter, drawn, random)
    _draw_margin(painter)
    painter.end()
    colours = np.frombuffer(sheet.constBits().asstring(4 * WIDTH * HEIGHT), np.uint8)
    aged = _aged(colours.reshape(HEIGHT, WIDTH, 4), random).astype(np.uint8).tobytes()
    QImage(aged, WIDTH, HEIGHT, sheet.format()).save(str(path))
