from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsWkbTypes,
)

from ...core.text import tr
from ...formats.exports.changes import listing_changes
from ...job.changes import Changes
from ...job.mapping import Mapping
from ...job.route import Route
from ..compat import UNKNOWN_TYPE
from ..crs import preferring, qgis_crs
from ..progress import Progress
from ..vector.changes import measure_changes
from ..vector.copies import Copy
from ..vector.drawings import DrawingCopy, drawing_of, stays_a_drawing
from ..vector.files import write_files
from ..vector.snapshot import completed
from ..vector.transform import TransformedFeatures, VectorOptions
from ..vector.types import common_type
from .base import Algorithm, Run
from .parameters import extra_file, field, switch
from .vector_output import VectorOutput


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
                tr("A DXF drawing to a .dxf output keeps its texts, blocks, arcs and layers."),
                tr("The other layers of an existing GeoPackage stay."),
            ]
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.add(
            QgsProcessingParameterFeatureSource("INPUT", tr("Input layer")),
            QgsProcessingParameterFile("FIT", tr("Saved fit"), extension="json"),
            switch("INVERSE", tr("Inverse: from target to source")),
            switch("ADD_PRECISION", tr("Add precision to points")),
            switch("DENSIFY", tr("Add vertices, so that lines bend with the fit")),
            switch("UPDATE_FIELDS", tr("Update fields that hold x, y or z")),
            switch("IN_FIT_CRS", tr("In the CRS that the fit was made in")),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Transformed")),
            extra_file("CHANGES", tr("List of changed areas and coordinates"), "CSV (*.csv)"),
        )
        heights = tr("Field with the heights (default: the one that the fit used)")
        self.add_advanced(field("Z_FIELD", heights, "INPUT"))

    def prepare_run(self, run: Run) -> None:
        layer, given = run.layer("INPUT"), run.parameters.get("INPUT")
        self._features, self._inputs = run.features("INPUT"), run.files_of("INPUT")
        self._drawing, self._is_all = None, False
        if layer is not None:
            is_limited = any(
                getattr(given, key, "") for key in ("selectedFeaturesOnly", "filterExpression")
            )
            is_all = not is_limited and getattr(given, "featureLimit", -1) < 0
            self._features = completed(self._features, layer, is_all)
            self._drawing, self._is_all = drawing_of(layer), is_all and not layer.subsetString()

    def process(self, run: Run) -> dict[str, Any]:
        output = VectorOutput(self, run.parameters, run.context, "OUTPUT")
        inputs = [*self._inputs, Path(run.value("File", "FIT"))]
        if output.destination:
            output.destination.require_apart_from(inputs)
        path, progress = run.path("CHANGES", "FileOutput"), Progress(run.feedback)
        if path is None:
            return {"OUTPUT": self._write(run, output, progress)}
        written = [output.destination.path] if output.destination else []
        changes = Changes()
        with listing_changes(path, changes, [*inputs, *written]):
            measure_changes(self._transformed(run, progress.part(0, 2)), changes)
            place = self._write(run, output, progress.part(1, 2))
        for notice in changes.notices:
            run.feedback.pushInfo(notice)
        return {"OUTPUT": place, "CHANGES": str(path)}

    def _transformed(self, run: Run, progress: Progress) -> TransformedFeatures:
        options = VectorOptions(
            add_precision=run.value("Boolean", "ADD_PRECISION"),
            densify=run.value("Boolean", "DENSIFY"),
            z_field=run.value("String", "Z_FIELD"),
            update_fields=run.value("Boolean", "UPDATE_FIELDS"),
        )
        way = _mapping(run), run.context.transformContext(), options
        return TransformedFeatures(self._features, *way, progress)

    def _write(self, run: Run, output: VectorOutput, progress: Progress) -> str:
        drawing, destination = self._drawing, output.destination
        if drawing and destination and stays_a_drawing(drawing, destination):
            mapping = preferring(_mapping(run), run.context.transformContext())
            route = Route(mapping, self._features.crs, drawing.name)
            chosen = None if self._is_all else [self._features]
            redrawn = DrawingCopy(drawing, route, chosen, progress)
            write_files([(redrawn, destination)])
            run.warn(redrawn.notices)
            return output.load(
                destination, lambda layer: layer.setCrs(qgis_crs(route.to_crs)), True
            )
        copy = Copy(self._transformed(run, progress))
        place = _write_copy(copy, output)
        run.warn(copy.notices)
        return place


def _mapping(run: Run) -> Mapping:
    return run.mapping().in_fit_crs() if run.value("Boolean", "IN_FIT_CRS") else run.mapping()


def _write_copy(copy: Copy, output: VectorOutput) -> str:
    features, destination = copy.features, output.destination
    if destination is None:
        if output.is_in_memory:
            copy.collect()
        if copy.filled is not None:
            return output.adopt(copy.filled, copy.dress)
        types = features.types or features.geometry_types
        is_one_family = len(set(map(QgsWkbTypes.geometryType, types))) == 1
        if is_one_family or not output.is_in_memory:
            kind = common_type(types) if is_one_family else UNKNOWN_TYPE
            batches = [copy.collected] if output.is_in_memory else features.batches()
            return output.fill_sink(features.fields, kind, features.crs, batches, copy.dress)
        destination = output.temporary_file()
    write_files([(copy, destination)])
    return output.load(destination, copy.dress, copy.wkb_type == UNKNOWN_TYPE)
