"""The methods of the QGIS Georeferencer, as predictors."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

METHODS = (
    *("Linear", "Helmert", "PolynomialOrder1", "PolynomialOrder2", "PolynomialOrder3"),
    *("ThinPlateSpline", "Projective"),
)
Predictor = Callable[[np.ndarray], np.ndarray]


def georeferencer(method: str, source: np.ndarray, target: np.ndarray) -> Predictor:
    """It predicts NaN if the points are too few for the method."""
    from osgeo import gdal
    from qgis.analysis import QgsGcpTransformerInterface
    from qgis.core import QgsPointXY

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    transformer = QgsGcpTransformerInterface.createFromParameters(
        getattr(QgsGcpTransformerInterface.TransformMethod, method),
        *([QgsPointXY(*point) for point in side.tolist()] for side in (source, target)),
    )
    gdal.PopErrorHandler()
    if transformer is None:
        return lambda points: np.full(points.shape, np.nan)
    return lambda points: np.array(
        [transformer.transform(x, y, False)[1:] for x, y in points.tolist()]
    )
