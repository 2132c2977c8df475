"""Raster layers: what they show, and new ones that show it elsewhere."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsDataProvider, QgsFeature, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.rasters import describe_raster, open_raster
from ...job.crop import Crop
from ...job.crs.gdal_calls import gdal_refusals
from ...job.geotransform import PIXEL_POSITIONS, Raster
from ...job.mapping import Mapping
from ...job.systems import Systems
from ..compat import ALPHA_BAND
from ..crs import layer_crs, qgis_crs
from .files import placed, text_of
from .placing.crops import crop_of_shapes, on_the_scan
from .writers.world_file import file_of


def raster_of(layer: QgsRasterLayer) -> Raster:
    """With the layer's name and CRS, which the user may have set."""
    if layer.providerType() != "gdal" or not layer.isValid():
        raise CoordfitError(
            tr(
                "{name} is no raster file that GDAL can read. Export it as a GeoTIFF first.",
                name=layer.name(),
            )
        )
    return replace(describe_raster(layer.source()), name=layer.name(), crs=layer_crs(layer))


def raster_layer(source: str, name: str, crs: str | None) -> QgsRasterLayer:
    options = QgsRasterLayer.LayerOptions()
    options.skipCrsValidation = True
    layer = QgsRasterLayer(source, name, "gdal", options)
    layer.setCrs(qgis_crs(crs))
    return layer


def in_pixel_positions(layer: QgsRasterLayer) -> QgsRasterLayer:
    """QGIS would place it by its geotransform or by its own control points."""
    with gdal_refusals(tr("Cannot read {path} as a raster.", path=layer.name())):
        dataset = open_raster(layer.source())
        text = text_of(placed(dataset, PIXEL_POSITIONS))
    view = raster_layer(text, layer.name(), None)
    copy_look(layer, view)
    return view


def copy_look(original: QgsRasterLayer, copy: QgsRasterLayer) -> None:
    """Unless its bands are others, as when a palette has become colours."""
    if original.renderer() is None or copy.renderer() is None:
        return
    if _value_bands(original) != _value_bands(copy):
        return
    renderer = original.renderer().clone()
    if renderer.alphaBand() not in _value_bands(original):
        renderer.setAlphaBand(_alpha_band(copy))
    copy.setRenderer(renderer)
    copy.pipe().set(original.brightnessFilter().clone())
    copy.pipe().set(original.hueSaturationFilter().clone())
    for band in _value_bands(original):
        hidden = original.dataProvider().userNoDataValues(band)
        copy.dataProvider().setUserNoDataValue(band, hidden)


def _alpha_band(layer: QgsRasterLayer) -> int:
    """-1 for none. QGIS counts a mask as one."""
    last = layer.bandCount()
    is_alpha = last > 1 and layer.dataProvider().colorInterpretation(last) == ALPHA_BAND
    return last if is_alpha else -1


def _value_bands(layer: QgsRasterLayer) -> range:
    return range(1, layer.bandCount() + (_alpha_band(layer) < 0))


def crop_of_features(features: Iterable[QgsFeature], name: str) -> Crop:
    return crop_of_shapes((bytes(feature.geometry().asWkb()) for feature in features), name)


def crop_of_layer(
    layer: QgsVectorLayer, raster: Raster, guide: Mapping | None, systems: Systems
) -> Crop:
    """Of its selection, if it has one. Polygons on the Earth come back through the fit."""
    features = layer.selectedFeatures() or layer.getFeatures()
    crop, crs = crop_of_features(features, layer.name()), layer_crs(layer)
    return on_the_scan(crop, crs, raster, guide, systems)


class OpenLayers:
    """The layers of a raster that gets a world file. Make and use it on the main thread.

    On closing a raster, GDAL writes its old side file back, over ours. So they close beforehand.
    """

    def __init__(self, layer: QgsRasterLayer) -> None:
        others = _layers_of(file_of(layer.source()))
        self._layers = [layer, *(other for other in others if other is not layer)]
        for each in self._layers:
            each.reload()

    def move(self, crs: str | None) -> None:
        """To where the new world file says."""
        for layer in self._layers:
            if not sip.isdeleted(layer):
                layer.setDataSource(layer.source(), layer.name(), "gdal")
                layer.setCrs(qgis_crs(crs))
                layer.triggerRepaint()


class ReplacedFiles:
    """Outputs that are there already, and the layers that show them; as `OpenLayers`."""

    def __init__(self, outputs: Iterable[Path]) -> None:
        self.paths = [path for path in outputs if path.exists()]
        for layer in self._layers():
            layer.reload()

    def give_way(self, added: Container[Path]) -> None:
        """The layers would show the old pixels. Those of files to be `added` go; others reload."""
        for layer in self._layers():
            if file_of(layer.source()) in added:
                QgsProject.instance().removeMapLayer(layer.id())
            else:
                options = QgsDataProvider.ProviderOptions()
                layer.setDataSource(layer.source(), layer.name(), "gdal", options, True)
                layer.triggerRepaint()

    def _layers(self) -> list[QgsRasterLayer]:
        return [layer for path in self.paths for layer in _layers_of(path)]


def _layers_of(path: Path) -> list[QgsRasterLayer]:
    layers = QgsProject.instance().mapLayers().values()
    return [
        each for each in layers if each.providerType() == "gdal" and file_of(each.source()) == path
    ]
