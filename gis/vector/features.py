"""The features of a layer or a Processing source, in a form that a background task may read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ..compat import KEEP_INVALID_GEOMETRIES, new_field
from ..crs import crs_text, layer_crs
from .attached.attachments import Attachments
from .origin import Origin


@dataclass(frozen=True)
class Features:
    name: str
    crs: str | None
    fields: QgsFields
    wkb_type: Any  # as declared; a CAD layer declares its first feature's, and holds any
    read: Callable[[], Iterable[QgsFeature]]
    count: int = -1  # for progress only
    origin: Origin | None = None
    attachments: Attachments = field(default_factory=Attachments)

    @classmethod
    def of_layer(cls, layer: QgsVectorLayer, selected_only: bool = False) -> Features:
        """A snapshot, unsaved edits included. It outlives the layer."""
        if not layer.isValid():
            raise CoordfitError(
                tr("{name} cannot be read. Repair its data source.", name=layer.name())
            )
        snapshot, selected = QgsVectorLayerFeatureSource(layer), set(layer.selectedFeatureIds())
        if selected_only and not selected:
            raise CoordfitError(
                tr(
                    "No features of {name} are selected. Select some, or use all.",
                    name=layer.name(),
                )
            )

        def read() -> Iterable[QgsFeature]:
            # A request for the selected ids would return them in any order.
            features = snapshot.getFeatures(QgsFeatureRequest())
            return (f for f in features if f.id() in selected) if selected_only else features

        count = len(selected) if selected_only else layer.featureCount()
        return cls(layer.name(), layer_crs(layer), layer.fields(), layer.wkbType(), read, count)

    @classmethod
    def of_source(
        cls, source: QgsProcessingFeatureSource, layer: QgsVectorLayer | None = None
    ) -> Features:
        """The `layer` behind it, if there is one, knows the CRS better."""

        def read() -> Iterable[QgsFeature]:
            return source.getFeatures(QgsFeatureRequest(), KEEP_INVALID_GEOMETRIES)

        crs = crs_text(source.sourceCrs()) if layer is None else layer_crs(layer)
        described = source.sourceName(), crs, source.fields(), source.wkbType()
        return cls(*described, read, source.featureCount())


@dataclass
class FeatureList:
    """Features that we made ourselves."""

    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature]
    has_usable_fids: bool = True

    @classmethod
    def of(
        cls,
        columns: dict[str, Any],
        geometries: Iterable[QgsGeometry],
        wkb_type: Any,
        crs: QgsCoordinateReferenceSystem,
    ) -> FeatureList:
        """Each column is an array of floats (NaN for NULL), or anything else to be made text."""
        fields, values = QgsFields(), []
        for name, column in columns.items():
            numeric = isinstance(column, np.ndarray) and column.dtype.kind == "f"
            fields.append(new_field(name, float if numeric else str))
            # As plain Python values: QGIS refuses NumPy's scalars.
            values.append(
                np.where(np.isfinite(column), column, np.array(None)).tolist()
                if numeric
                else map(str, column)
            )
        features = []
        for geometry, *attributes in zip(geometries, *values):
            features.append(QgsFeature(fields))
            features[-1].setAttributes(attributes)
            features[-1].setGeometry(geometry)
        return cls(fields, wkb_type, crs, features)

    @property
    def stored_crs(self) -> str | None:
        return crs_text(self.crs)

    @property
    def geometry_types(self) -> set[Any]:
        return {self.wkb_type}

    def copies(self) -> list[QgsFeature]:
        return [QgsFeature(feature) for feature in self.features]

    def batches(self) -> Iterator[list[QgsFeature]]:
        yield self.features
