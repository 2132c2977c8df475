"""What the fitting algorithms share: all but where the points come from."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
)

from ...core.models import MODELS, ROTATIONS, model_summary, model_title
from ...core.points.inputs import OUTLIERS, Settings
from ...core.text import tr
from ...formats.files import require_distinct
from ...formats.saved.fit import save_fit
from ...job.job import LOCAL_CHOICES, Job, Result
from ...report.figures import local_titles, mirror_titles, outlier_titles, rotation_titles
from ...report.measures import Measures
from ...report.models import recommendation
from ...report.page.front import Heading
from ...report.style import Style
from ...report.tolerance import accuracy, judgement
from ...report.verdict import findings, notes, summary
from ..compat import LINE_SOURCE
from ..crs import crs_text
from ..overlays.residuals import residual_arrows
from ..reports import write_report
from .base import Algorithm, Run
from .parameters import choice, crs, extra_file, real, switch, text


class FitAlgorithm(Algorithm):
    def add_point_parameters(self) -> None:
        raise NotImplementedError

    def read_job(self, run: Run) -> tuple[Job, list[Path]]:
        """The points, and the files that they came from."""
        raise NotImplementedError

    def common_help(self) -> list[str]:
        return [
            *(f"<b>{model_title(name)}</b>: {model_summary(name)}" for name in MODELS),
            tr(
                "A <b>standard deviation</b> is in its own side's units. With none, both sides "
                "count alike; with one only, the other side is exact."
            ),
            tr(
                "The result is in the target's CRS. A target in degrees is fitted in its UTM "
                "zone, or a plane that suits a wider map, unless you choose a CRS to fit in."
            ),
            tr(
                "<b>Geocentric</b> fits in X, Y, Z on each side's own ellipsoid, with heights "
                "taken as ellipsoidal. <b>Local distortion</b> follows what a 2D fit leaves over."
            ),
            tr(
                "The <b>saved fit</b> feeds the Transform algorithms, and opens in the Coordfit "
                "dialog."
            ),
        ]

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.add_point_parameters()
        self._add_settings()
        self._add_outputs()

    def _add_settings(self) -> None:
        models, default = list(map(model_title, MODELS)), MODELS.index("similarity")
        self.add(
            QgsProcessingParameterEnum("MODEL", tr("Transformation type"), models, False, default),
            real("SOURCE_SIGMA", tr("Standard deviation of the source points")),
            real("TARGET_SIGMA", tr("Standard deviation of the target points")),
            switch("GEOCENTRIC", tr("Geocentric: a transformation between two datums")),
            choice("LOCAL", tr("Local distortion"), [local_titles()[key] for key in LOCAL_CHOICES]),
            real("TOLERANCE", tr("Tolerance: the longest residual that is allowed")),
        )
        self.add_advanced(
            choice("OUTLIERS", tr("Gross errors"), [outlier_titles()[key] for key in OUTLIERS]),
            choice("ROTATION", tr("Rotation"), [rotation_titles()[key] for key in ROTATIONS]),
            choice("MIRROR", tr("Mirror"), mirror_titles().values()),
            text("CHECK_POINTS", tr("Ids of check points, separated by commas")),
            text("HELD_POINTS", tr("Ids of points to meet exactly, separated by commas")),
            real("SCALE", tr("Known scale (target units per source unit)")),
            real("ALPHA", tr("Level of the tests"), Settings.alpha),
            crs("WORKING_CRS", tr("CRS to fit in")),
            text("TITLE", tr("Title of the report")),
            text("OPERATOR", tr("Operator, who signs the report")),
        )

    def _add_outputs(self) -> None:
        saved = tr("Saved fit (*.json)")
        self.add(
            QgsProcessingParameterFileDestination("OUTPUT", tr("Saved fit"), saved),
            extra_file("REPORT", tr("Report"), "HTML (*.html);;PDF (*.pdf)"),
            QgsProcessingParameterFeatureSink(
                "RESIDUALS", tr("Residuals"), LINE_SOURCE, optional=True, createByDefault=False
            ),
        )
        for output in (
            QgsProcessingOutputNumber("RMSE", tr("RMSE")),
            QgsProcessingOutputNumber("SIGMA0", tr("Sigma0")),
            QgsProcessingOutputString("VERDICT", tr("Verdict")),
            QgsProcessingOutputBoolean("WITHIN_TOLERANCE", tr("The tolerance is met")),
            QgsProcessingOutputString("BEYOND_TOLERANCE", tr("Points beyond the tolerance")),
            QgsProcessingOutputNumber("HORIZONTAL_ACCURACY", tr("Horizontal accuracy at 95 %")),
            QgsProcessingOutputNumber("VERTICAL_ACCURACY", tr("Vertical accuracy at 95 %")),
        ):
            self.addOutput(output)

    def process(self, run: Run) -> dict[str, Any]:
        settings = settings_of(run)
        job, inputs = self.read_job(run)
        job = job.with_named_points(
            run.value("String", "CHECK_POINTS"), run.value("String", "HELD_POINTS")
        )
        working_crs = crs_text(run.value("Crs", "WORKING_CRS"))
        job = replace(job, settings=settings, local=LOCAL_CHOICES[run.value("Enum", "LOCAL")])
        result = job.prepared(run.value("Boolean", "GEOCENTRIC"), working_crs).solve().examined()
        measures = Measures(result, Style())
        found = findings(measures)
        for finding in found:
            (run.feedback.pushWarning if finding.alarming else run.feedback.pushInfo)(str(finding))
        for line in (summary(measures), recommendation(measures), *job.reading):
            run.feedback.pushInfo(line)
        for warning in notes(measures, found):
            run.feedback.pushWarning(warning)
        return {
            "RMSE": result.fit.rmse,
            "SIGMA0": result.fit.sigma0,
            "VERDICT": str(found[0]),
            **_against_rules(measures),
            **_write(run, result, measures, inputs),
        }


def settings_of(run: Run) -> Settings:
    return Settings(
        MODELS[run.value("Enum", "MODEL")],
        list(mirror_titles())[run.value("Enum", "MIRROR")],
        OUTLIERS[run.value("Enum", "OUTLIERS")],
        run.value("Double", "ALPHA"),
        run.number("SCALE"),
        ROTATIONS[run.value("Enum", "ROTATION")],
        run.number("TOLERANCE"),
    )


def _against_rules(measures: Measures) -> dict[str, Any]:
    """Only what was asked for: by a tolerance, or by check points."""
    outputs: dict[str, Any] = {}
    if judged := judgement(measures):
        beyond = compress(map(str, measures.fit.points.ids), judged.beyond)
        outputs.update(WITHIN_TOLERANCE=judged.passed, BEYOND_TOLERANCE=",".join(beyond))
    if found := accuracy(measures):
        outputs.update(HORIZONTAL_ACCURACY=found.horizontal, VERTICAL_ACCURACY=found.vertical)
    return outputs


def _write(run: Run, result: Result, measures: Measures, inputs: list[Path]) -> dict[str, str]:
    output, report = Path(run.value("FileOutput", "OUTPUT")), run.path("REPORT", "FileOutput")
    for path in filter(None, (output, report)):
        require_distinct(path, inputs)
    save_fit(result, output)
    written = {"OUTPUT": str(output)}
    if report:
        heading = Heading(run.value("String", "TITLE"), run.value("String", "OPERATOR"))
        write_report(measures, report, heading)
        written["REPORT"] = str(report)
    if run.parameters.get("RESIDUALS"):
        written["RESIDUALS"] = run.write("RESIDUALS", residual_arrows(result), inputs)
    return written
