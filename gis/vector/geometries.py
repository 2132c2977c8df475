"""Geometries along a route: arcs, heights and all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsFeature, QgsGeometry
from qgis.PyQt.QtGui import QTransform

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.notices import Loss
from ...job.route import Route
from .heights import Heights
from .vertices import densified, is_known, map_geometries


class GeometryMover:
    def __init__(self, route: Route, heights: Heights | None, densify: bool) -> None:
        mapping = route.mapping
        self._route, self._heights, self._needs_z = route, heights, mapping.needs_z
        self._bends_arcs = not route.keeps_circles
        self._longest_edge = route.spacing / 4 if densify and route.spacing else None
        self._matrix = None
        if route.is_affine and mapping.dimension == 2:
            linear = mapping.directed_linear
            self._matrix = QTransform(
                *linear.matrix.T.ravel().tolist(), *linear.translation.tolist()
            )
        self._straightened: dict[int, str] = {}  # by feature, as one may be read twice

    def prepared(self, features: Sequence[QgsFeature]) -> list[QgsGeometry]:
        """Still in their place, but of the type that they will have."""
        if self._matrix is None or self._bends_arcs or self._heights:
            return [self._prepared(feature) for feature in features]
        return [feature.geometry() for feature in features]

    def moved(self, geometries: list[QgsGeometry]) -> list[QgsGeometry]:
        """It may move the given ones themselves."""
        if self._matrix is None:
            return map_geometries(geometries, self.mapped)
        for geometry in geometries:
            geometry.transform(self._matrix)
        return geometries

    def mapped(self, points: np.ndarray) -> np.ndarray:
        """A Z that is NaN stays so, where the fit can do without it."""
        unknown = np.isnan(points[:, 2]) & (not self._needs_z)
        points[unknown, 2] = 0
        mapped = self._route(points)
        mapped[unknown, 2] = np.nan
        return mapped

    @property
    def densifies(self) -> bool:
        return bool(self._longest_edge)

    @property
    def notices(self) -> list[str]:
        texts = {
            "arcs": tr(
                "Features whose arcs were densified into lines, as this transformation bends "
                "circles: {count}."
            ),
            "unknown": tr("Features whose curves were densified into lines by QGIS: {count}."),
        }
        counts = Counter(self._straightened.values())
        return [Loss(texts[why].format(count=count)) for why, count in counts.items()]

    def _prepared(self, feature: QgsFeature) -> QgsGeometry:
        geometry = feature.geometry()
        if geometry.isEmpty():
            return geometry
        if self._heights:
            geometry = self._heights.raised(geometry, feature)
        shape = geometry.constGet()
        if self._needs_z and not shape.is3D():
            raise CoordfitError(
                tr(
                    "{name} has features without Z, but this fit is 3D. Take the heights from a "
                    "field, or fit in 2D.",
                    name=self._route.name,
                )
            )
        if shape.hasCurvedSegments():
            known = is_known(geometry)
            if self._bends_arcs or not known:
                self._straightened[feature.id()] = "arcs" if known else "unknown"
                geometry = QgsGeometry(shape.segmentize())
        return densified(geometry, self._longest_edge) if self._longest_edge else geometry
