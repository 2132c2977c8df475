"""Control points from one table of pairs, or from two lists."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.points.inputs import control_points
from ...core.text import listing, tr
from ...job.job import Job
from ...job.pairing import PointList, paired_job
from ...job.systems import Systems
from .layouts import LIST_LAYOUTS, PAIR_LAYOUTS, plausible_layouts
from .names import SIDES, SKIP
from .options import ReadOptions
from .sheet import LIST_MEANINGS, PAIR_MEANINGS, Sheet

_PAIR_COLUMNS = PAIR_LAYOUTS[0].split()


def proposed_meanings(sheet: Sheet, of_pairs: bool) -> list[str]:
    """For the user to correct; empty if nothing suggests itself."""
    return next(iter(_layouts(sheet, PAIR_LAYOUTS if of_pairs else LIST_LAYOUTS)), [])


def _layouts(sheet: Sheet, known: Sequence[str], has_ids: bool = False) -> list[list[str]]:
    return (
        [sheet.named_meanings()] if sheet.header else plausible_layouts(sheet.head, known, has_ids)
    )


def _pair_meanings(sheet: Sheet) -> list[str]:
    layouts = _layouts(sheet, PAIR_LAYOUTS)
    if len(layouts) == 1 and "x" in layouts[0]:
        raise CoordfitError(
            tr(
                "{name} names one position per point. Give the other side's file too, or assign "
                "the columns, as --columns id,source_x,source_y,target_x,target_y",
                name=sheet.table.name,
            )
        )
    if len(layouts) != 1:
        raise sheet.ambiguity(layouts, ",".join(["id", *_PAIR_COLUMNS]))
    return layouts[0]


def read_pairs(sheet: Sheet, kind: str, options: ReadOptions) -> Job:
    sheet = sheet.assigned(options.columns or _pair_meanings(sheet), PAIR_MEANINGS, _PAIR_COLUMNS)
    rows, name = sheet.checked(sheet.rows), sheet.table.name
    heights = [f"{side}_z" in sheet.meanings for side in SIDES]
    d = _dimension(name, all(heights), options)
    sheet = _in_dimension(sheet, d)
    numbers, notes = sheet.numbers(rows), [*sheet.notes(), *_unused_heights(heights)]
    if not options.columns and (sheet.header.by_order if sheet.header else sheet.names):
        notes.append(
            tr(
                "The columns' names do not tell source from target: the source was taken to come "
                "first."
            )
        )
    ids = sheet.ids(rows)
    if ids is not None:
        ids = [given or tr("line {line}", line=row.line) for given, row in zip(ids, rows)]
        names, counts = np.unique(ids, return_counts=True)
        if (counts > 1).any():
            notes.append(
                tr(
                    "Several pairs have the id {ids}. All are used.",
                    ids=listing(names[counts > 1].tolist()),
                )
            )
    sigmas: dict[str, Any] = {f"{s}_sigma": _sigma(name, numbers, f"{s}_", d) for s in SIDES}
    source, target = (np.hstack([numbers[f"{s}_{axis}"] for axis in "xyz"[:d]]) for s in SIDES)
    points = control_points(source, target, ids=ids, roles=sheet.roles(rows), **sigmas)
    return Job(points, Systems(name, name), tuple(notes), reading=(sheet.reading(kind),))


def read_lists(source: Sheet, target: Sheet, options: ReadOptions) -> Job:
    sheets, given = (source, target), (options.columns, options.target_columns or options.columns)
    firsts = [{row.cell(0) for row in sheet.head} for sheet in sheets]
    seconds = [{row.cell(1) for row in sheet.head} for sheet in sheets]
    # Names are common to the two lists; coordinates seldom are.
    shared = len(firsts[0] & firsts[1]) > max(
        len(source.head) / 2, 2 * len(seconds[0] & seconds[1])
    )
    choices = [_list_layouts(sheet, columns, shared) for sheet, columns in zip(sheets, given)]
    solid = [{"z" in layout for layout in layouts} for layouts in choices]
    agreed = (
        solid[0] & solid[1] & ({options.dimension == 3} if options.dimension else {True, False})
    )
    assigned = []
    for sheet, layouts in zip(sheets, choices):
        layouts = [layout for layout in layouts if ("z" in layout) in agreed] or layouts
        if len(layouts) != 1:
            raise sheet.ambiguity(layouts, "id,x,y")
        assigned.append(sheet.assigned(layouts[0], LIST_MEANINGS, ("x", "y")))
    heights = ["z" in sheet.meanings for sheet in assigned]
    d = _dimension(listing([sheet.table.name for sheet in sheets]), all(heights), options)
    assigned = [_in_dimension(sheet, d) for sheet in assigned]
    lists = [_point_list(sheet, d) for sheet in assigned]
    by_order = lists[0].ids is None
    if by_order and len(lists[0].coordinates) != len(lists[1].coordinates):
        raise CoordfitError(
            tr(
                "The lists have {source} and {target} points, so they cannot be paired by order. "
                "Give the points ids.",
                source=len(lists[0].coordinates),
                target=len(lists[1].coordinates),
            )
        )
    job = paired_job(lists[0], lists[1])
    reading = [sheet.reading(tr("a list of points")) for sheet in assigned]
    reading.append(tr("Paired by order.") if by_order else tr("Paired by id."))
    return replace(job, notes=(*job.notes, *_unused_heights(heights)), reading=tuple(reading))


def _list_layouts(sheet: Sheet, columns: tuple[str, ...], has_ids: bool) -> list[list[str]]:
    if columns:
        return [list(columns)]
    return [layout for layout in _layouts(sheet, LIST_LAYOUTS, has_ids) if "x" in layout]


def _point_list(sheet: Sheet, d: int) -> PointList:
    rows, name = sheet.checked(sheet.rows), sheet.table.name
    numbers, covariance = sheet.numbers(rows), None
    if "covariance" in numbers:
        size = {3: 2, 6: 3}.get(numbers["covariance"].shape[1], 0)
        if size < d:
            raise CoordfitError(
                tr(
                    "{name}: A covariance takes 3 columns in 2D and 6 in 3D: its upper triangle, "
                    "by rows.",
                    name=name,
                )
            )
        covariance, (a, b) = np.zeros((len(rows), size, size)), np.triu_indices(size)
        covariance[:, a, b] = covariance[:, b, a] = numbers["covariance"]
        covariance = covariance[:, :d, :d]
    coordinates = np.hstack([numbers[axis] for axis in "xyz"[:d]])
    sigma, notes = _sigma(name, numbers, "", d), sheet.notes()
    return PointList(name, None, coordinates, sheet.ids(rows), {}, sigma, covariance, notes)


def _dimension(name: str, has_heights: bool, options: ReadOptions) -> int:
    if options.dimension == 3 and not has_heights:
        raise CoordfitError(
            tr(
                "{name}: Not both sides have heights. Assign their columns, or fit in 2D.",
                name=name,
            )
        )
    return options.dimension or 2 + has_heights


def _unused_heights(heights: list[bool]) -> list[str]:
    return [tr("Only one side has heights, so they were not used.")] if sum(heights) == 1 else []


def _in_dimension(sheet: Sheet, d: int) -> Sheet:
    return replace(
        sheet, meanings=[SKIP if d == 2 and m.endswith("z") else m for m in sheet.meanings]
    )


def _sigma(name: str, numbers: dict[str, np.ndarray], prefix: str, d: int) -> np.ndarray | None:
    """A column for all axes stands in for any that has none of its own."""
    keys = [f"{prefix}sigma_{axis}" for axis in "xyz"[:d]]
    found = {key: numbers.get(key, numbers.get(f"{prefix}sigma")) for key in keys}
    columns = [column for column in found.values() if column is not None]
    if 0 < len(columns) < d:
        missing = listing([key for key in keys if found[key] is None])
        raise CoordfitError(
            tr(
                "{name}: No column is {missing}. Give every axis a standard deviation, or none.",
                name=name,
                missing=missing,
            )
        )
    return np.hstack(columns) if columns else None
