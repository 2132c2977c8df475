"""Raster layers: what they show, and new ones that show it elsewhere."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsRasterLayer

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.rasters import describe_raster, open_raster
from ...job.crs.gdal_calls import gdal_refusals
from ...job.geotransform import PIXEL_POSITIONS, Raster
from ..crs import crs_text, qgis_crs
from .files import placed


def raster_of(layer: QgsRasterLayer) -> Raster:
    """With the layer's name and CRS, which the user may have set."""
    if layer.providerType() != "gdal" or not layer.isValid():
        raise CoordfitError(
            tr(
                "{name} is no raster file that GDAL can read. Export it as a GeoTIFF first.",
                name=layer.name(),
            )
        )
    return replace(describe_raster(layer.source()), name=layer.name(), crs=crs_text(layer.crs()))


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
        text = placed(dataset, PIXEL_POSITIONS, None).GetMetadata("xml:VRT")[0]
    view = raster_layer(text, layer.name(), None)
    copy_look(layer, view)
    return view


def copy_look(original: QgsRasterLayer, copy: QgsRasterLayer) -> None:
    """A band beyond the original's is the transparency of a resampled raster's corners."""
    if original.renderer() is not None and copy.isValid():
        renderer = original.renderer().clone()
        if renderer.alphaBand() < 1 and copy.renderer().alphaBand() > 0:
            renderer.setAlphaBand(copy.renderer().alphaBand())
        copy.setRenderer(renderer)
