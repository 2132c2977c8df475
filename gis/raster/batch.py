"""The raster layers of a batch."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsProject, QgsRasterLayer

from ...job.mapping import Mapping
from .layers import OpenLayers, ReplacedFiles, copy_look, raster_layer, raster_of
from .options import RasterOptions
from .transform import RasterJob
from .writers.world_file import file_of, file_to_replace


class RasterBatch:
    """Make it on the main thread, write its `jobs` on any, and fetch its `layers` on the main."""

    def __init__(
        self,
        layers: Sequence[QgsRasterLayer],
        outputs: Sequence[Path],
        mapping: Mapping,
        options: RasterOptions,
    ) -> None:
        self._ids = [layer.id() for layer in layers]
        self.jobs = [
            RasterJob(layer.source(), outputs[index], mapping, options, raster_of(layer))
            for index, layer in enumerate(layers)
        ]
        moved = [layer for layer, job in zip(layers, self.jobs) if job.is_world_file]
        self.writes_world_files = bool(moved)
        self._open = {layer.id(): OpenLayers(layer) for layer in moved}
        self._replaced = ReplacedFiles(job.output for job in self.jobs if not job.is_world_file)
        world_files = (file_to_replace(file_of(layer.source())) for layer in moved)
        self.replaces = [*filter(None, world_files), *self._replaced.paths]

    def layers(self) -> list[QgsRasterLayer]:
        """The new ones. A layer that gets a world file moves itself instead."""
        self._replaced.give_way([job.output for job in self.jobs])
        layers = []
        for layer_id, job in zip(self._ids, self.jobs):
            if job.is_world_file:
                self._open[layer_id].move(job.crs)
                if node := QgsProject.instance().layerTreeRoot().findLayer(layer_id):
                    node.setItemVisibilityChecked(True)  # it was hidden for picking
                continue
            layers.append(raster_layer(str(job.output), job.output.stem, job.crs))
            original = QgsProject.instance().mapLayer(layer_id)
            if original is not None:
                copy_look(original, layers[-1])
        return layers
