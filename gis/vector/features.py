"""The features of a layer or a Processing source, in a form that a background task may read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ..compat import KEEP_INVALID_GEOMETRIES, new_field, plain


@dataclass(frozen=True)
class Features:
    name: str
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    wkb_type: Any
    read: Callable[[], Iterable[QgsFeature]]
    table: tuple[str, str] | None = None  # the GeoPackage and its table, if they are just that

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

        table = None if selected_only else table_of(layer)
        return cls(layer.name(), layer.crs(), layer.fields(), layer.wkbType(), read, table)

    @classmethod
    def of_source(cls, source: QgsProcessingFeatureSource) -> Features:
        def read() -> Iterable[QgsFeature]:
            return source.getFeatures(QgsFeatureRequest(), KEEP_INVALID_GEOMETRIES)

        return cls(source.sourceName(), source.sourceCrs(), source.fields(), source.wkbType(), read)


@dataclass
class FeatureList:
    """Features that we made ourselves."""

    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature]
    has_usable_fids: bool = True
    notices: list[str] = field(default_factory=list)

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

    def batches(self) -> Iterator[list[QgsFeature]]:
        yield self.features


def table_of(layer: QgsVectorLayer) -> tuple[str, str] | None:
    """None unless the layer shows a GeoPackage's table whole, and nothing more."""
    if layer.providerType() != "ogr" or layer.storageType() != "GPKG" or layer.isEditable():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    given = {key for key, value in parts.items() if plain(value) not in (None, "")}
    if (
        not given <= {"path", "layerName", "databaseName"}
        or layer.fields() != layer.dataProvider().fields()
    ):
        return None
    package = gdal.OpenEx(parts["path"], gdal.OF_VECTOR)
    table = (
        package.GetLayerByName(parts["layerName"]) if "layerName" in given else package.GetLayer(0)
    )
    # QGIS guesses a type for a table that declares none, and shows only such features.
    return (
        (parts["path"], table.GetName()) if table.GetGeomType() and table.GetFIDColumn() else None
    )


def file_of(layer: QgsMapLayer) -> Path | None:
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path) if path else None
