"""The part of a raster that goes into the output: all of it, or what the crop leaves."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs.gdal_calls import gdal_refusals
from .pixels import PixelMapping

_STEPS = 4096  # along a ring, for a mapping to bend it


@dataclass(frozen=True)
class Region:
    """In pixel positions."""

    outlines: list[np.ndarray]
    cutline: str | None = None  # for GDAL's warper: WKT in columns and rows, with the holes

    @classmethod
    def of(cls, pixels: PixelMapping) -> Region:
        crop, raster = pixels.mapping.crop, pixels.raster
        if crop is None:
            return cls([raster.corners])
        is_straight = not (pixels.reprojects or pixels.mapping.backwards)

        def area(ring: Any) -> Any:
            corners = np.array(ring) if is_straight else densified(np.array(ring))
            return _area_in(pixels.from_source(corners))

        with gdal_refusals(tr("The crop of {name} cannot be worked out.", name=raster.name)):
            parts = [reduce(ogr.Geometry.Difference, map(area, rings)) for rings in crop.polygons]
            whole = reduce(ogr.Geometry.Union, parts)
            kept = polygons_of(whole.Intersection(_area_in(raster.corners)))
        if not kept:
            raise CoordfitError(
                tr(
                    "The crop leaves nothing of {name}. It must be in the coordinates of the "
                    "source points, which for a plain scan are column and minus row.",
                    name=raster.name,
                )
            )
        return cls._of_polygons(kept)

    def within(self, ring: np.ndarray) -> Region | None:
        own = ogr.CreateGeometryFromWkt(self.cutline) if self.cutline else _area_in(*self.outlines)
        kept = polygons_of(own.Intersection(_area_in(ring)))
        return self._of_polygons(kept) if kept else None

    @classmethod
    def _of_polygons(cls, kept: list[Any]) -> Region:
        outlines = [np.array(part.GetGeometryRef(0).GetPoints())[:-1] * (1, -1) for part in kept]
        return cls(outlines, _together(kept).ExportToWkt())

    @property
    def bounds(self) -> np.ndarray:
        """The least position and the greatest, as rows."""
        corners = np.vstack(self.outlines)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def nodes(self, along_a_side: int) -> np.ndarray:
        """Those of a lattice that lie within the outlines, or else the outlines' corners."""
        least, greatest = self.bounds
        step = (greatest - least) / along_a_side
        rings = [(ring - least) / step for ring in self.outlines]
        rows, columns = np.nonzero(cells_in(rings, along_a_side, along_a_side, touched=False))
        inside = least + (np.column_stack([columns, rows]) + 0.5) * step
        return inside if len(inside) else np.vstack(self.outlines)


def densified(ring: np.ndarray, steps: int = _STEPS) -> np.ndarray:
    """Its corners stay."""
    closed = np.vstack([ring, ring[0]])
    along = np.append(0, np.linalg.norm(np.diff(closed, axis=0), axis=1).cumsum())
    stations = np.union1d(along, np.linspace(0, along[-1], steps))[:-1]
    return np.column_stack([np.interp(stations, along, axis) for axis in closed.T])


def cells_in(rings: Iterable[np.ndarray], width: int, height: int, touched: bool) -> np.ndarray:
    """Which cells of a grid lie in, or are touched by, rings in its columns and rows."""
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = store.CreateLayer("rings")
    for ring in rings:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(_polygon(ring))
        layer.CreateFeature(feature)
    cells = gdal.GetDriverByName("MEM").Create("", width, height)
    cells.SetGeoTransform((0, 1, 0, 0, 0, 1))
    with gdal_refusals(tr("The outline of the raster cannot be drawn.")):
        gdal.RasterizeLayer(cells, [1], layer, burn_values=[1], options=[f"ALL_TOUCHED={touched}"])
    return np.frombuffer(cells.ReadRaster(), bool).reshape(height, width)


def _polygon(ring: np.ndarray) -> Any:
    closed = np.vstack([ring, ring[0]]).tolist()
    return ogr.CreateGeometryFromJson(json.dumps({"type": "Polygon", "coordinates": [closed]}))


def _area_in(positions: np.ndarray) -> Any:
    """In columns and rows. A ring that was drawn with the mouse may cross itself."""
    return _together(polygons_of(_polygon(positions * (1, -1)).MakeValid()))


def polygons_of(geometry: Any) -> list[Any]:
    """Without the lines and points that are left where areas only touch."""
    if geometry.GetGeometryName() == "POLYGON":
        return [] if geometry.IsEmpty() else [geometry.Clone()]
    parts = map(geometry.GetGeometryRef, range(geometry.GetGeometryCount()))
    return [polygon for part in parts for polygon in polygons_of(part)]


def _together(polygons: list[Any]) -> Any:
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for polygon in polygons:
        whole.AddGeometry(polygon)
    return whole
