from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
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
from .parameters import field, file, switch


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
        self._add_side("SOURCE", tr("Source"))
        self._add_side("TARGET", tr("Target"))
        groups = tr("Field of groups, to estimate the precision of each")
        self.add_advanced(
            file("COVARIANCE", tr("Covariance matrix file for both sides")),
            field("GROUP_FIELD", groups, "SOURCE"),
            field("TARGET_GROUP_FIELD", tr("The same, from the target"), "TARGET"),
        )
        self.add(switch("USE_Z", tr("Use Z (fit in 3D)")))

    def _add_side(self, side: str, word: str) -> None:
        def own(name: str, description: str, several: bool = False) -> QgsProcessingParameterField:
            return field(f"{side}_{name}", f"{word}: {description}", side, several)

        points = tr("{side} points", side=word)
        self.add(QgsProcessingParameterFeatureSource(side, points, [POINT_SOURCE]))
        self.add(own("ID", tr("id field")))
        self.add_advanced(
            own("Z", tr("field for Z, in place of the geometry's")),
            own("SIGMA_FIELDS", tr("standard deviation field, or one per axis"), several=True),
            own("CORRELATION_FIELDS", tr("correlation fields (xy, xz, yz)"), several=True),
            file(f"{side}_COVARIANCE", f"{word}: " + tr("covariance matrix file")),
        )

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
