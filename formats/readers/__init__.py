"""The one reader of control points. `columns.weighing` has the rule for tables."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.job import Job
from .columns.meanings import reading_of
from .columns.misfit import is_mirrored
from .columns.sides import Input, Side
from .columns.weighing import Reading, UnsettledError
from .declared_crs import with_crs
from .dialects import Dialect, dialect_of
from .gdal_layers import Layer
from .opening import open_file
from .options import ReadOptions
from .pixels import is_of_a_drawing, raster_beside, with_rows_downward, with_space
from .sheets.names import SIDES
from .sheets.sheet import Sheet
from .tables import read_lists, read_pairs

_DEGREES = "EPSG:4326"


def read_control_points(path: Path, options: ReadOptions, target_path: Path | None = None) -> Job:
    """From a file of pairs, or from the source's list and the target's."""
    options = replace(options, raster=options.raster or raster_beside(path))
    opened = _open(path, options, target_path)
    if isinstance(opened, Job):
        _require_groups([], options)
        declared = [opened.systems.source_crs, opened.systems.target_crs]
        return with_space(_with_crss(opened, options, declared), options.raster, False)
    given = _input(opened, options)
    dialect = _dialect(given, path)
    reading = _reading(given, dialect, options)
    sheets = [sheet.with_groups_in(options.group_field) for sheet in _assigned(given, reading)]
    _require_groups(sheets, options)
    is_one = len(sheets) == 1
    job = read_pairs(sheets[0], dialect.kind, options) if is_one else read_lists(sheets, options)
    job = replace(job, notes=tuple(dict.fromkeys((*reading.doubts, *job.notes))))
    sides = given.sides(Reading(tuple(tuple(sheet.meanings) for sheet in sheets)))
    job, of_an_image = _in_pixels(job, sides, dialect, options)
    job = _with_crss(job, options, _declared(opened), [side.says_degrees for side in sides])
    job = job.in_one_plane() if len(opened) == 1 and opened[0].holds_links else job
    return with_space(job, options.raster, of_an_image and not is_of_a_drawing(path))


def tables_in(path: Path, options: ReadOptions, target_path: Path | None = None) -> list[Sheet]:
    """For a preview, with the meanings that are taken or likeliest; none without columns."""
    opened = _open(path, replace(options, map_number=options.map_number or 1), target_path)
    if isinstance(opened, Job):
        return []
    given = _input(opened, options)
    with suppress(CoordfitError):
        try:
            reading: Reading | None = _reading(given, _dialect(given, path), options)
        except UnsettledError as refusal:
            reading = refusal.likeliest
        if reading:
            sheets = [replace(s, meanings=m) for s, m in zip(given.sheets, reading.tables)]
            return [sheet.with_groups_in(options.group_field) for sheet in sheets]
    return list(given.sheets)


def _open(path: Path, options: ReadOptions, target_path: Path | None) -> list[Layer] | Job:
    source = open_file(path, options, of_pairs=target_path is None)
    if target_path is None:
        return source if isinstance(source, Job) else [source]
    target = open_file(target_path, replace(options, sheet=options.target_sheet), of_pairs=False)
    if isinstance(source, Job) or isinstance(target, Job):
        raise CoordfitError(tr("One of the two files holds pairs already. Give it alone."))
    return [source, target]


def _declared(layers: Sequence[Layer]) -> list[str | None]:
    return list(layers[0].crs) if len(layers) == 1 else [layer.crs[1] for layer in layers]


def _input(layers: Sequence[Layer], options: ReadOptions) -> Input:
    source, target = _declared(layers)
    crs = options.source_crs or source, options.target_crs or target
    return Input([Sheet.of(layer.table) for layer in layers], crs)


def _dialect(given: Input, path: Path) -> Dialect:
    return dialect_of(given.sheets[0], path) if len(given.sheets) == 1 else Dialect("")


def _reading(given: Input, dialect: Dialect, options: ReadOptions) -> Reading:
    return reading_of(given, replace(options, columns=options.columns or dialect.columns))


def _assigned(given: Input, reading: Reading) -> list[Sheet]:
    of_pairs = len(given.sheets) == 1
    return [sheet.assigned(each, of_pairs) for sheet, each in zip(given.sheets, reading.tables)]


def _require_groups(sheets: Sequence[Sheet], options: ReadOptions) -> None:
    if options.group_field and not any("group" in sheet.meanings for sheet in sheets):
        text = tr(
            "The points have no spare column {name!r}. Check its spelling, or assign the meaning "
            "group to a column."
        )
        raise CoordfitError(text.format(name=options.group_field))


def _in_pixels(
    job: Job, sides: Sequence[Side], dialect: Dialect, options: ReadOptions
) -> tuple[Job, bool]:
    """With rows that count downward turned; and whether the source may be an image."""
    position, points = None if options.columns else sides[0].position, job.points
    is_named = bool(position and position.is_in_pixels)
    downward = dialect.counts_rows_downward or (is_named and not dialect.is_of_an_image)
    # Map Warper's x and y count pixels; in other tables they may be on a map.
    if position and position.x.words == ("x",) and sides[0].prefix and sides[1].says_degrees:
        downward = len(points) < 3 or is_mirrored(points.source, points.target)
    if downward and points.source[:, 1].min() >= 0:
        job = with_rows_downward(job)
    return job, dialect.is_of_an_image or is_named


def _with_crss(
    job: Job,
    options: ReadOptions,
    declared: Sequence[str | None],
    in_degrees: Sequence[bool] = (False, False),
) -> Job:
    chosen = options.source_crs, options.target_crs
    for side, choice, own, degrees in zip(SIDES, chosen, declared, in_degrees):
        if degrees and not (choice or own):
            sentence = tr("The {side}'s degrees are taken as WGS 84.", side=side)
            job, own = replace(job, reading=(*job.reading, sentence)), _DEGREES
        job = with_crs(job, side, choice, own)
    return job
