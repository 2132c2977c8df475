"""All that is taken from a layer on the main thread, before it is transformed on another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import count

from qgis.core import QgsFeature, QgsVectorLayer, QgsWkbTypes

from .attached.attachments import Attachments
from .features import Features
from .origin import Origin
from .vertices import from_wkb

_Reader = Callable[[], Iterable[QgsFeature]]


def snapshot(layer: QgsVectorLayer, selected_only: bool = False) -> Features:
    return completed(Features.of_layer(layer, selected_only), layer, not selected_only)


def completed(features: Features, layer: QgsVectorLayer, is_all: bool) -> Features:
    """`features` are the layer's, or some of them."""
    origin, read = Origin.of(layer), features.read
    if origin:
        origin = replace(origin, is_whole=origin.is_whole and is_all)
        read = _as_in_the_file(read, layer, origin)
    if layer.isEditable() and layer.editBuffer().addedFeatures():
        read = _as_if_saved(read, layer)
    return replace(features, read=read, origin=origin, attachments=Attachments.of(layer))


def _as_in_the_file(read: _Reader, layer: QgsVectorLayer, origin: Origin) -> _Reader:
    edited = set(layer.editBuffer().changedGeometries()) if layer.isEditable() else set()
    is_multi, misread = QgsWkbTypes.isMultiType(layer.wkbType()), cache(origin.misread_geometries)

    def mended(feature: QgsFeature) -> QgsFeature:
        if feature.id() not in edited and (wkb := misread(is_multi).get(feature.id())):
            feature.setGeometry(from_wkb(wkb))
        return feature

    return lambda: map(mended, read()) if misread(is_multi) else read()


def _as_if_saved(read: _Reader, layer: QgsVectorLayer) -> _Reader:
    """A new feature holds words such as "Autogenerate" where its file or database will fill in."""
    provider = layer.dataProvider()
    clauses = {i: provider.defaultValueClause(i) for i in range(provider.fields().count())}
    keys = [i for i in provider.pkAttributeIndexes() if layer.fields()[i].isNumeric()][:1]
    largest = [provider.maximumValue(index) for index in keys]
    first_free = next((value + 1 for value in largest if isinstance(value, int)), 1)

    def filled() -> Iterator[QgsFeature]:
        numbers = count(first_free)
        for feature in read():
            for index, clause in clauses.items() if feature.id() < 0 else ():
                value = feature[index]
                is_open = clause and (value == clause or "Unset" in type(value).__name__)
                if index in keys and not isinstance(value, (int, float)):
                    feature.setAttribute(index, next(numbers))
                elif is_open:
                    feature.setAttribute(index, None)
            yield feature

    return filled
