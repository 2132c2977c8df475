"""`coordfit match`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..core.text import tr
from ..formats.match_inputs import MatchInput, alike_in_dimension, inputs_to_match
from ..formats.saved.record import open_fit
from ..job.job import Job
from ..job.matching.landmarks import Landmarks
from ..job.matching.pairs import with_matched
from ..job.matching.start import blank, continued
from . import fit
from .console import progress, require_qgis

SUMMARY = "find the pairs between two files that share no ids, and fit to them"
EXAMPLES = """\
  coordfit match plan.dxf parcels.gpkg -o fit.json
  coordfit match scan.jpg parcels.gpkg --start clicks.json --local -o fit.json
"""


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("source", type=Path, metavar="SOURCE", help="a list of points, a vector file or a scan")
    add("reference", type=Path, metavar="REFERENCE", help="the same things, in their true place")
    add("--start", type=Path, metavar="FIT.json", help="a fit to a few pairs; a scan needs one")
    fit.add_options(command)


def run(given: Namespace) -> int:
    fit.require_own_outputs(given, given.source, given.reference)
    settings, start = fit.settings_of(given), given.start and open_fit(given.start).job
    source, reference = inputs_to_match(given.source, given.reference, fit.read_options(given))

    def prepared(job: Job) -> Job:
        return replace(continued(start, job) if start else job, settings=settings)

    with progress() as report:
        if source.listed and reference.listed:
            lists = alike_in_dimension(source.listed, reference.listed, given.dimension)
            ours, theirs = map(Landmarks, lists)
            job = with_matched(prepared(blank(*lists)), ours, theirs, report)
        else:
            job = _match_in_qgis(source, reference, prepared, report)
    return fit.conclude(
        replace(job, reading=(*source.reading, *reference.reading, *job.reading)), given
    )


def _match_in_qgis(
    source: MatchInput,
    reference: MatchInput,
    prepared: Callable[[Job], Job],
    report: Callable[[float], None],
) -> Job:
    way_out = tr("Or give two lists of points that end in .csv or .txt.")
    require_qgis(tr("Vector and raster files"), way_out)
    from ..gis.matching.files import match_files

    return match_files(source, reference, prepared, report)
