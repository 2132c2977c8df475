"""Scans of generated towns, with a known way from their pixels to the ground."""

import numpy as np
from doors import package
from osgeo import gdal
from qgis.core import QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen, QPolygonF
from scenes import turn
from towns import areas

UTM, ORIGIN = "EPSG:32632", np.array([500_000.0, 5_500_000.0])
WIDTH, HEIGHT = 640, 560
CLICKS = np.array([(70.0, -80), (560, -130), (300, -500)])


def to_ground(pixels):
    """From (column, -row): 1.25 m to the pixel, turned, and bowed by up to 4 pixels."""
    x, y = (pixels / (WIDTH, -HEIGHT) * 2 - 1).T
    bowed = pixels + np.column_stack([4 * y**2, 3 * x * y])
    return ORIGIN + 1.25 * (bowed - (WIDTH / 2, -HEIGHT / 2)) @ turn(25).T


def to_pixels(places):
    pixels = np.zeros_like(places)
    for _ in range(8):
        pixels = pixels + (places - to_ground(pixels)) @ turn(25) / 1.25
    return pixels


def around_origin(rings):
    middle = np.vstack(rings).mean(axis=0)
    return [ring - middle + ORIGIN for ring in rings]


def blocks(width=70.0, depth=45.0, count=40):
    """A street grid that reaches far beyond the sheet."""
    box = np.array([(0, 0), (width - 12, 0), (width - 12, depth - 12), (0, depth - 12), (0, 0)])
    steps = range(count)
    return around_origin([box + np.array([width * x, depth * y]) for x in steps for y in steps])


def scan_of(rings, path, to_sheet=to_pixels):
    """Outlines and lettering on grainy paper."""
    paper = QImage(WIDTH, HEIGHT, QImage.Format.Format_Grayscale8)
    paper.fill(QColor(225, 225, 225))
    painter, random = QPainter(paper), np.random.default_rng(0)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(60, 60, 60), 1.4))
    for ring in rings:
        painter.drawPolyline(QPolygonF([QPointF(x, -y) for x, y in to_sheet(ring).tolist()]))
    for x, y in random.uniform(0, WIDTH, (40, 2)).tolist():
        painter.drawText(QPointF(x, y), "Mill Lane")
    painter.end()
    grey = np.frombuffer(paper.constBits().asstring(paper.sizeInBytes()), np.uint8)
    grainy = (grey + random.normal(0, 8, len(grey))).clip(0, 255).astype(np.uint8)
    sheet = gdal.GetDriverByName("MEM").Create("", WIDTH, HEIGHT)
    sheet.WriteRaster(0, 0, WIDTH, HEIGHT, grainy.tobytes())
    gdal.Translate(str(path), sheet)
    return QgsRasterLayer(str(path), path.stem)


def layer_of(rings, path, shapes=areas):
    return QgsVectorLayer(str(package(path, shapes(rings), crs=UTM)), path.stem)
