"""A layer as the source of picked points: which coordinates a click on it gives."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    Qgis,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsRasterLayer,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.geotransform import are_pixels
from ...job.job import Job
from ...job.origin import Dataset
from ...job.systems import Systems
from ..crs import layer_crs
from ..overlays.group import add_below_overlays
from ..raster.layers import in_pixel_positions, raster_of
from ..vector.drawings import block_layers, drawing_of, parts_of
from .datasets import find_layer, open_layer


def add_source(path: Path) -> QgsMapLayer:
    """Add a raster, or all parts of a drawing, unless the project has it; give the first."""
    present = find_layer(Dataset.of_file(path))
    if present is not None:
        return present
    flags = Qgis.SublayerQueryFlag.ResolveGeometryType
    options = QgsProviderSublayerDetails.LayerOptions(QgsProject.instance().transformContext())
    parts = QgsProviderRegistry.instance().querySublayers(str(path), flags)
    layers = [part.toLayer(options) for part in parts if part.providerKey() in ("gdal", "ogr")]
    layers = [layer for layer in layers if layer.isValid() and layer.isSpatial()]
    if not layers:
        raise CoordfitError(tr("QGIS finds no raster or drawing in {path}.", path=path))
    for layer in layers:
        layer.setName(path.stem if len(layers) == 1 else f"{path.stem} {layers.index(layer) + 1}")
    if drawing_of(layers[0]):
        layers += block_layers(path, QgsProject.instance())
    _add(layers, shown=False)
    return layers[0]


def add_dataset(dataset: Dataset, as_scan: bool) -> QgsMapLayer:
    """The project's layer of it, which is added if there is none."""
    layer = find_layer(dataset)
    if layer is not None:
        return layer
    layer = open_layer(dataset)
    if as_scan and (path := drawing_of(layer)):
        return add_source(path)
    _add([layer], shown=not as_scan)
    return layer


def _add(layers: list[QgsMapLayer], shown: bool) -> None:
    """A source is not shown: it would cover the places to click. Its preview is."""
    add_below_overlays(QgsProject.instance(), layers)
    for layer in layers:
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(shown)


def systems_for(layer: QgsMapLayer, target_crs: str | None) -> Systems:
    """Pixels for a raster without a geotransform; else the layer's own coordinates."""
    geotransform = raster_of(layer).geotransform if isinstance(layer, QgsRasterLayer) else None
    if isinstance(layer, QgsRasterLayer) and geotransform is None:
        return Systems(layer.name(), tr("the map"), None, target_crs, source_space="pixel")
    crs = layer_crs(layer)
    return Systems(layer.name(), tr("the map"), crs, target_crs, source_geotransform=geotransform)


def shown_as_source(layer: QgsMapLayer, systems: Systems, job: Job | None) -> list[QgsMapLayer]:
    """Layers that lie where the source coordinates of `systems` say."""
    if job is not None and job.points.dimension == 3:
        raise CoordfitError(
            tr("The current points are 3D, and a click gives no height. Start a new fit.")
        )
    if not isinstance(layer, QgsRasterLayer):
        return parts_of(layer)
    as_pixels = are_pixels(job.points.source if job else None, systems, raster_of(layer))
    return [in_pixel_positions(layer) if as_pixels else layer]
