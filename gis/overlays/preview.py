"""The source as a fit would place it: quick, and for the eye only."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...job.geotransform import as_affine, as_input
from ...job.mapping import Mapping
from ..compat import LINE_FAMILY, MULTI_LINE_TYPE, MULTI_POINT_TYPE, POINT_FAMILY
from ..crs import preferring, qgis_crs
from ..progress import Progress
from ..raster.layers import raster_of
from ..raster.placing.pixels import PixelMapping
from ..raster.writers.vrt import write_preview
from ..vector.drawings import parts_of
from ..vector.features import FeatureList, Features
from ..vector.transform import TransformedFeatures, VectorOptions

MOST_FEATURES = 5000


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
    mapping = preferring(mapping, QgsProject.instance().transformContext())
    return write_preview(layer.source(), raster_of(layer), mapping, path)
