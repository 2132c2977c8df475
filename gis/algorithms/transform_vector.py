from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)

from ...core.text import tr
from ..progress import Progress
from ..vector.features import table_of
from ..vector.layers import style_of
from ..vector.package_copy import transformed
from ..vector.transform import VectorOptions
from .base import Algorithm, Run


class TransformVector(Algorithm):
    def name(self) -> str:
        return "transformvector"

    def displayName(self) -> str:
        return tr("Transform a vector layer")

    def shortHelpString(self) -> str:
        return "\n".join(
            [
                tr(
                    "Applies a saved fit to a vector layer. Attributes, Z, M and style are kept, "
                    "and so are arcs where the fit keeps circles."
                ),
                tr(
                    "A layer in another CRS than the source points' is reprojected first. If "
                    "either has no CRS, the coordinates are taken as they stand."
                ),
                tr(
                    "<b>Add precision</b> gives points the standard deviations and the 95 % "
                    "ellipse that the transformation has at their place."
                ),
                tr("The other layers of an existing GeoPackage stay."),
            ]
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("INPUT", tr("Input layer")))
        self.addParameter(QgsProcessingParameterFile("FIT", tr("Saved fit"), extension="json"))
        self.add_switch("INVERSE", tr("Inverse: from target to source"))
        self.add_switch("ADD_PRECISION", tr("Add precision to points"))
        self.add_switch("DENSIFY", tr("Add vertices, so that lines bend with local distortion"))
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", tr("Transformed")))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """On the main thread, where a layer may be touched."""
        run = Run(self, parameters, context, feedback)
        layer = run.layer("INPUT")
        self._style, self._inputs = style_of(layer) if layer else "", run.files_of("INPUT")
        # A plain layer, without a selection, a filter or a limit.
        whole = layer and not hasattr(parameters["INPUT"], "selectedFeaturesOnly")
        self._table = table_of(layer) if whole else None
        return True

    def process(self, run: Run) -> dict[str, Any]:
        make = partial(
            transformed,
            replace(run.features("INPUT"), table=self._table),
            run.mapping(),
            run.context.transformContext(),
            VectorOptions(run.value("Boolean", "ADD_PRECISION"), run.value("Boolean", "DENSIFY")),
            Progress(run.feedback),
        )
        inputs = [*self._inputs, Path(run.value("File", "FIT"))]
        return {"OUTPUT": run.write("OUTPUT", make, inputs, self._style)}
