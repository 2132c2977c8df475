"""Applying a fit to several layers at once, in three steps that suit a background task."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest
from pathlib import Path
from tempfile import mkdtemp

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsPointCloudLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..core.text import tr
from ..job.mapping import Mapping
from .crs import qgis_crs
from .names import free_name
from .progress import Progress
from .raster.layers import copy_look, raster_layer, raster_of
from .raster.transform import RasterJob, RasterOptions
from .raster.world_file import file_to_replace, world_file_of
from .vector.features import Features, file_of
from .vector.files import Destination, layer_names, write_files
from .vector.layers import file_layers, memory_layers, set_style, store_style, style_of
from .vector.package_copy import PackageCopy, transformed
from .vector.transform import TransformedFeatures, VectorOptions

WORLD_FILE = "world"


@dataclass(frozen=True)
class Outputs:
    """Temporary layers, or one `geopackage`, or a file per layer in a `folder`."""

    geopackage: Path | None = None
    folder: Path | None = None
    extension: str = ".gpkg"
    raster_extension: str = ".tif"  # or ".vrt", or WORLD_FILE for one beside the raster

    def raster_paths(self, layers: Sequence[QgsRasterLayer]) -> list[Path]:
        """Beside a GeoPackage. But for a world file, no existing file is among them."""
        if self.raster_extension == WORLD_FILE or not layers:
            return [world_file_of(Path(layer.source())) for layer in layers]
        folder = self.folder or (self.geopackage and self.geopackage.parent)
        folder = folder or Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()))
        files = replace(self, geopackage=None, folder=folder, extension=self.raster_extension)
        return [each.path for each in files.destinations([layer.name() for layer in layers])]

    def destinations(self, names: Sequence[str]) -> list[Destination]:
        """None for temporary layers. No existing file or layer is ever among them."""
        if self.geopackage:
            taken = layer_names(self.geopackage)
        elif self.folder:
            taken = [file.name.partition(".")[0] for file in self.folder.glob("*")]
        else:
            return []
        destinations = []
        for name in names:
            taken.append(free_name(file_stem(name), taken))
            path = self.geopackage or Path(self.folder or "", taken[-1] + self.extension)
            destinations.append(Destination(path, taken[-1]))
        return destinations


def file_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:100] or "layer"


def why_not(layer: QgsMapLayer) -> str:
    """Empty for a layer that can be transformed."""
    if isinstance(layer, QgsVectorLayer) or layer.providerType() == "gdal":
        return ""
    if isinstance(layer, QgsPointCloudLayer):
        return tr("A point cloud: save the fit, then run coordfit apply fit.json in.laz out.laz")
    return tr("Only vector layers and raster files can be transformed. Export it as one first.")


@dataclass(frozen=True)
class Options:
    vectors: VectorOptions = field(default_factory=VectorOptions)
    rasters: RasterOptions = field(default_factory=RasterOptions)


class Batch:
    """Make it on the main thread, `run` it on any, and fetch its `layers` on the main one.

    It writes all of its outputs, or none.
    """

    def __init__(
        self,
        layers: Sequence[QgsMapLayer],
        mapping: Mapping,
        outputs: Outputs,
        options: Options,
        context: QgsCoordinateTransformContext,
    ) -> None:
        rasters = [layer for layer in layers if isinstance(layer, QgsRasterLayer)]
        vectors = [layer for layer in layers if layer not in rasters]
        self._count = len(layers)
        self._vectors = _VectorBatch(vectors, mapping, outputs, options.vectors, context)
        self._rasters = [
            (
                layer.id(),
                layer.name(),
                RasterJob(layer.source(), path, mapping, options.rasters, raster_of(layer)),
            )
            for layer, path in zip(rasters, outputs.raster_paths(rasters))
        ]
        self.replaces: list[Path] = []  # the files to ask about
        self.writes_world_files = bool(rasters) and outputs.raster_extension == WORLD_FILE
        for layer in rasters if self.writes_world_files else []:
            self.replaces += filter(None, [file_to_replace(Path(layer.source()))])
            layer.reload()  # or on closing, GDAL would write its old side file over ours

    def run(self, progress: Progress) -> None:
        with ExitStack() as finished:
            for index, (*_, job) in enumerate(self._rasters):
                finished.enter_context(job.written(progress.part(index, self._count)))
            self._vectors.run(progress.rest(len(self._rasters) / self._count))

    @property
    def notices(self) -> list[str]:
        return self._vectors.notices + [text for *_, job in self._rasters for text in job.notices]

    def layers(self) -> list[QgsMapLayer]:
        """A raster that got a world file is not added again: its own layer moves."""
        layers = self._vectors.layers()
        for layer_id, name, job in self._rasters:
            original = QgsProject.instance().mapLayer(layer_id)
            if job.is_world_file and original is not None:
                original.setDataSource(original.source(), original.name(), "gdal")
                original.setCrs(qgis_crs(job.crs))
                original.triggerRepaint()
            elif not job.is_world_file:
                layers.append(raster_layer(str(job.output), _title(name), job.crs))
                if original is not None:
                    copy_look(original, layers[-1])
        return layers


def _title(name: str) -> str:
    return tr("{name} (transformed)", name=name)


class _VectorBatch:
    def __init__(
        self,
        layers: Sequence[QgsVectorLayer],
        mapping: Mapping,
        outputs: Outputs,
        options: VectorOptions,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self._mapping, self._options, self._context = mapping, options, context
        self._inputs = [Features.of_layer(layer) for layer in layers]
        self._styles = [style_of(layer) for layer in layers]
        self._destinations = outputs.destinations([layer.name() for layer in layers])
        for destination in self._destinations:
            destination.require_apart_from(filter(None, map(file_of, layers)))
        self._transformed: list[TransformedFeatures | PackageCopy] = []
        self._in_memory: dict[int, tuple[QgsFields, list[QgsFeature]]] = {}

    def run(self, progress: Progress) -> None:
        for index, (features, destination) in enumerate(
            zip_longest(self._inputs, self._destinations)
        ):
            part = progress.part(index, len(self._inputs))
            each = transformed(
                features, self._mapping, self._context, self._options, part, destination
            )
            self._transformed.append(each)
            if destination is None and isinstance(each, TransformedFeatures):
                self._in_memory[index] = each.fields, list(chain.from_iterable(each.batches()))
        write_files(list(zip(self._transformed, self._destinations)))

    @property
    def notices(self) -> list[str]:
        return [notice for each in self._transformed for notice in each.notices]

    def layers(self) -> list[QgsMapLayer]:
        layers = []
        for index, (each, style) in enumerate(zip(self._transformed, self._styles)):
            name = _title(each.name)
            if self._destinations:
                parts = file_layers(name, self._destinations[index], each.wkb_type)
            else:
                fields, features = self._in_memory[index]
                parts = memory_layers(name, fields, each.wkb_type, each.crs, features)
            for part in parts:
                part.setCrs(each.crs)
                set_style(part, style)
            if self._destinations and len(parts) == 1:
                store_style(parts[0], self._destinations[index])
            layers += parts
        return layers
