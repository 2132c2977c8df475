"""Control points from one table of pairs, or from two lists, once the columns have meanings."""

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
from ..text.cells import Row
from ..text.encoding import FALLBACK_ENCODING
from .options import ReadOptions
from .sheets.names import SIDES, SKIP
from .sheets.sheet import Sheet

_HEIGHTS = ("z", "source_z", "target_z")


def read_pairs(sheet: Sheet, kind: str, options: ReadOptions) -> Job:
    name = sheet.table.name
    d = _dimension(name, all(f"{side}_z" in sheet.meanings for side in SIDES), options)
    sheet = _in_dimension(sheet, d)
    rows = _rows(sheet)
    numbers, ids = sheet.numbers(rows), sheet.texts(rows, "id")
    notes = _notes(sheet, ids)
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
    roles, groups = sheet.roles(rows), sheet.texts(rows, "group")
    points = control_points(source, target, ids=ids, roles=roles, groups=groups, **sigmas)
    return Job(points, Systems(name, name), tuple(notes), reading=(sheet.statement(kind),))


def read_lists(sheets: Sequence[Sheet], options: ReadOptions) -> Job:
    names = listing([sheet.table.name for sheet in sheets])
    d = _dimension(names, all("z" in sheet.meanings for sheet in sheets), options)
    assigned = [_in_dimension(sheet, d) for sheet in sheets]
    lists = [point_list(sheet, d) for sheet in assigned]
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
    reading = [sheet.statement(tr("a list of points")) for sheet in assigned]
    return replace(job, reading=(*reading, *job.reading))


def _rows(sheet: Sheet) -> list[Row]:
    """A missing height is refused with the way out that it has."""
    rows = sheet.checked(sheet.rows)
    heights = [c for c, meaning in enumerate(sheet.meanings) if meaning in _HEIGHTS]
    for row in rows if heights else []:
        if not all(map(row.cell, heights)):
            problem = tr(
                "a height is missing. Add it, start the line with # to skip it, or fit in 2D: "
                "untick Use Z, or give --dimension 2."
            )
            raise sheet.table.refusal(row, problem)
    return rows


def _notes(sheet: Sheet, ids: Sequence[str] | None) -> list[str]:
    """Once all rows are read."""
    notes, name = list(sheet.table.notes), sheet.table.name
    if sheet.table.guessed_mark:
        notes.append(sheet.table.guessed_mark)
    if sheet.footer:
        text = tr("Left out of {name}, as sums or remarks below the points: {lines}.")
        notes.append(text.format(name=name, lines=sheet.footer_lines()))
    # Only ids depend on the code page.
    example = next((each for each in ids or [] if not each.isascii()), None)
    if example and sheet.table.encoding == FALLBACK_ENCODING:
        text = tr("{name} is not UTF-8, and was read as Windows-1252, which gives ids like {id}.")
        notes.append(text.format(name=name, id=example))
    return notes


def point_list(sheet: Sheet, d: int) -> PointList:
    rows, name = _rows(sheet), sheet.table.name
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
    sigma, ids = _sigma(name, numbers, "", d), sheet.texts(rows, "id")
    notes = tuple(_notes(sheet, ids))
    points = PointList(name, None, coordinates, ids, sigma=sigma, covariance=covariance)
    return replace(points, notes=notes, groups=sheet.texts(rows, "group") or ())


def _dimension(name: str, has_heights: bool, options: ReadOptions) -> int:
    if options.dimension == 3 and not has_heights:
        raise CoordfitError(
            tr(
                "{name}: Not both sides have heights. Assign their columns, or fit in 2D.",
                name=name,
            )
        )
    return options.dimension or 2 + has_heights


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
