"""Applying a fit to a text table, a few rows at a time. All else in it stays, byte for byte."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...job.changes import Changes, Subject
from ...job.crs import proj
from ...job.crs.properties import crs_title, is_geographic, short_crs
from ...job.mapping import Mapping
from ...job.notices import Loss
from ...job.route import Route
from ..files import require_distinct, staged
from ..readers.columns.named import named_positions
from ..readers.columns.sides import Side
from ..readers.opening import crs_beside
from ..readers.sheets.angle_columns import ANGLE_PARTS
from ..readers.sheets.names import SKIP
from ..readers.sheets.sheet import Sheet
from ..text.cells import Row, rewritten
from ..text.encoding import BYTE_ORDER_MARK, encoded, exact_lines
from ..text.numerals import readings
from ..text.table import open_table
from .table_columns import columns_to_move, doubts_of_axes, require_suited_unit, takes_pixels

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".xyz", ".pts", ".dat", "")
_CHUNK = 10_000
_WKT = re.compile(r"(?i)(multi)?(point|linestring|polygon) ?[zm]* ?\(+-?[\d.]+ -?\d")
Move = Callable[[np.ndarray], np.ndarray]


def transform_table(
    source: Path,
    output: Path,
    mapping: Mapping,
    columns: Sequence[str],
    report: Callable[[float], None],
    changes: Changes | None = None,
) -> list[str]:
    """`report` is told the share that is done. Returns what the user must know."""
    if output.suffix.lower() not in (*TEXT_ENDINGS, source.suffix.lower()):
        raise CoordfitError(tr("A text table stays one: let the output end in .csv or .txt."))
    require_distinct(output, [source])
    sheet = Sheet.of(open_table(source))
    route = Route(mapping, _own_crs(source, sheet, mapping), source.name)
    sheet = sheet.assigned(columns or columns_to_move(sheet, route), of_pairs=False)
    side = Side(sheet, tuple(sheet.meanings))
    if not columns:
        require_suited_unit(side, route)
    if mapping.needs_z and "z" not in sheet.meanings:
        text = tr("{name} has no column z, but this fit is 3D. Give heights, or fit in 2D.")
        raise CoordfitError(text.format(name=source.name))
    moved = side.columns[: 3 if mapping.dimension == 3 or route.entry.moves_heights else 2]
    move, notices = _way(side, route)
    notices += [] if columns else doubts_of_axes(side, route)
    size, encoding = source.stat().st_size, sheet.table.encoding
    noted = None if changes is None else partial(_note, changes, sheet, route)
    rows = _moved(sheet, moved, move, bool(columns), noted)
    with staged(output) as stand_in:
        with stand_in.open("wb") as file:
            texts, done = _merged(exact_lines(source, encoding), rows), 0
            while chunk := list(islice(texts, _CHUNK)):
                file.write(encoded("".join(new for _, new in chunk), encoding))
                done += sum(length for length, _ in chunk)
                report(min(done / size, 1))
        notices += _state_crs(route, stand_in, output)
    if route.crs:  # without one, a table is an ordinary input
        notices += route.notices(with_heights="z" in sheet.meanings)
    return [*_left_behind(side, mapping), *notices, *sheet.table.notes]


def _own_crs(source: Path, sheet: Sheet, mapping: Mapping) -> str | None:
    """Beside a table of pairs, a .prj is the target's."""
    marks = {position.x.mark for position in named_positions(sheet)}
    crs = None if marks >= {"source", "target"} and not mapping.backwards else crs_beside(source)
    try:
        return short_crs(crs) if crs else None
    except CoordfitError:
        text = tr("The .prj beside {name} holds no CRS that PROJ knows. Correct or remove it.")
        raise CoordfitError(text.format(name=source.name)) from None


def _state_crs(route: Route, stand_in: Path, output: Path) -> list[str]:
    """A table that came with a .prj gets one. One that is there may be another file's."""
    crs, present = route.mapping.to_crs, crs_beside(output)
    if crs and route.crs and not output.with_suffix(".prj").exists():
        stand_in.with_suffix(".prj").write_text(proj.as_wkt(crs), "utf-8")
    try:
        if not present or (crs and proj.are_same(present, crs)):
            return []
    except CoordfitError:
        return []
    text = tr("The .prj beside {name} was left as it is, but the table is now in {crs}.")
    return [Loss(text.format(name=output.name, crs=crs_title(crs)))]


def _way(side: Side, route: Route) -> tuple[Move, list[str]]:
    """A fit holds pixels as (column, -row), and a table may count its rows downward."""
    if route.mapping.systems.source_space == "pixel" and route.mapping.backwards:
        return route, [tr("The pixel positions are written as (column, -row).")]
    rows = side.plan[:, 1]
    if not takes_pixels(route.mapping) or (rows < 0).any() or not (rows > 0).any():
        return route, []
    flip = np.array((1, -1, 1))
    notice = tr("The fit starts from pixels, so y was taken as the row, counted downward.")
    return lambda points: route(points * flip[: points.shape[1]]), [notice]


def _moved(
    sheet: Sheet,
    columns: list[int],
    move: Move,
    is_assigned: bool,
    noted: Callable[[list[Row], np.ndarray, np.ndarray], None] | None,
) -> Iterator[tuple[Row, str]]:
    """Each row with its new text."""
    table, rest = sheet.table, iter(sheet.rows)
    commas = any(readings(cell).keys() == {","} for row in sheet.head for cell in row.cells)
    parts = [column for column, meaning in enumerate(sheet.meanings) if meaning in ANGLE_PARTS]
    while rows := sheet.checked(islice(rest, _CHUNK)):
        old = sheet.values(rows, columns)
        points = move(old)
        if noted:
            noted(rows, old, points)
        if table.guessed_mark and not is_assigned:
            advice = tr("It may also group thousands. To confirm it, give --columns {columns}")
            advice = advice.format(columns=",".join(sheet.meanings)).replace("s -", "s=-")
            raise CoordfitError(f"{table.name}: {table.guessed_mark} {advice}")
        mark = table.decimal_mark or ("," if commas else ".")
        for row, point in zip(rows, points.tolist()):
            changes = {c: exact(value).replace(".", mark) for c, value in zip(columns, point)}
            changes.update({column: "" for column in parts if row.cell(column)})
            yield row, rewritten(row, changes, table.separator)


def _note(
    changes: Changes, sheet: Sheet, route: Route, rows: list[Row], old: np.ndarray, new: np.ndarray
) -> None:
    """A row is named by its id, or else by its first cell that is no coordinate."""
    labels = [sheet.meanings.index(each) for each in ("id", SKIP) if each in sheet.meanings]
    subjects = [
        Subject(route.name, row.line, row.cell(labels[0]) if labels else "") for row in rows
    ]
    changes.add_points(subjects, old, new, route)


def _merged(lines: Iterable[str], rows: Iterable[tuple[Row, str]]) -> Iterator[tuple[int, str]]:
    """The file's own lines, but for the rows that moved; each with the length that it had."""
    numbered = enumerate(lines, 1)
    for row, text in rows:
        for number, line in numbered:
            if number == row.line:
                break
            yield len(line), line
        mark = BYTE_ORDER_MARK * (row.line == 1 and line.startswith(BYTE_ORDER_MARK))
        length = len(line) - len(mark)
        while length < len(row.text):  # a cell may hold line breaks
            length += len(next(numbered)[1])
        yield length, mark + text
    yield from ((len(line), line) for _, line in numbered)


def _left_behind(side: Side, mapping: Mapping) -> list[str]:
    """What was right in the input, and no longer is."""
    sheet, losses = side.sheet, []
    others = [each for each in named_positions(sheet) if each != side.position]
    stale = [p for p in others if not (p.is_in_pixels or p.x.mark in ("source", "target"))]
    names = [sheet.title(c) for p in stale for c in p.plan if sheet.meanings[c] == SKIP]
    names += [
        sheet.title(c) for c, cells in enumerate(sheet.sample.cells) if any(map(_WKT.match, cells))
    ]
    if names:
        text = tr("Not moved, and so at odds with the new coordinates: {names}.")
        losses.append(text.format(names=listing(names)))
    if sheet.footer:
        text = tr("These sums or remarks stay as they were: {lines}.")
        losses.append(text.format(lines=sheet.footer_lines()))
    notices: list[str] = [Loss(text) for text in losses]
    titles = listing([sheet.title(column) for column in side.columns[:2]])
    if side.says_degrees and mapping.to_crs and not is_geographic(mapping.to_crs):
        text = tr("{names} no longer hold degrees, but coordinates in {crs}.")
        notices.append(text.format(names=titles, crs=crs_title(mapping.to_crs)))
    if set(sheet.meanings) & set(ANGLE_PARTS):
        text = tr("{names} now hold signed decimals; their minutes, seconds or letters are empty.")
        notices.append(text.format(names=titles))
    elif any(n.hemisphere or n.is_packed for n in sheet.understood if n.column in side.columns):
        notices.append(tr("{names} now hold signed decimals, despite their names.", names=titles))
    return notices
