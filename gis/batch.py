"""Applying a fit to several layers at once, in three steps that suit a background task."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsMapLayer, QgsVectorLayer

from ..core.text import tr
from ..formats.systems import Mapping
from .features import Features, file_of
from .layers import file_layers, memory_layers, set_style, store_style, style_of
from .names import free_name
from .progress import Progress
from .vector_files import Destination, layer_names, write_files
from .vector_transform import TransformedFeatures, VectorOptions


@dataclass(frozen=True)
class Outputs:
    """Temporary layers, or one `geopackage`, or a file per layer in a `folder`."""

    geopackage: Path | None = None
    folder: Path | None = None
    extension: str = ".gpkg"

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


class VectorBatch:
    """Make it on the main thread, `run` it on any, and fetch its `layers` on the main one."""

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
        self._transformed: list[TransformedFeatures] = []
        self._features: list[list[QgsFeature]] = []

    def run(self, progress: Progress) -> None:
        self._transformed = [
            TransformedFeatures(
                features,
                self._mapping,
                self._context,
                self._options,
                progress.part(index, len(self._inputs)),
            )
            for index, features in enumerate(self._inputs)
        ]
        if self._destinations:
            write_files(list(zip(self._transformed, self._destinations)))
        else:
            self._features = [
                [f for batch in each.batches() for f in batch] for each in self._transformed
            ]

    @property
    def notices(self) -> list[str]:
        return [notice for each in self._transformed for notice in each.notices]

    def layers(self) -> list[QgsMapLayer]:
        layers = []
        for index, (each, style) in enumerate(zip(self._transformed, self._styles)):
            name = tr("{name} (transformed)", name=each.name)
            if self._destinations:
                parts = file_layers(name, self._destinations[index], each.wkb_type)
            else:
                parts = memory_layers(
                    name, each.fields, each.wkb_type, each.crs, self._features[index]
                )
            for part in parts:
                part.setCrs(each.crs)
                set_style(part, style)
            if self._destinations and len(parts) == 1:
                store_style(parts[0], self._destinations[index])
            layers += parts
        return layers
