from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingParameterMapLayer

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.saved.record import open_fit
from ...job.job import Job
from ...job.matching.start import continued
from ..matching import begun, pair_finder
from ..progress import Progress
from ..vector.drawings import parts_of
from .base import Run
from .fit_base import FitAlgorithm, settings_of
from .parameters import file


class Match(FitAlgorithm):
    def name(self) -> str:
        return "match"

    def displayName(self) -> str:
        return tr("Find the pairs between two layers, and fit a transformation")

    def shortHelpString(self) -> str:
        own = [
            tr(
                "Finds which points, corners, centroids or junctions of the <b>source</b> are "
                "which of the <b>reference</b>, in any position, rotation, scale or mirror. It "
                "needs no ids and no tolerance. With no match, or with several, it refuses."
            ),
            tr(
                "A <b>start</b> is a saved fit to a few pairs, which stay in the result. A scan "
                "needs one. It also narrows the search in a large or repetitive reference."
            ),
        ]
        return "\n".join(own + self.common_help())

    def add_point_parameters(self) -> None:
        self.add(
            QgsProcessingParameterMapLayer("SOURCE", tr("Source")),
            QgsProcessingParameterMapLayer("REFERENCE", tr("Reference")),
            file("START", tr("Saved fit to start from"), "json"),
        )

    def prepare_run(self, run: Run) -> None:
        source, reference = (_layer(run, name) for name in ("SOURCE", "REFERENCE"))
        job, start = begun(source, reference), run.path("START")
        job = continued(open_fit(start).job, job) if start else job
        job = replace(job, settings=settings_of(run))
        self._find = pair_finder(job, parts_of(source), parts_of(reference))
        self._inputs = run.files_of("SOURCE", "REFERENCE")

    def read_job(self, run: Run) -> tuple[Job, list[Path]]:
        job = self._find(Progress(run.feedback))
        return job.with_sigmas(run.number("SOURCE_SIGMA"), run.number("TARGET_SIGMA")), self._inputs


def _layer(run: Run, name: str) -> QgsMapLayer:
    layer = run.layer(name)
    if layer is None:
        raise CoordfitError(run.algorithm.invalidSourceError(run.parameters, name))
    return layer
