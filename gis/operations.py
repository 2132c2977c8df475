"""A fit as the project's way from one CRS to another."""

from __future__ import annotations

from qgis.core import QgsProject

from ..formats.exports import crs_to_crs_operation
from ..formats.saved.fit import SavedFit
from .crs import qgis_crs


def use_between_crss(project: QgsProject, saved: SavedFit) -> None:
    operation, context = crs_to_crs_operation(saved), project.transformContext()
    source, target = qgis_crs(saved.mapping.from_crs), qgis_crs(saved.mapping.to_crs)
    context.removeCoordinateOperation(target, source)  # it would win in that direction
    context.addCoordinateOperation(source, target, operation, False)
    project.setTransformContext(context)
