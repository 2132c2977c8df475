"""New layers from features or files, dressed in the style of the layer that they came from."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.errors import CoordfitError
from ...core.text import tr
from ..compat import DRAWN_FAMILIES, SAVE_STYLE, UNKNOWN_TYPE
from .files import Destination
from .types import common_type


def set_style(layer: QgsMapLayer, style: str, drawing_only: bool = False) -> None:
    """A style for another geometry type is passed over by QGIS."""
    document, kinds = QDomDocument(), QgsMapLayer.StyleCategory
    document.setContent(style)
    drawing = kinds.Symbology | kinds.Labeling | kinds.Diagrams
    layer.importNamedStyle(document, drawing if drawing_only else kinds.AllStyleCategories)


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


def wide_enough(fields: QgsFields, features: list[QgsFeature]) -> QgsFields:
    """A GeoPackage holds texts longer than their field; a layer in memory would refuse them."""
    limited = [each.length() > 0 and not each.isNumeric() for each in fields]
    rows = [feature.attributes() for feature in features] if any(limited) else []
    widened = QgsFields()
    for index, each in enumerate(fields.toList()):
        if limited[index]:
            lengths = [len(row[index]) for row in rows if isinstance(row[index], str)]
            each.setLength(max([each.length(), *lengths]))
        widened.append(each)
    return widened


def memory_layers(
    name: str,
    fields: QgsFields,
    wkb_type: Any,
    crs: QgsCoordinateReferenceSystem,
    features: Iterable[QgsFeature],
) -> list[QgsVectorLayer]:
    """One layer; or, for mixed geometries, one each for points, lines and polygons."""
    families = _by_family(features) if wkb_type == UNKNOWN_TYPE else {None: list(features)}
    layers = []
    for family, members in families.items() or [(None, [])]:
        own = (
            common_type({each.geometry().wkbType() for each in members})
            if wkb_type == UNKNOWN_TYPE
            else wkb_type
        )
        title = (
            f"{name} ({QgsWkbTypes.geometryDisplayString(family)})" if len(families) > 1 else name
        )
        layers.append(QgsMemoryProviderUtils.createMemoryLayer(title, fields, own, crs))
        layers[-1].setCrs(crs)  # none stays none
        add_features(layers[-1], members)
    return layers


def file_layers(name: str, destination: Destination, wkb_type: Any) -> list[QgsVectorLayer]:
    """As `memory_layers`, for a layer in a file."""
    layers = all_layers(destination.uri, name) if wkb_type == UNKNOWN_TYPE else []
    return layers or [open_layer(destination.uri, name)]


def all_layers(uri: str, name: str) -> list[QgsVectorLayer]:
    sources = sources_by_family(uri)
    return [
        open_layer(source, f"{name} ({family})" if len(sources) > 1 else name)
        for family, source in sources.items()
    ]


def sources_by_family(uri: str) -> dict[str, str]:
    """Of a table of mixed geometries: one for each family that QGIS can draw, by its name."""
    registry = QgsProviderRegistry.instance().providerMetadata("ogr")
    parts = registry.querySublayers(uri, Qgis.SublayerQueryFlag.ResolveGeometryType)
    # QGIS may list straight and curved lines apart, yet show both in each.
    sources = {QgsWkbTypes.geometryType(part.wkbType()): part.uri() for part in parts}
    return {
        QgsWkbTypes.geometryDisplayString(family): source if len(sources) > 1 else uri
        for family, source in sources.items()
        if family in DRAWN_FAMILIES
    }


def open_layer(uri: str, name: str) -> QgsVectorLayer:
    """Without asking for a CRS."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    return QgsVectorLayer(uri, name, "ogr", options)


def _by_family(features: Iterable[QgsFeature]) -> dict[Any, list[QgsFeature]]:
    """Features without a geometry join the first family."""
    families: dict[Any, list[QgsFeature]] = {}
    bare = []
    for feature in features:
        if feature.hasGeometry():
            families.setdefault(feature.geometry().type(), []).append(feature)
        else:
            bare.append(feature)
    if bare:
        families.setdefault(next(iter(families), None), []).extend(bare)
    return families
