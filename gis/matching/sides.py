"""Which of the project's layers are a fit's source, and which could be its reference."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ...formats.saved.record import input_recorded_in
from ...job.origin import Origin
from ..names import output_title
from ..overlays.group import is_overlay
from ..points.datasets import dataset_of, find_layer
from ..vector.drawings import parts_of


def source_of(origin: Origin) -> QgsMapLayer | None:
    """The scan or drawing, or else the layer of the source points."""
    scan = find_layer(origin.scan)
    return find_layer(origin.source.dataset) if scan is None and origin.way == "layers" else scan


def possible_references(origin: Origin, layers: Iterable[QgsMapLayer]) -> list[QgsMapLayer]:
    """Without the source in any guise: it would agree with itself wherever it was put."""
    source = source_of(origin)
    if source is None:
        return []
    own = [*parts_of(source), find_layer(origin.source.dataset)]
    kind = QgsMapLayer if isinstance(source, QgsRasterLayer) else QgsVectorLayer
    usable = (each for each in layers if each.isValid() and each.isSpatial() and each not in own)
    suitable = (each for each in usable if isinstance(each, kind) and not is_overlay(each))
    return [layer for layer in suitable if not _is_made_of(layer, source)]


def _is_made_of(layer: QgsMapLayer, source: QgsMapLayer) -> bool:
    ours, theirs = dataset_of(source), dataset_of(layer)
    if ours.is_same(theirs) or layer.name().startswith(output_title(source.name())):
        return True
    if isinstance(layer, QgsRasterLayer) and ours.path and theirs.path:
        return input_recorded_in(theirs.path) == ours.path
    return False
