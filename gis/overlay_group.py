"""The project's group of result layers, kept in step with a list of overlays."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer

from .layers import add_features, memory_layers
from .overlays import Overlay

_MARK = "coordfit/overlay"


class OverlayGroup:
    """Finds its layers by a mark, not by reference: users may remove, move or save them."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._stale: dict[str, Overlay] = {}

    def layer(self, key: str) -> QgsMapLayer | None:
        return self._layers().get(key)

    def show(self, overlays: Sequence[Overlay]) -> None:
        self._stale = {overlay.key: overlay for overlay in overlays}
        self.remove(*(key for key, layer in self._layers().items() if key not in self._stale))
        for position, overlay in enumerate(overlays):
            if self.layer(overlay.key) is None:
                placeholder = QgsVectorLayer("None", overlay.title, "memory")
                self.put(overlay.key, placeholder, position, overlay.shown_at_first)
            self._layers()[overlay.key].setName(overlay.title)
        self.fill_visible()

    def fill_visible(self) -> None:
        for key in list(self._stale):
            layer = self.layer(key)
            node = layer and self._project.layerTreeRoot().findLayer(layer.id())
            if node and node.isVisible():
                self._fill(layer, self._stale.pop(key))

    def put(self, key: str, layer: QgsMapLayer, position: int, shown: bool) -> None:
        layer.setCustomProperty(_MARK, key)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # it is rebuilt from the points
        self._project.addMapLayer(layer, False)
        group = self._group() or self._new_group()
        node = group.insertLayer(min(position, len(group.children())), layer)
        node.setItemVisibilityChecked(shown)
        node.setExpanded(shown)

    def remove(self, *keys: str) -> None:
        layers = self._layers()
        self._project.removeMapLayers([layers[key].id() for key in keys if key in layers])

    def clear(self) -> None:
        self._stale = {}
        self.remove(*self._layers())
        group = self._group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def _fill(self, layer: QgsVectorLayer, overlay: Overlay) -> None:
        content = overlay.features()
        if (layer.wkbType(), layer.fields().names()) != (content.wkb_type, content.fields.names()):
            empty = memory_layers("", content.fields, content.wkb_type, content.crs, [])[0]
            layer.setDataSource(empty.source(), overlay.title, "memory")
        layer.removeSelection()
        layer.dataProvider().truncate()
        layer.setCrs(content.crs)
        add_features(layer, content.features)
        overlay.dress(layer)
        layer.triggerRepaint()

    def _layers(self) -> dict[str, QgsMapLayer]:
        layers = self._project.mapLayers().values()
        return {layer.customProperty(_MARK): layer for layer in layers if is_overlay(layer)}

    def _group(self) -> QgsLayerTreeGroup | None:
        groups = self._project.layerTreeRoot().findGroups(True)
        return next((group for group in groups if group.customProperty(_MARK)), None)

    def _new_group(self) -> QgsLayerTreeGroup:
        group = self._project.layerTreeRoot().insertGroup(0, "Coordfit")
        group.setCustomProperty(_MARK, "group")
        return group


def is_overlay(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(_MARK))


def add_below_overlays(project: QgsProject, layers: Sequence[QgsMapLayer]) -> None:
    """On top of the user's layers. QGIS's own choice of place may be inside our group."""
    root = project.layerTreeRoot()
    first = int(any(node.customProperty(_MARK) for node in root.children()[:1]))
    for position, layer in enumerate(layers, first):
        project.addMapLayer(layer, False)
        root.insertLayer(position, layer)
