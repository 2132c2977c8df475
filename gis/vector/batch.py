"""The vector layers of a batch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsApplication, QgsCoordinateTransformContext, QgsVectorLayer

from ...job.mapping import Mapping
from ...job.route import Route
from ..crs import preferring
from ..progress import Progress
from .copies import Copy
from .drawings import DrawingCopy, drawing_of, unseen_blocks
from .features import Features
from .files import Destination, write_files
from .origin import file_of
from .snapshot import snapshot
from .transform import TransformedFeatures, VectorOptions


@dataclass(frozen=True)
class _Input:
    name: str
    parts: list[Features]  # several only of a drawing that stays one
    drawing: Path | None = None
    is_all: bool = True


class VectorBatch:
    """Make it on the main thread, `run` it on any, and fetch its `layers` on the main one."""

    def __init__(
        self,
        layers: Sequence[QgsVectorLayer],
        destinations: Callable[[Sequence[str]], list[Destination]],
        keeps_drawings: bool,
        selected_only: bool,
    ) -> None:
        drawings: dict[Path, list[QgsVectorLayer]] = {}
        self._inputs = []
        for layer in layers:
            path = drawing_of(layer) if keeps_drawings else None
            if path and path.suffix.lower() == ".dxf":
                drawings.setdefault(path, []).append(layer)
            else:
                self._inputs.append(_Input(layer.name(), [snapshot(layer, selected_only)]))
        for path, parts in drawings.items():
            is_all = not (selected_only or any(part.subsetString() for part in parts))
            chosen = [snapshot(part, selected_only) for part in parts]
            self._inputs.append(_Input(path.stem, chosen, path, is_all))
        if not (selected_only or drawings):
            self._inputs += [_Input(each.name, [each]) for each in unseen_blocks(layers)]
        self._destinations = destinations([each.name for each in self._inputs])
        for destination in self._destinations:
            destination.require_apart_from(filter(None, map(file_of, layers)))
        self._copies: list[Copy | DrawingCopy] = []

    @property
    def features(self) -> list[Features]:
        return [part for each in self._inputs for part in each.parts]

    def run(
        self,
        mapping: Mapping,
        context: QgsCoordinateTransformContext,
        options: VectorOptions,
        progress: Progress,
    ) -> None:
        for index, each in enumerate(self._inputs):
            first, part = each.parts[0], progress.part(index, len(self._inputs))
            if each.drawing:
                route = Route(preferring(mapping, context), first.crs, each.drawing.name)
                chosen = None if each.is_all else each.parts
                self._copies.append(DrawingCopy(each.drawing, route, chosen, part))
                continue
            copy = Copy(TransformedFeatures(first, mapping, context, options, part))
            self._copies.append(copy)
            if not self._destinations:
                copy.collect()
            if copy.filled is not None:
                copy.filled.moveToThread(QgsApplication.instance().thread())
        write_files(list(zip(self._copies, self._destinations)))

    @property
    def notices(self) -> list[str]:
        return [notice for each in self._copies for notice in each.notices]

    def layers(self, title: Callable[[str], str]) -> list[QgsVectorLayer]:
        made = (copy.layers(title(each.name)) for copy, each in zip(self._copies, self._inputs))
        return [layer for layers in made for layer in layers]
