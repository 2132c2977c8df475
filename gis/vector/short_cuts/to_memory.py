"""To a temporary layer: QGIS does it all, with the fit as the operation between two CRSs."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeedback,
    QgsVectorLayer,
)

from ....core.transformation import AffineTransformation
from ....formats.exports.pipelines import affine_step
from ...progress import Progress
from ..layers import open_layer
from ..transform import TransformedFeatures
from .conditions import plain_origin

# Any CRS but the output's will do, as QGIS only transforms between different ones.
_STAND_IN = "+proj=eqc +lon_0=1.2345 +ellps=WGS84"
_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])


def filled_by_qgis(features: TransformedFeatures) -> QgsVectorLayer | None:
    """None unless its result is the general way's. The layer belongs to the calling thread."""
    origin, mapping = plain_origin(features), features.route.mapping
    if not origin or mapping.dimension != 2 or not features.crs.isValid():
        return None
    stand_in = QgsCoordinateReferenceSystem.fromProj(_STAND_IN)
    context = _context_with(mapping.directed_linear, stand_in, features.crs)
    table = open_layer(origin.uri, features.name)
    table.setProviderEncoding(origin.encoding)
    table.setCrs(stand_in)
    if context is None or table.fields().names() != features.fields.names():
        return None
    failed: list[QgsFeature] = []
    request = QgsFeatureRequest().setDestinationCrs(features.crs, context)
    request.setTransformErrorCallback(failed.append)
    layer = _materialized(table, request, features.progress)
    return None if failed or layer.featureCount() != table.featureCount() else layer


def _context_with(
    linear: AffineTransformation,
    source: QgsCoordinateReferenceSystem,
    target: QgsCoordinateReferenceSystem,
) -> QgsCoordinateTransformContext | None:
    """None if QGIS would not use the operation, as on another planet."""
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(source, target, affine_step(linear), False)
    transform = QgsCoordinateTransform(source, target, context)
    try:
        moved = [tuple(transform.transform(*corner)) for corner in _CORNERS.tolist()]
    except QgsCsException:
        return None
    wanted = _CORNERS @ linear.matrix.T + linear.translation
    return context if np.allclose(moved, wanted, rtol=1e-14, atol=0) else None


def _materialized(
    table: QgsVectorLayer, request: QgsFeatureRequest, progress: Progress
) -> QgsVectorLayer:
    feedback = QgsFeedback()
    feedback.progressChanged.connect(
        lambda percent: progress.carry_on(percent / 100) or feedback.cancel()
    )
    layer = table.materialize(request, feedback)
    progress.report(1)
    return layer
