"""New layers from features or files, dressed in the style of the layer that they came from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.errors import CoordfitError
from ...core.text import tr
from ..compat import SAVE_STYLE, UNKNOWN_TYPE
from .files import Destination


def style_of(layer: QgsMapLayer) -> str:
    document = QDomDocument()
    layer.exportNamedStyle(document)
    # Virtual and joined fields become real ones in a copy.
    root = document.documentElement()
    for tag in ("expressionfields", "vectorjoins"):
        root.removeChild(root.firstChildElement(tag))
    return str(document.toString())


def set_style(layer: QgsMapLayer, style: str) -> None:
    """A style for another geometry type is passed over by QGIS."""
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document)


def store_style(layer: QgsVectorLayer, destination: Destination) -> None:
    """As the file's default, so that it also shows in other projects."""
    if destination.is_geopackage:
        getattr(layer, SAVE_STYLE)(destination.layer_name, "", True, "")
    else:
        layer.saveNamedStyle(str(destination.path.with_suffix(".qml")))


def add_features(layer: QgsVectorLayer, features: list[QgsFeature]) -> None:
    provider = layer.dataProvider()
    if not provider.addFeatures(features)[0]:
        raise CoordfitError(
            tr(
                "Cannot fill the layer {name}. {reason}",
                name=layer.name(),
                reason=provider.lastError(),
            )
        )
    layer.updateExtents()


def memory_layers(
    name: str,
    fields: QgsFields,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[QgsFeature],
) -> list[QgsVectorLayer]:
    """One layer; or, for mixed geometries, one each for points, lines and polygons."""
    families: dict[Any, list[QgsFeature]] = {}
    for feature in features:
        own = feature.geometry().wkbType() if wkb_type == UNKNOWN_TYPE else wkb_type
        families.setdefault(QgsWkbTypes.geometryType(own), []).append(feature)
    layers = []
    for family, members in families.items() or [(None, [])]:
        own = _common_type(members) if wkb_type == UNKNOWN_TYPE else wkb_type
        title = (
            f"{name} ({QgsWkbTypes.geometryDisplayString(family)})" if len(families) > 1 else name
        )
        layers.append(QgsMemoryProviderUtils.createMemoryLayer(title, fields, own, crs))
        layers[-1].setCrs(crs)  # none stays none
        add_features(layers[-1], members)
    return layers


def file_layers(name: str, destination: Destination, wkb_type: Any) -> list[QgsVectorLayer]:
    """As `memory_layers`, for a layer in a file."""
    if wkb_type == UNKNOWN_TYPE:
        registry = QgsProviderRegistry.instance().providerMetadata("ogr")
        parts = registry.querySublayers(destination.uri, Qgis.SublayerQueryFlag.ResolveGeometryType)
        options = QgsProviderSublayerDetails.LayerOptions(QgsCoordinateTransformContext())
        layers = [part.toLayer(options) for part in parts]
        for layer in layers:
            layer.setName(f"{name} ({QgsWkbTypes.geometryDisplayString(layer.geometryType())})")
        if layers:
            return layers
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    return [QgsVectorLayer(destination.uri, name, "ogr", options)]


def _common_type(features: list[QgsFeature]) -> Any:
    types = [feature.geometry().wkbType() for feature in features] or [UNKNOWN_TYPE]
    common = QgsWkbTypes.flatType(types[0])
    for has, add in (
        (QgsWkbTypes.isMultiType, QgsWkbTypes.multiType),
        (QgsWkbTypes.isCurvedType, QgsWkbTypes.curveType),
        (QgsWkbTypes.hasZ, QgsWkbTypes.addZ),
        (QgsWkbTypes.hasM, QgsWkbTypes.addM),
    ):
        if any(map(has, types)):
            common = add(common)
    return common
