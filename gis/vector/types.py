"""Types of geometry."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes

from ..compat import UNKNOWN_TYPE


def common_type(types: Collection[Any]) -> Any:
    """One that can hold all of these, if they are of one family."""
    types = [each for each in types if each != UNKNOWN_TYPE] or [UNKNOWN_TYPE]
    common = QgsWkbTypes.flatType(types[0])
    if len({QgsWkbTypes.flatType(each) for each in types}) > 1:
        common = QgsWkbTypes.linearType(common)
    for has, add in (
        (QgsWkbTypes.isMultiType, QgsWkbTypes.multiType),
        (QgsWkbTypes.isCurvedType, QgsWkbTypes.curveType),
        (QgsWkbTypes.hasZ, QgsWkbTypes.addZ),
        (QgsWkbTypes.hasM, QgsWkbTypes.addM),
    ):
        if any(map(has, types)) and not has(common):
            common = add(common)
    return common


def simple_parts(geometry: QgsGeometry) -> list[QgsGeometry]:
    """However deeply they are nested. Empty ones are left out."""
    if geometry.isMultipart():
        return [part for member in geometry.asGeometryCollection() for part in simple_parts(member)]
    return [] if geometry.isEmpty() else [geometry]
