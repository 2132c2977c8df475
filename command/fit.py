"""`coordfit fit`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.helmert import CONVENTIONS
from ..core.models import MODELS, ROTATIONS
from ..core.points.inputs import OUTLIERS, Settings
from ..core.text import tr
from ..formats.files import require_distinct, write_text
from ..formats.origins import read_files
from ..formats.rasters import describe_raster
from ..formats.readers.options import ReadOptions
from ..formats.saved.fit import fit_to_text, save_fit
from ..job.job import Job
from ..report.measures import Measures
from ..report.page import report_page
from ..report.page.front import Heading
from ..report.style import Style
from ..report.terminal import report_text
from ..report.tolerance import judgement
from ..report.verdict import findings, notes
from .console import names, require_qgis, say, warn

SUMMARY = "find the transformation, and report on it"
EXAMPLES = """\
  coordfit fit pairs.csv --model affine -o fit.json
  coordfit fit plan.csv survey.csv --source-sigma 0.2 --target-sigma 0.02 --report report.html
  coordfit fit old.csv new.csv --source-crs EPSG:27700 --target-crs EPSG:4937 --geocentric
"""
_BEYOND_TOLERANCE = 3
_MIRRORS: dict[str, bool | str] = {"auto": "auto", "always": True, "never": False}


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("points", type=Path, metavar="POINTS", help="a file of pairs, or the source's list")
    add("target_points", type=Path, nargs="?", metavar="TARGET_POINTS", help="the target's list")
    reading = add_options(command)
    reading("--raster", type=Path, help="the image on which the source points were taken")
    reading("--group-field", metavar="NAME", help="a column of groups, to estimate their precision")
    reading("--map", type=int, metavar="N", help="which map of a IIIF page, from 1")


def add_options(command: ArgumentParser) -> Callable[..., object]:
    """Of every command that makes a fit. Gives the way to add more on reading."""
    add = command.add_argument
    add(
        "--model",
        choices=MODELS,
        default=Settings.model,
        help="default: %(default)s; auto also chooses the plane and local distortion",
    )
    for side in ("source", "target"):
        add(f"--{side}-sigma", type=float, metavar="S", help=f"in the {side}'s units; 0 for exact")
        add(f"--{side}-crs", metavar="CRS", help="a code such as EPSG:25832, or WKT")
    add("--outliers", choices=OUTLIERS, default="keep", help="what to do about gross errors")
    add("--local", action="store_true", help="add local distortion")
    add("--exact", action="store_true", help="as --local, and keep the points on their targets")
    add("--geocentric", action="store_true", help="a datum transformation: fit in X, Y, Z")
    add("-o", "--output", type=Path, metavar="FIT.json", help="save the fit")
    add("--report", type=Path, metavar="REPORT.html", help="write the whole report; or .pdf")
    add("--title", default="", help="of the report")
    add("--operator", default="", metavar="NAME", help="who made the fit, and signs the report")
    add("--json", action="store_true", help="print the saved fit in place of the report")

    add = reading = command.add_argument_group("reading").add_argument
    add(
        "--columns",
        type=names,
        default=(),
        help="such as id,source_x,source_y,-,target_x,target_y",
    )
    add("--target-columns", type=names, default=(), help="of the second file, such as id,y,x,sigma")
    add("--dimension", type=int, choices=(2, 3), help="default: 3 if both sides have heights")
    add("--sheet", help="of a workbook, or a layer: its name, or its number from 1")
    add("--target-sheet", metavar="SHEET", help="of the second file")

    add = command.add_argument_group("known values and tests").add_argument
    add("--check", default="", metavar="IDS", help="check points, separated by commas")
    add("--hold", default="", metavar="IDS", help="points to meet exactly")
    add("--scale", type=float, help="a known scale: target units per source unit")
    add("--rotation", choices=ROTATIONS, default="free")
    add("--mirror", choices=_MIRRORS, default="auto")
    add("--alpha", type=float, default=Settings.alpha, help="the tests' level (%(default)s)")
    add("--tolerance", type=float, metavar="LENGTH", help="the longest residual that is allowed")
    add("--strict", action="store_true", help="exit with 3 unless the tolerance is met")
    add("--working-crs", metavar="CRS", help="to fit in; a target in degrees is given one")
    add("--convention", choices=CONVENTIONS, default=CONVENTIONS[0], help="of the report's angles")
    return reading


def run(given: Namespace) -> int:
    require_own_outputs(given, given.points, given.target_points, given.raster)
    raster = given.raster and describe_raster(given.raster)
    chosen = {"raster": raster, "map_number": given.map, "group_field": given.group_field}
    options = replace(read_options(given), **chosen)
    settings = settings_of(given)
    job = read_files(given.points, options, given.target_points, given.raster)
    return conclude(replace(job, settings=settings), given)


def require_own_outputs(given: Namespace, *inputs: Path | None) -> None:
    if (given.title or given.operator) and not given.report:
        raise CoordfitError(tr("--title and --operator are the report's. Give --report too."))
    outputs = [path for path in (given.output, given.report) if path]
    for path in outputs:
        require_distinct(path, filter(None, inputs))
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise CoordfitError(tr("The saved fit and the report need a file each."))


def read_options(given: Namespace) -> ReadOptions:
    return ReadOptions(
        columns=given.columns,
        target_columns=given.target_columns,
        source_crs=given.source_crs,
        target_crs=given.target_crs,
        dimension=given.dimension,
        sheet=given.sheet,
        target_sheet=given.target_sheet,
    )


def settings_of(given: Namespace) -> Settings:
    if given.strict and given.tolerance is None:
        raise CoordfitError(tr("--strict needs a limit. Give it with --tolerance."))
    known = {"scale": given.scale, "rotation": given.rotation, "tolerance": given.tolerance}
    return Settings(given.model, _MIRRORS[given.mirror], given.outliers, given.alpha, **known)


def conclude(job: Job, given: Namespace) -> int:
    """Fit, write and print. Gives the exit status."""
    job = job.with_sigmas(given.source_sigma, given.target_sigma).with_named_points(
        given.check, given.hold
    )
    local = "exact" if given.exact else "smooth" if given.local else "none"
    result = replace(job, local=local).prepared(given.geocentric, given.working_crs).solve()
    if given.report or not given.json:
        result = result.examined()
    measures = Measures(result, Style(convention=given.convention))
    if given.report:
        _write_report(measures, given.report, Heading(given.title, given.operator))
    if given.output:
        save_fit(result, given.output)
    folder = given.output.parent if given.output else Path()
    sys.stdout.write(fit_to_text(result, folder) if given.json else report_text(measures))
    found = findings(measures) if given.json else []
    say(str(finding) for finding in found if finding.alarming)
    warn(notes(measures, found))
    judged = judgement(measures)
    return _BEYOND_TOLERANCE if given.strict and judged and not judged.passed else 0


def _write_report(measures: Measures, path: Path, heading: Heading) -> None:
    if path.suffix.lower() != ".pdf":
        write_text(path, report_page(measures, heading))
        return
    require_qgis(
        tr("PDF reports"), tr("Or write the report as .html, and print that from a browser.")
    )
    from ..gis.reports import write_report
    from ..gis.standalone import start_qgis

    start_qgis()
    write_report(measures, path, heading)
