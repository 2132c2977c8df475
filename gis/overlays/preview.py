"""The source as a fit would place it: quick, and for the eye only."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import write_text
from ...formats.rasters import open_raster
from ...job.crs.gdal_calls import gdal_refusals
from ...job.geotransform import as_affine, as_input, geotransform_after, require_level
from ...job.mapping import Mapping
from ..compat import LINE_FAMILY, MULTI_LINE_TYPE, MULTI_POINT_TYPE, POINT_FAMILY
from ..crs import qgis_crs
from ..progress import Progress
from ..raster.files import placed
from ..raster.grid import PixelMapping
from ..raster.layers import raster_of
from ..vector.drawings import parts_of
from ..vector.features import FeatureList, Features
from ..vector.transform import TransformedFeatures, VectorOptions

MOST_FEATURES = 5000
_NODES = 15  # along a side of a raster that bends


def source_corners(layer: QgsMapLayer, mapping: Mapping) -> np.ndarray | None:
    """Of the layer's extent, in the source points' coordinates; None if it is in another CRS."""
    if isinstance(layer, QgsRasterLayer):
        pixels = PixelMapping(as_input(mapping, raster_of(layer)), mapping)
        return (
            None
            if pixels.reprojects
            else as_affine(pixels.raster.geotransform)(pixels.raster.corners)
        )
    box = layer.extent()
    if box.isEmpty() or (
        layer.crs().isValid() and mapping.from_crs and layer.crs() != qgis_crs(mapping.from_crs)
    ):
        return None
    return np.array([(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())])


def vector_preview(layer: QgsVectorLayer, mapping: Mapping) -> FeatureList:
    """The first features as outlines, or as points if there is nothing else."""
    parts = parts_of(layer)
    drawn = [part for part in parts if part.geometryType() != POINT_FAMILY]
    geometries = []
    for whole in map(Features.of_layer, drawn or parts):
        first = list(islice(whole.read(), MOST_FEATURES))
        context = QgsProject.instance().transformContext()
        moved = TransformedFeatures(
            replace(whole, read=first.copy), mapping, context, VectorOptions(), Progress()
        )
        family = LINE_FAMILY if drawn else POINT_FAMILY
        geometries += [f.geometry().convertToType(family, True) for b in moved.batches() for f in b]
    kind = MULTI_LINE_TYPE if drawn else MULTI_POINT_TYPE
    return FeatureList.of({}, geometries, kind, qgis_crs(mapping.to_crs))


def write_raster_preview(layer: QgsRasterLayer, mapping: Mapping, path: Path) -> str | None:
    """A VRT. Gives its CRS."""
    raster, dataset = raster_of(layer), open_raster(layer.source())
    require_level(mapping)
    with gdal_refusals(tr("Cannot write {path}.", path=path)):
        try:
            crs = mapping.crs_after_matrix
            inner = placed(dataset, geotransform_after(mapping, raster), None)
        except CoordfitError:  # no geotransform can do it
            crs = mapping.to_crs
            inner = _pinned(dataset, PixelMapping(as_input(mapping, raster), mapping))
        # Warped for its transparent corners. The inner VRT's text serves as its name.
        text, bends = inner.GetMetadata("xml:VRT")[0], inner.GetGCPCount() > 0
        outer = gdal.Warp("", text, format="VRT", tps=bends, dstAlpha=True)
        write_text(path, outer.GetMetadata("xml:VRT")[0])
    return crs


def _pinned(dataset: Any, pixels: PixelMapping) -> Any:
    """With enough control points for a spline to follow the mapping."""
    nodes = np.indices((_NODES,) * 2).reshape(2, -1).T / (_NODES - 1) * pixels.raster.corners[2]
    points = [
        gdal.GCP(x, y, 0, column, -row)
        for (x, y), (column, row) in zip(pixels(nodes).tolist(), nodes.tolist())
    ]
    return gdal.Translate("", dataset, format="VRT", GCPs=points)
