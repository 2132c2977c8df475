"""A transformed copy of a layer, in a file or in memory, and the layers that show it."""

from __future__ import annotations

from itertools import chain
from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsFeature, QgsField, QgsVectorLayer

from ...formats.saved.record import Record
from ..compat import NO_GEOMETRY_TYPE
from .files import Destination, Written, write_table
from .layers import file_layers, memory_layers, set_style, store_style, wide_enough
from .short_cuts.to_file import written_by_gdal
from .short_cuts.to_memory import filled_by_qgis
from .short_cuts.to_package import written_by_sqlite
from .transform import TransformedFeatures


class Copy:
    """Either `write_files` writes it, or `collect` keeps it in memory."""

    def __init__(self, features: TransformedFeatures) -> None:
        self.features = features
        self.collected: list[QgsFeature] = []
        self.filled: QgsVectorLayer | None = None  # instead of those, by the short cut
        self.took_short_cut = False
        self._destination: Destination | None = None
        self._renamed: dict[str, str] = {}

    @property
    def notices(self) -> list[str]:
        return self.features.notices

    def write(self, destination: Destination, stand_in: Path) -> Written:
        losses = written_by_gdal(self.features, destination, stand_in)
        if losses is None:
            losses = written_by_sqlite(self.features, destination, stand_in)
        self.took_short_cut = losses is not None
        if losses is None:
            written = write_table(self.features, destination, stand_in)
        else:
            written = Written(losses)
        if destination.is_geopackage and self.features.input.wkb_type != NO_GEOMETRY_TYPE:
            record = Record.of(self.features.route.mapping, destination.path)
            record.put_in_package(stand_in, destination.layer_name)
            self.features.losses += record.notices
        self._destination, self._renamed = destination, written.renamed
        self.features.losses += written.losses
        return written

    def collect(self) -> None:
        self.filled = filled_by_qgis(self.features)
        self.took_short_cut = self.filled is not None
        if self.filled is None:
            self.collected = list(chain.from_iterable(self.features.batches()))
            self.features.fields = wide_enough(self.features.fields, self.collected)
        else:
            self.filled.setCrs(self.features.crs)

    def layers(self, name: str) -> list[QgsVectorLayer]:
        """On the main thread. Mixed geometries give a layer for each kind."""
        features = self.features
        if self.filled is not None:
            self.filled.setName(name)
            layers = [self.filled]
        elif self._destination is None:
            described = features.fields, features.wkb_type, features.crs
            layers = memory_layers(name, *described, self.collected)
        else:
            layers = file_layers(name, self._destination, self.wkb_type)
        for layer in layers:
            self.dress(layer)
        if self._destination and len(layers) == 1 and self._may_store_style(self._destination):
            store_style(layers[0], self._destination)
        return layers

    @property
    def wkb_type(self) -> Any:
        return self.features.input.wkb_type if self.took_short_cut else self.features.wkb_type

    def dress(self, layer: QgsVectorLayer) -> None:
        """A field that the style reads, and that the format renamed, gets a virtual twin."""
        style, fields = self.features.followers.style, self.features.fields
        layer.setCrs(self.features.crs)
        set_style(layer, style)
        drawing_part = style.partition("<fieldConfiguration")[0]  # the rest names every field
        for old, new in self._renamed.items():
            if old in drawing_part:
                layer.addExpressionField(
                    QgsExpression.quotedColumnRef(new), QgsField(fields.field(old))
                )

    def _may_store_style(self, destination: Destination) -> bool:
        """Beside the input and under its name, the file for it would be the input's too."""
        origin = self.features.input.origin
        is_twin = origin and origin.path.with_suffix("") == destination.path.with_suffix("")
        return destination.is_geopackage or not is_twin
