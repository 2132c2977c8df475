"""Motions with known results, and drawings as GDAL reads them."""

import re
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
from jobs import solved
from osgeo import ogr

from coordfit.job.route import Route

CUBE = np.indices((2, 2, 2)).reshape(3, -1).T * 100.0


@dataclass
class Affine:
    matrix: tuple
    shift: tuple = (500000, 6000000, 0)

    def __call__(self, points):
        whole, d = np.eye(3), len(self.matrix)
        whole[:d, :d] = self.matrix
        return np.array([tuple(point) for point in points]) @ whole.T + self.shift


TURN = Affine(((3**0.5, -1), (1, 3**0.5)))  # by 30°, and twice as large


def route_of(affine):
    d = len(affine.matrix)
    sources = CUBE if d == 3 else CUBE[::2]
    mapping = solved(sources[:, :d], affine(sources)[:, :d], "affine").mapping
    return Route(mapping, None, "drawing")


def lines_of(geometry):
    if geometry.GetGeometryCount():
        return [line for part in geometry for line in lines_of(part)]
    return [np.array([geometry.GetPoint(index) for index in range(geometry.GetPointCount())])]


def features(path):
    drawing, found = ogr.Open(str(path)), []
    for feature in drawing.GetLayer(0):
        style, lines = feature.GetStyleString() or "", lines_of(feature.GetGeometryRef())
        colour = re.search(r"c:(#\w{6})", style)
        found.append(
            SimpleNamespace(
                handle=feature["EntityHandle"],
                layer=feature["Layer"],
                text=feature["Text"],
                style=style,
                colour=colour and colour[1],
                lines=lines,
                points=np.vstack(lines),
            )
        )
    return found
