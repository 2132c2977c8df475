"""The project's group of result layers, kept in step with a list of overlays."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsFields,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsNullSymbolRenderer,
    QgsProject,
    QgsRasterLayer,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTemporaryDir
from qgis.PyQt.QtGui import QPainter

from ...core.errors import CoordfitError
from ...job.mapping import Mapping
from ..compat import POLYGON_TYPE
from ..crs import qgis_crs
from ..raster.layers import copy_look
from ..vector.files import Destination, write_files
from ..vector.layers import add_features, file_layers, memory_layers, store_style
from .preview import write_raster_preview
from .result_layers import Overlay

PREVIEW_OPACITY = 0.8
_MARK = "coordfit/overlay"
_OWN_ID = "coordfit/overlay_id"
_RASTER, _VECTOR = "raster", "preview"
_BLANK = (
    '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand dataType="Byte">'
    "<NoDataValue>0</NoDataValue></VRTRasterBand></VRTDataset>"
)


class _RasterPreview(QgsRasterLayer):
    """It is made again from the fit, so a project keeps only a blank in its place.

    So nothing is lost with its temporary file, and it cannot go missing when the scan moves.
    """

    folder: QTemporaryDir  # of that file, which must last as long as the layer

    def isTemporary(self) -> bool:
        return False

    def encodedSource(self, _source: str, _context: QgsReadWriteContext) -> str:
        return _BLANK


class OverlayGroup:
    """Finds its layers by a mark, not by reference: users may remove, move or save them."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._stale: dict[str, Overlay] = {}
        self._ticked: dict[str, bool] = {}
        self._opacity = PREVIEW_OPACITY

    @property
    def preview(self) -> QgsMapLayer | None:
        layers = self._layers()
        return layers.get(_RASTER, layers.get(_VECTOR))

    def set_opacity(self, opacity: float) -> None:
        """Of the preview, and of the next one."""
        self._opacity = opacity
        if self.preview is not None and self.preview.opacity() != opacity:
            self.preview.setOpacity(opacity)
            self.preview.triggerRepaint()

    def tick_preview(self, ticked: bool) -> None:
        """And the next one."""
        self._ticked.update(dict.fromkeys((_RASTER, _VECTOR), ticked))
        if self.preview is not None:
            node = self._project.layerTreeRoot().findLayer(self.preview.id())
            if node is not None:
                node.setItemVisibilityChecked(ticked)

    def layer(self, key: str) -> QgsMapLayer | None:
        return self._layers().get(key)

    def show(self, overlays: Sequence[Overlay], crs: str | None) -> None:
        """A layer that comes back is shown or hidden as the user left it."""
        self._stale = {overlay.key: overlay for overlay in overlays}
        self.remove(*(key for key in self._layers() if key not in (*self._stale, _RASTER)))
        for position, overlay in enumerate(overlays):
            if self.layer(overlay.key) is None:
                placeholder = memory_layers(
                    overlay.title, QgsFields(), POLYGON_TYPE, qgis_crs(crs), []
                )[0]
                placeholder.setRenderer(QgsNullSymbolRenderer())
                placeholder.setOpacity(self._opacity if overlay.key == _VECTOR else 1)
                self._put(overlay.key, placeholder, position, overlay.shown_at_first)
            self._layers()[overlay.key].setName(overlay.title)
        self.fill_visible()

    def fill_visible(self) -> None:
        for key in list(self._stale):
            layer = self.layer(key)
            node = layer and self._project.layerTreeRoot().findLayer(layer.id())
            if node and node.isVisible():
                self._fill(layer, self._stale.pop(key))

    def show_raster(self, source: QgsRasterLayer, mapping: Mapping, title: str) -> None:
        """Below all else."""
        folder = QTemporaryDir()  # a new one each time: on closing the old VRT, GDAL writes it back
        path = folder.filePath("preview.vrt")
        crs, layer = write_raster_preview(source, mapping, Path(path)), self.layer(_RASTER)
        opacity = self._opacity if layer is None or not layer.isValid() else layer.opacity()
        if isinstance(layer, _RasterPreview):
            layer.setDataSource(path, title, "gdal", QgsDataProvider.ProviderOptions(), True)
        else:
            self.hide_raster()  # the blank that came with the project
            options = QgsRasterLayer.LayerOptions()
            options.skipCrsValidation = True
            layer = _RasterPreview(path, title, "gdal", options)
            layer.setCrs(qgis_crs(crs))
            self._put(_RASTER, layer, len(self._layers()), True)
        layer.setCrs(qgis_crs(crs))
        layer.folder = folder
        copy_look(source, layer)
        layer.setOpacity(opacity)
        layer.setBlendMode(
            QPainter.CompositionMode.CompositionMode_Multiply
        )  # the map shows through
        layer.triggerRepaint()

    def repaint(self) -> None:
        for layer in self._layers().values():
            layer.triggerRepaint()

    def hide_raster(self) -> None:
        self.remove(_RASTER)

    def _put(self, key: str, layer: QgsMapLayer, position: int, shown: bool) -> None:
        shown = self._ticked.get(key, shown)
        mark_as_overlay(layer, key)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # it is rebuilt from the points
        self._project.addMapLayer(layer, False)
        group = self._group() or self._new_group()
        node = group.insertLayer(min(position, len(group.children())), layer)
        node.setItemVisibilityChecked(shown)
        node.setExpanded(key != _RASTER)
        if len(group.children()) == 1:  # the view took no notice while it was empty
            group.setExpanded(False)
            group.setExpanded(True)

    def remove(self, *keys: str) -> None:
        ids = {key: layer.id() for key, layer in self._layers().items() if key in keys}
        for key, layer_id in ids.items():
            if node := self._project.layerTreeRoot().findLayer(layer_id):
                self._ticked[key] = node.itemVisibilityChecked()
        self._project.removeMapLayers(list(ids.values()))

    def clear(self) -> None:
        self._stale = {}
        self.remove(*self._layers())
        group = self._group()
        if group is not None and not group.children():
            group.parent().removeChildNode(group)

    def _fill(self, layer: QgsVectorLayer, overlay: Overlay) -> None:
        try:
            content = overlay.features()
        except CoordfitError as refusal:
            layer.setName(f"{overlay.title}: {refusal}")
            layer.dataProvider().truncate()
            return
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


def save_overlays(overlays: Sequence[Overlay], path: Path) -> None:
    """With their styles. A GeoPackage's other layers stay."""
    outputs = [(each.features(), Destination(path, f"coordfit_{each.key}")) for each in overlays]
    write_files(outputs)
    for overlay, (features, destination) in zip(overlays, outputs):
        layer = file_layers(overlay.title, destination, features.wkb_type)[0]
        overlay.dress(layer)
        store_style(layer, destination)


def mark_as_overlay(layer: QgsMapLayer, key: str) -> None:
    layer.setCustomProperty(_MARK, key)
    layer.setCustomProperty(_OWN_ID, layer.id())


def is_overlay(layer: QgsMapLayer) -> bool:
    """A duplicate has the marks too, but is the user's own."""
    return bool(layer.customProperty(_OWN_ID) == layer.id())


def add_below_overlays(project: QgsProject, layers: Sequence[QgsMapLayer]) -> None:
    """On top of the user's layers. QGIS's own choice of place may be inside our group."""
    root = project.layerTreeRoot()
    first = int(any(node.customProperty(_MARK) for node in root.children()[:1]))
    for position, layer in enumerate(layers, first):
        project.addMapLayer(layer, False)
        root.insertLayer(position, layer)
