"""All layers of a vector file, into one other file."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsProviderRegistry, QgsVectorLayer

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...job.mapping import Mapping
from ...job.notices import Loss
from ..compat import NO_GEOMETRY_TYPE
from ..names import free_name
from ..progress import Progress
from .copies import Copy
from .files import Destination, write_files
from .layers import open_layer
from .snapshot import snapshot
from .transform import TransformedFeatures, VectorOptions

_STYLES = "layer_styles"


def vector_layers(path: Path) -> list[QgsVectorLayer]:
    parts = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    return [open_layer(part.uri(), part.name()) for part in parts if part.name() != _STYLES]


def has_geometries(layer: QgsVectorLayer) -> bool:
    """To QGIS, a layer of geometry collections is not spatial."""
    return bool(layer.isValid() and layer.wkbType() != NO_GEOMETRY_TYPE)


def transform_vector_file(
    source: Path,
    layers: list[QgsVectorLayer],
    output: Path,
    mapping: Mapping,
    options: VectorOptions,
    progress: Progress,
) -> list[str]:
    """A GeoPackage gets the tables without geometry too. Returns what the user must know."""
    spatial = [layer for layer in layers if has_geometries(layer)]
    # Some formats list a layer for all that they could hold.
    spatial = [layer for layer in spatial if layer.featureCount()] or spatial[:1]
    holds_many = Destination(output, "").is_geopackage
    if len(spatial) > 1 and not holds_many:
        raise CoordfitError(
            tr(
                "{name} has several layers: {layers}. Let the output end in .gpkg, which holds "
                "them all.",
                name=source.name,
                layers=listing([layer.name() for layer in spatial]),
            )
        )
    taken = [layer for layer in layers if layer.isValid()] if holds_many else spatial
    names = [layer.name() for layer in taken]
    if sum(map(has_geometries, taken)) == 1:
        place = taken.index(spatial[0])
        names[place] = free_name(output.stem, names[:place] + names[place + 1 :])
    destinations = [Destination(output, name) for name in names]
    destinations[0].require_apart_from([source])
    context, copies = QgsCoordinateTransformContext(), []
    for index, layer in enumerate(taken):
        own = options if has_geometries(layer) else VectorOptions()
        part = progress.part(index, len(taken))
        copies.append(Copy(TransformedFeatures(snapshot(layer), mapping, context, own, part)))
    write_files(list(zip(copies, destinations)))
    for layer, copy in zip(taken, copies):
        if layer.loadDefaultStyle()[1]:  # it has a style of its own, so the copy gets one
            copy.layers(layer.name())
    left_out = [each.name() for each in layers if each not in taken and each.featureCount()]
    notices = [notice for copy in copies for notice in copy.notices]
    if left_out := left_out + _raster_tables(source):
        notices.append(
            Loss(tr("Left out of {file}: {names}.", file=output.name, names=listing(left_out)))
        )
    return notices


def _raster_tables(path: Path) -> list[str]:
    if path.suffix.lower() != ".gpkg" or not gdal.IdentifyDriverEx(str(path), gdal.OF_RASTER):
        return []
    parts = QgsProviderRegistry.instance().providerMetadata("gdal").querySublayers(str(path))
    return [tr("the raster {name}", name=part.name()) for part in parts]
