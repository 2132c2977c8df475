"""Generated scans of street grids, with their blocks as a reference and their true points."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

KINDS = ("without a break", "with a few gaps", "with uneven blocks", "that ends on the sheet")
CRS = "EPSG:32632"
_SIDE, _STREET = 1500, 12  # pixels
_CORNERS = np.array([0, 1, 1 + 1j, 1j, 0])


def _blocks(kind: str, size: complex, random: np.random.Generator) -> np.ndarray:
    """Rings of complex pixels, column - i·row, far beyond the sheet."""
    count = int(2.2 * _SIDE / min(size.real, size.imag))
    uneven = random.uniform(0.93, 1.07, (2, count)) if kind == KINDS[2] else np.ones((2, count))
    widths, depths = uneven * [[size.real], [size.imag]]
    lefts, bottoms = (each.cumsum() - each - each.sum() / 2 for each in (widths, depths))
    rings = np.array(
        [
            x + 1j * y + _CORNERS.real * (width - _STREET) + 1j * _CORNERS.imag * (depth - _STREET)
            for x, width in zip(lefts, widths)
            for y, depth in zip(bottoms, depths)
        ]
    )
    if kind == KINDS[1]:
        rings = rings[random.random(len(rings)) > 0.04]
    if kind == KINDS[3]:
        rings = rings[np.maximum(abs(rings.real), abs(rings.imag)).max(axis=1) < 0.42 * _SIDE]
    return rings + _SIDE / 2 * (1 - 1j)


def _draw(rings: np.ndarray, path: Path) -> None:
    paper = QImage(_SIDE, _SIDE, QImage.Format.Format_Grayscale8)
    paper.fill(QColor("#e1e1e1"))
    painter = QPainter(paper)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor("#3c3c3c"), 2))
    for ring in rings.tolist():
        painter.drawPolyline(QPolygonF([QPointF(corner.real, -corner.imag) for corner in ring]))
    painter.end()
    paper.save(str(path), quality=60)


def write(kind: str, random: np.random.Generator, folder: Path) -> tuple[list[Path], np.ndarray]:
    """The files of the scan, the reference and the points; and one block's step, in pixels."""
    size = complex(*random.uniform(45, 170, 2))
    rings, turn = _blocks(kind, size, random), 2 * np.exp(2j * np.pi * random.random())

    def on_the_ground(pixels: np.ndarray) -> np.ndarray:
        places = pixels * turn + (500_000 + 5_500_000j)
        return np.stack([places.real, places.imag], axis=-1)

    files = [folder / name for name in ("scan.jpg", "blocks.geojson", "points.csv")]
    _draw(rings[random.random(len(rings)) > 0.02], files[0])  # a few were built later
    shapes = [{"type": "Polygon", "coordinates": [ring]} for ring in on_the_ground(rings).tolist()]
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": CRS}},
        "features": [{"type": "Feature", "geometry": shape} for shape in shapes],
    }
    files[1].write_text(json.dumps(layer))
    pixels = random.uniform(0, _SIDE, (12, 2)) * (1, -1)
    rows = np.column_stack([np.arange(12), pixels, on_the_ground(pixels @ (1, 1j))])
    np.savetxt(files[2], rows, delimiter=",", header="id,column,row,x,y")
    return files, random.choice([(size.real, 0), (0, size.imag)]) * random.choice([-1, 1])
