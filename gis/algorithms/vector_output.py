"""An algorithm's vector output. Files go through our own writer: Processing's would wipe a
GeoPackage's other layers, and drop things in silence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import new_folder
from ..vector.files import Destination, layer_names
from ..vector.layers import sources_by_family


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    # Processing owns the C++ half of this object only, so the Python half is kept alive here.
    waiting: ClassVar[list[_Dresser]] = []

    def __init__(self, dress: Callable[[Any], None]) -> None:
        super().__init__()
        self._dress = dress
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        self._dress(layer)
        self.waiting.remove(self)


class VectorOutput:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        name: str,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._name, to_load = name, context.layersToLoadOnCompletion()
        given = parameters.get(name)
        self._is_temporary = _text_of(given, context) in ("", "TEMPORARY_OUTPUT")
        # Asking for the place also has it loaded, even if something else is written in the end.
        place = algorithm.parameterAsOutputLayer(parameters, name, context)
        self._loading = context.layersToLoadOnCompletion().get(place)
        context.setLayersToLoadOnCompletion(to_load)
        self.is_in_memory = self._is_temporary or place.startswith("memory:")
        self._title = place.removeprefix("memory:") or name
        self.destination = None if self._is_temporary else _file_destination(place)

    def temporary_file(self) -> Destination:
        """For mixed geometries, which no layer in memory can hold."""
        folder = new_folder(Path(QgsProcessingUtils.tempFolder()))
        return Destination(folder / f"{self._name}.gpkg", self._name)

    def fill_sink(
        self,
        fields: QgsFields,
        wkb_type: Any,
        crs: QgsCoordinateReferenceSystem,
        batches: Iterable[list[QgsFeature]],
        dress: Callable[[Any], None] | None = None,
    ) -> str:
        sink, place = self._algorithm.parameterAsSink(
            self._parameters, self._name, self._context, fields, wkb_type, crs
        )
        for batch in batches:
            if not sink.addFeatures(batch, QgsFeatureSink.Flag.FastInsert):
                raise CoordfitError(
                    tr("Cannot write the output. {reason}", reason=sink.lastError())
                )
        if self.is_in_memory:  # the sink's own description of a CRS loses parts of it
            QgsProcessingUtils.mapLayerFromString(place, self._context).setCrs(crs)
        self._dress_on_loading(place, dress)
        return str(place)

    def adopt(self, layer: QgsVectorLayer, dress: Callable[[Any], None]) -> str:
        """Make a layer in memory the output."""
        layer.setName(self._title)
        self._context.temporaryLayerStore().addMapLayer(layer)
        if self._loading:
            self._context.addLayerToLoadOnCompletion(layer.id(), self._loading)
        self._dress_on_loading(layer.id(), dress)
        return str(layer.id())

    def load(
        self,
        destination: Destination,
        dress: Callable[[Any], None] | None = None,
        is_mixed: bool = False,
    ) -> str:
        """Have what was written loaded, if the user asked for that. Gives the output's value."""
        # A GeoPackage's path alone would mean its first layer.
        names = layer_names(destination.path) if destination.is_geopackage else []
        place = destination.uri if len(names) > 1 else str(destination.path)
        parts = sources_by_family(destination.uri) if is_mixed and self._loading else {}
        for family, source in (parts if len(parts) > 1 else {"": place}).items():
            if self._loading:
                details = QgsProcessingContext.LayerDetails(self._loading)
                if family:
                    details.name, details.forceName = f"{details.name} ({family})", True
                self._context.addLayerToLoadOnCompletion(source, details)
                self._dress_on_loading(source, dress)
        return place

    def _dress_on_loading(self, place: str, dress: Callable[[Any], None] | None) -> None:
        if dress and self._context.willLoadLayerOnCompletion(place):
            self._context.layerToLoadOnCompletionDetails(place).setPostProcessor(_Dresser(dress))


def _text_of(given: Any, context: QgsProcessingContext) -> str:
    given = getattr(given, "sink", given)
    if hasattr(given, "valueAsString"):
        return str(given.valueAsString(context.expressionContext())[0])
    return str(given or "")


def _file_destination(output: str) -> Destination | None:
    if output.startswith("ogr:"):
        uri = QgsDataSourceUri(output.removeprefix("ogr:"))
        return Destination(Path(uri.database()), uri.table() or Path(uri.database()).stem)
    if not output or re.match(r"\w\w+:", output):  # memory:, postgres: and the like
        return None
    path, _, layer_name = output.partition("|layername=")
    return Destination(Path(path), layer_name or Path(path).stem)
