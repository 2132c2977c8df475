"""What the short cuts need."""

from __future__ import annotations

from collections.abc import Container

from osgeo import ogr
from qgis.core import QgsWkbTypes

from ..origin import Origin
from ..transform import TransformedFeatures

_STRAIGHT = range(ogr.wkbPoint, ogr.wkbMultiPolygon + 1)
_CURVED = range(ogr.wkbCircularString, ogr.wkbMultiSurface + 1)


def plain_origin(features: TransformedFeatures) -> Origin | None:
    """The table that they are, if the matrix on each of its vertices is all there is to do."""
    kinds = [*_STRAIGHT, *(_CURVED if features.route.keeps_circles else ())]
    return _origin_of(features, kinds) if features.route.is_affine else None


def vertex_wise_origin(features: TransformedFeatures) -> Origin | None:
    """The table that they are, if moving each of its vertices is all there is to do."""
    return None if features.mover.densifies else _origin_of(features, _STRAIGHT)


def _origin_of(features: TransformedFeatures, kinds: Container[int]) -> Origin | None:
    origin = features.input.origin
    if not (origin and origin.is_whole and origin.driver in ("GPKG", "ESRI Shapefile")):
        return None
    lacks_z = features.route.mapping.needs_z and not QgsWkbTypes.hasZ(features.input.wkb_type)
    if lacks_z or features.heights or not features.keeps_attributes:
        return None
    _dataset, table = origin.open()
    return origin if ogr.GT_Flatten(table.GetGeomType()) in kinds else None
