from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.job import Job
from ...job.origin import Origin, SideOrigin, SidePrecision
from ...job.refresh import read_from
from ..compat import FIELD_NAMES, POINT_SOURCE
from ..points.datasets import dataset_of
from ..points.from_layers import job_from_layers
from ..points.origins import side_of
from ..vector.features import Features
from .base import Run
from .fit_base import FitAlgorithm


class FitLayers(FitAlgorithm):
    def name(self) -> str:
        return "fit"

    def displayName(self) -> str:
        return tr("Fit a transformation to two point layers")

    def shortHelpString(self) -> str:
        own = [
            tr(
                "Finds the transformation from the source points to the target points by total "
                "least squares, and tests each point."
            ),
            tr(
                "Points pair by the two <b>id fields</b>, or by their order if you choose none. "
                "Points that do not pair are listed in the log."
            ),
        ]
        return "\n".join(own + self.common_help())

    def add_point_parameters(self) -> None:
        for side, word in (("SOURCE", tr("Source")), ("TARGET", tr("Target"))):

            def field(
                name: str,
                description: str,
                several: bool = False,
                side: str = side,
                word: str = word,
            ) -> QgsProcessingParameterField:
                return QgsProcessingParameterField(
                    f"{side}_{name}",
                    f"{word}: {description}",
                    None,
                    side,
                    allowMultiple=several,
                    optional=True,
                )

            self.addParameter(
                QgsProcessingParameterFeatureSource(
                    side, tr("{side} points", side=word), [POINT_SOURCE]
                )
            )
            self.addParameter(field("ID", tr("id field")))
            self.add_advanced(field("Z", tr("field for Z, in place of the geometry's")))
            self.add_advanced(
                field("SIGMA_FIELDS", tr("standard deviation field, or one per axis"), True)
            )
            self.add_advanced(
                field("CORRELATION_FIELDS", tr("correlation fields (xy, xz, yz)"), True)
            )
            self.add_advanced(
                QgsProcessingParameterFile(
                    f"{side}_COVARIANCE", f"{word}: " + tr("covariance matrix file"), optional=True
                )
            )
        self.add_advanced(
            QgsProcessingParameterFile(
                "COVARIANCE", tr("Covariance matrix file for both sides"), optional=True
            )
        )
        for name, side, description in (
            ("GROUP_FIELD", "SOURCE", tr("Field of groups, to estimate the precision of each")),
            ("TARGET_GROUP_FIELD", "TARGET", tr("The same, from the target")),
        ):
            self.add_advanced(
                QgsProcessingParameterField(name, description, None, side, optional=True)
            )
        self.add_switch("USE_Z", tr("Use Z (fit in 3D)"))

    def prepare_run(self, run: Run) -> None:
        features = {side: run.features(side) for side in ("SOURCE", "TARGET")}
        self._origins = [
            replace(_side(run, side, each), group_field=group_field)
            for (side, each), group_field in zip(features.items(), _group_fields(run, features))
        ]
        self._sides = list(map(side_of, self._origins, features.values()))
        self._inputs = run.files_of("SOURCE", "TARGET")

    def read_job(self, run: Run) -> tuple[Job, list[Path]]:
        plain = None if run.value("Boolean", "GEOCENTRIC") else 2
        dimension = 3 if run.value("Boolean", "USE_Z") else plain
        (source, target), joint_file = self._origins, run.path("COVARIANCE")
        job = job_from_layers(self._sides[0], self._sides[1], dimension, joint_file)
        if source.dataset and target.dataset:
            job = read_from(job, Origin("layers", source, target, joint_file, dimension))
        if not run.value("String", "SOURCE_ID"):
            run.feedback.pushInfo(
                tr("No id fields were given: the points are paired by their order.")
            )
        return job, self._inputs


def _group_fields(run: Run, features: dict[str, Features]) -> tuple[str, str]:
    """The source's and the target's. GROUP_FIELD may also name one that only the target has."""
    source, target = (run.value("String", name) for name in ("GROUP_FIELD", "TARGET_GROUP_FIELD"))
    holders = [side for side, each in features.items() if each.fields.lookupField(source) >= 0]
    return ("", source) if holders == ["TARGET"] and not target else (source, target)


def _side(run: Run, side: str, features: Features) -> SideOrigin:
    precision = SidePrecision(
        run.number(f"{side}_SIGMA"),
        tuple(run.value(FIELD_NAMES, f"{side}_SIGMA_FIELDS")),
        tuple(run.value(FIELD_NAMES, f"{side}_CORRELATION_FIELDS")),
        run.path(f"{side}_COVARIANCE"),
    )
    ways = (precision.sigma is not None, bool(precision.sigma_fields), bool(precision.matrix_file))
    if sum(ways) > 1 or (precision.correlation_fields and not precision.sigma_fields):
        raise CoordfitError(
            tr(
                "Give the precision of {side} in one way: a value, fields (with or without "
                "correlations), or a matrix file.",
                side=side,
            )
        )
    layer = run.layer(side)
    is_part = layer is not None and 0 <= features.count < layer.featureCount()
    return SideOrigin(
        None if layer is None else dataset_of(layer),
        id_field=run.value("String", f"{side}_ID"),
        z_field=run.value("String", f"{side}_Z"),
        selection=tuple(feature.id() for feature in features.read()) if is_part else None,
        precision=precision,
    )
