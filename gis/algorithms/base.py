"""What all algorithms share."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.saved.fit import load_fit
from ...job.mapping import Mapping
from ..compat import ADVANCED_PARAMETER, REAL_PARAMETER
from ..progress import CancelledError
from ..vector.features import Features, file_of
from ..vector.files import Destination, layer_names, write_files
from ..vector.layers import set_style


def real(name: str, description: str, default: float | None = None) -> QgsProcessingParameterNumber:
    return QgsProcessingParameterNumber(name, description, REAL_PARAMETER, default, True, 0)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    # Processing owns the C++ half of this object only, so the Python half is kept alive here.
    waiting: ClassVar[list[_Styler]] = []

    def __init__(self, style: str) -> None:
        super().__init__()
        self._style = style
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        set_style(layer, self._style)
        self.waiting.remove(self)


@dataclass(frozen=True)
class Run:
    """One run of an algorithm: its parameters by name, and where its outputs go."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def value(self, kind: str, name: str) -> Any:
        """`kind` completes the name of a `parameterAs…` method."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def number(self, name: str) -> float | None:
        given = self.value("String", name) not in ("", None)
        return float(self.value("Double", name)) if given else None

    def path(self, name: str, kind: str = "File") -> Path | None:
        text = self.value(kind, name)
        return Path(text) if text else None

    def mapping(self) -> Mapping:
        """Of the parameters FIT and INVERSE."""
        mapping = load_fit(Path(self.value("File", "FIT"))).mapping
        return mapping.inverse() if self.value("Boolean", "INVERSE") else mapping

    def features(self, name: str) -> Features:
        source = self.value("Source", name)
        if source is None:
            raise CoordfitError(self.algorithm.invalidSourceError(self.parameters, name))
        return Features.of_source(source)

    def layer(self, name: str) -> Any:
        """The layer behind a source, also if only its selection is used."""
        given = self.parameters.get(name)
        whole = {
            name: getattr(given, "source", given)
            if hasattr(given, "selectedFeaturesOnly")
            else given
        }
        return self.algorithm.parameterAsLayer(whole, name, self.context)

    def files_of(self, *names: str) -> list[Path]:
        return [path for layer in map(self.layer, names) if layer and (path := file_of(layer))]

    def write(
        self,
        name: str,
        make: Callable[[Destination | None], Any],
        inputs: list[Path],
        style: str = "",
    ) -> str:
        """Files go through our own writer: Processing's would wipe a GeoPackage's other layers."""
        output = self.value("OutputLayer", name)
        destination = _file_destination(output)
        features = make(destination)
        if destination:
            destination.require_apart_from(inputs)
            write_files([(features, destination)])
            output = self._load_instead(output, destination)
        else:
            sink, output = self.algorithm.parameterAsSink(
                self.parameters,
                name,
                self.context,
                features.fields,
                features.wkb_type,
                features.crs,
            )
            for batch in features.batches():
                if not sink.addFeatures(batch):
                    raise CoordfitError(
                        tr("Cannot write the output. {reason}", reason=sink.lastError())
                    )
        for notice in features.notices:
            self.feedback.pushWarning(notice)
        if style and self.context.willLoadLayerOnCompletion(output):
            self.context.layerToLoadOnCompletionDetails(output).setPostProcessor(_Styler(style))
        return str(output)

    def _load_instead(self, output: str, destination: Destination) -> str:
        """A GeoPackage's path alone would mean its first layer."""
        alone = not destination.is_geopackage or layer_names(destination.path) == [
            destination.layer_name
        ]
        uri = str(destination.path) if alone else destination.uri
        to_load = self.context.layersToLoadOnCompletion()
        if uri != output and output in to_load:
            to_load[uri] = to_load.pop(output)
            self.context.setLayersToLoadOnCompletion(to_load)
        return uri


def _file_destination(output: str) -> Destination | None:
    if output.startswith("ogr:"):
        uri = QgsDataSourceUri(output.removeprefix("ogr:"))
        return Destination(Path(uri.database()), uri.table() or Path(uri.database()).stem)
    if not output or re.match(r"\w\w+:", output):  # memory:, postgres: and the like
        return None
    path, _, layer_name = output.partition("|layername=")
    return Destination(Path(path), layer_name or Path(path).stem)


class Algorithm(QgsProcessingAlgorithm):
    """Shows a refusal as Processing's error."""

    def process(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()

    def tags(self) -> list[str]:
        return tr("georeference,helmert,affine,similarity,least squares,control points").split(",")

    def add_switch(self, name: str, description: str) -> None:
        self.addParameter(QgsProcessingParameterBoolean(name, description, False, True))

    def add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        parameter.setFlags(parameter.flags() | ADVANCED_PARAMETER)
        self.addParameter(parameter)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        try:
            return self.process(Run(self, parameters, context, feedback))
        except CoordfitError as refusal:
            raise QgsProcessingException(str(refusal)) from None
        except CancelledError:
            return {}
