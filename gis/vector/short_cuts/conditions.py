"""What every short cut needs."""

from __future__ import annotations

from osgeo import ogr
from qgis.core import QgsWkbTypes

from ..origin import Origin
from ..transform import TransformedFeatures

_STRAIGHT = range(ogr.wkbPoint, ogr.wkbMultiPolygon + 1)
_CURVED = range(ogr.wkbCircularString, ogr.wkbMultiSurface + 1)


def plain_origin(features: TransformedFeatures) -> Origin | None:
    """The table that they are, if the matrix on each of its vertices is all there is to do."""
    origin, route = features.input.origin, features.route
    if not (origin and origin.is_whole and origin.driver in ("GPKG", "ESRI Shapefile")):
        return None
    lacks_z = route.mapping.needs_z and not QgsWkbTypes.hasZ(features.input.wkb_type)
    if lacks_z or features.heights or not (route.is_affine and features.keeps_attributes):
        return None
    _dataset, table = origin.open()
    kind = ogr.GT_Flatten(table.GetGeomType())
    return origin if kind in _STRAIGHT or (kind in _CURVED and route.keeps_circles) else None
