"""A layer's features, transformed as they are read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.mapping import Mapping
from ..compat import POINT_FAMILY, UNKNOWN_TYPE, new_field, plain
from ..crs import crs_text, qgis_crs
from ..names import free_name
from ..notices import crs_notice
from ..progress import Progress
from .features import Features
from .vertices import densified, map_geometries

_BATCH = 1000


@dataclass(frozen=True)
class VectorOptions:
    add_precision: bool = False  # to point layers, as fields
    densify: bool = False  # so that straight lines bend with local distortion


class TransformedFeatures:
    """Reads the input once to learn what it holds, so that a refusal comes before any output."""

    def __init__(
        self,
        features: Features,
        mapping: Mapping,
        context: QgsCoordinateTransformContext,
        options: VectorOptions,
        progress: Progress,
    ) -> None:
        self._input, self._mapping, self._progress = features, mapping, progress
        self.name, self.crs = features.name, qgis_crs(mapping.to_crs)
        self.notices: list[str] = []
        self._reprojection = self._plan_reprojection(context)
        self.count, types, self.has_usable_fids = self._survey()

        self._longest_edge = mapping.spacing / 4 if options.densify and mapping.spacing else None
        self._densify = not mapping.keeps_circles and any(map(QgsWkbTypes.isCurvedType, types))
        declared = features.wkb_type
        if self._densify:
            declared, types = (
                QgsWkbTypes.linearType(declared),
                set(map(QgsWkbTypes.linearType, types)),
            )
            self._notice(
                tr("Its arcs were densified into lines, as this transformation bends circles.")
            )
        # A CAD layer declares the type of its first feature, and holds any.
        self.wkb_type = (
            declared
            if types <= {declared}
            else UNKNOWN_TYPE
            if len(types) > 1
            else next(iter(types))
        )

        self.fields = QgsFields(features.fields)
        self._add_precision = (
            options.add_precision and QgsWkbTypes.geometryType(self.wkb_type) == POINT_FAMILY
        )
        if self._add_precision:
            for name in (
                *("sd_x", "sd_y", "sd_z")[: mapping.dimension],
                "ell95_a",
                "ell95_b",
                "ell95_az",
            ):
                self.fields.append(new_field(free_name(name, self.fields.names()), float))
        elif options.add_precision:
            self._notice(tr("It got no precision fields, as it is not a point layer."))

    def batches(self) -> Iterator[list[QgsFeature]]:
        features, done = iter(self._input.read()), 0
        while batch := list(islice(features, _BATCH)):
            geometries = [self._prepared(feature) for feature in batch]
            if self._add_precision:
                self._append_precision(batch, geometries)
            for feature, geometry in zip(
                batch, map_geometries(geometries, self._mapping, self._mapping.dimension)
            ):
                feature.setGeometry(geometry)
            done += len(batch)
            self._progress.report(done / max(self.count, done))
            yield batch

    def _notice(self, text: str) -> None:
        self.notices.append(f"{self.name}: {text}")

    def _plan_reprojection(
        self, context: QgsCoordinateTransformContext
    ) -> QgsCoordinateTransform | None:
        own, expected = self._input.crs, qgis_crs(self._mapping.from_crs)
        differ = own.isValid() and expected.isValid() and own != expected
        if notice := crs_notice(crs_text(own), self._mapping.from_crs, differ):
            self._notice(notice)
        return QgsCoordinateTransform(own, expected, context) if differ else None

    def _survey(self) -> tuple[int, set[Any], bool]:
        """The count, the geometry types, and whether a field `fid` can be a primary key."""
        fid_index = self._input.fields.lookupField("fid")
        count, types, fids, flat = 0, set(), set(), False
        for count, feature in enumerate(self._input.read(), 1):
            if count % _BATCH == 0:
                self._progress.report(0)
            geometry = feature.geometry()
            if not geometry.isEmpty():  # an empty one may have lost its Z on the way in
                types.add(geometry.wkbType())
                flat = flat or (self._mapping.needs_z and not geometry.constGet().is3D())
            if fid_index >= 0 and type(fid := plain(feature[fid_index])) is int and fid >= 0:
                fids.add(fid)
        if flat:
            raise CoordfitError(
                tr(
                    "{name} has features without Z, but this fit is 3D. Give them heights, or fit "
                    "in 2D.",
                    name=self.name,
                )
            )
        return count, types, fid_index < 0 or len(fids) == count > 0

    def _prepared(self, feature: QgsFeature) -> QgsGeometry:
        geometry = feature.geometry()
        if self._densify and QgsWkbTypes.isCurvedType(geometry.wkbType()):
            geometry = QgsGeometry(geometry.constGet().segmentize())
        if self._reprojection and not geometry.isEmpty():
            try:
                geometry.transform(self._reprojection)
            except QgsCsException:
                raise CoordfitError(
                    tr(
                        "Feature {id} of {name} cannot be reprojected to the CRS of the control "
                        "points. Check the layer's CRS.",
                        id=feature.id(),
                        name=self.name,
                    )
                ) from None
        return densified(geometry, self._longest_edge) if self._longest_edge else geometry

    def _append_precision(self, batch: list[QgsFeature], geometries: list[QgsGeometry]) -> None:
        """NULL for a feature that is not exactly one point."""
        d = self._mapping.dimension
        points = {
            row: geometry.vertexAt(0)
            for row, geometry in enumerate(geometries)
            if not geometry.isEmpty() and geometry.constGet().nCoordinates() == 1
        }
        positions = np.array(
            [(p.x(), p.y(), p.z() if p.is3D() else 0) for p in points.values()]
        ).reshape(-1, 3)[:, :d]
        figures = dict(zip(points, self._mapping.precision(positions).tolist()))
        for row, feature in enumerate(batch):
            attributes = feature.attributes() + figures.get(row, [None] * (d + 3))
            feature.setFields(self.fields)
            feature.setAttributes(attributes)
