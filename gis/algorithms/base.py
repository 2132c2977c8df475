"""What all algorithms share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.saved.record import open_fit
from ...job.mapping import Mapping
from ...job.notices import losses_first
from ..compat import ADVANCED_PARAMETER
from ..progress import CancelledError
from ..vector.features import FeatureList, Features
from ..vector.files import write_files
from ..vector.origin import file_of
from .vector_output import VectorOutput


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
        mapping = open_fit(Path(self.value("File", "FIT"))).mapping
        return mapping.inverse() if self.value("Boolean", "INVERSE") else mapping

    def features(self, name: str) -> Features:
        """This, `layer` and `files_of` belong to the main thread: see `Algorithm.prepare_run`."""
        source = self.value("Source", name)
        if source is None:
            raise CoordfitError(self.algorithm.invalidSourceError(self.parameters, name))
        return Features.of_source(source, self.layer(name))

    def layer(self, name: str) -> Any:
        """The layer behind a source, also if only its selection is used."""
        given: Any = self.parameters.get(name)
        whole = given.source if hasattr(given, "selectedFeaturesOnly") else given
        return self.algorithm.parameterAsLayer({name: whole}, name, self.context)

    def files_of(self, *names: str) -> list[Path]:
        return [path for layer in map(self.layer, names) if layer and (path := file_of(layer))]

    def write(self, name: str, features: FeatureList, inputs: list[Path]) -> str:
        """Features of our own making, to the output `name`."""
        output = VectorOutput(self.algorithm, self.parameters, self.context, name)
        if output.destination is None:
            return output.fill_sink(
                features.fields, features.wkb_type, features.crs, features.batches()
            )
        output.destination.require_apart_from(inputs)
        (written,) = write_files([(features, output.destination)])
        self.warn(written.losses)
        return output.load(output.destination)

    def warn(self, notices: Iterable[str]) -> None:
        for notice in losses_first(notices):
            self.feedback.pushWarning(notice)


class Algorithm(QgsProcessingAlgorithm):
    """Shows a refusal as Processing's error."""

    _refusal: CoordfitError | None = None

    def prepare_run(self, run: Run) -> None:
        """On the main thread, where a layer may be touched."""

    def process(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()

    def tags(self) -> list[str]:
        return tr("georeference,helmert,affine,similarity,least squares,control points").split(",")

    def add(self, *parameters: QgsProcessingParameterDefinition) -> None:
        for parameter in parameters:
            self.addParameter(parameter)

    def add_advanced(self, *parameters: QgsProcessingParameterDefinition) -> None:
        for parameter in parameters:
            parameter.setFlags(parameter.flags() | ADVANCED_PARAMETER)
        self.add(*parameters)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        try:
            self.prepare_run(Run(self, parameters, context, feedback))
        except CoordfitError as refusal:
            # QGIS would replace an exception from here with a text of its own.
            self._refusal = refusal
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        try:
            if self._refusal:
                raise self._refusal
            return self.process(Run(self, parameters, context, feedback))
        except CoordfitError as refusal:
            raise QgsProcessingException(str(refusal)) from None
        except CancelledError:
            return {}
