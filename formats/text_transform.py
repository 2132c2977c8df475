"""Applying a fit to a text table, a few rows at a time. All other columns stay as they are."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import merge
from itertools import islice
from pathlib import Path

import numpy as np

from ..core.errors import CoordfitError
from ..core.text import tr
from .files import require_distinct, staged
from .mapping import Mapping
from .numerals import exact
from .readers.layouts import looks_like_ids, sample_values
from .readers.names import SKIP
from .readers.sheet import LIST_MEANINGS, Sheet
from .table import WHITESPACE, Row, open_table

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".xyz", ".pts", ".dat", "")
_CHUNK = 10_000


def transform_table(
    source: Path,
    output: Path,
    mapping: Mapping,
    columns: Sequence[str],
    report: Callable[[float], None],
) -> list[str]:
    """`report` is told the share that is done. Returns what the user must know."""
    if output.suffix.lower() not in (*TEXT_ENDINGS, source.suffix.lower()):
        raise CoordfitError(tr("A text table stays one: let the output end in .csv or .txt."))
    require_distinct(output, [source])
    sheet = Sheet.of(open_table(source))
    sheet = sheet.assigned(columns or _meanings(sheet, mapping), LIST_MEANINGS, ("x", "y"))
    if mapping.needs_z and "z" not in sheet.meanings:
        raise CoordfitError(
            tr(
                "{name} has no column z, but this fit is 3D. Give heights, or fit in 2D.",
                name=source.name,
            )
        )
    size, done, rows = source.stat().st_size, 0, iter(sheet.rows)
    lines = sorted(
        {row.line: row for row in (*sheet.titles, *filter(None, [sheet.names]))}.values()
    )
    lines = [row for row in lines if row.line not in {c.line for c in sheet.table.comments}]
    with staged(output) as stand_in, stand_in.open("w", encoding="utf-8", newline="") as file:
        while (chunk := sheet.checked(islice(rows, _CHUNK))) or lines or sheet.table.comments:
            last = chunk[-1].line if chunk else np.inf
            comments = [row for row in sheet.table.comments if row.line < last]
            del sheet.table.comments[: len(comments)]
            for row in merge(lines, comments, _moved(sheet, chunk, mapping)):
                file.write(row.text.rstrip("\n") + "\n")
            lines, done = [], done + sum(len(row.text) for row in chunk)
            report(min(done / size, 1))
    guessed = [] if sheet.header or columns else [sheet.reading(tr("a table without names"))]
    return [*guessed, *sheet.table.notes]


def _meanings(sheet: Sheet, mapping: Mapping) -> list[str]:
    if sheet.header:
        side = "target_" if mapping.backwards else "source_"
        named = [meaning.removeprefix(side) for meaning in sheet.header.meanings]
        return [meaning if meaning in ("x", "y", "z") else SKIP for meaning in named]
    values, d = sample_values(sheet.head), mapping.dimension
    has_ids = values.shape[1] > 2 + mapping.needs_z and looks_like_ids(values[:, 0])
    return (["id"] * has_ids + list("xyz"[:d]) + [SKIP] * values.shape[1])[: values.shape[1]]


def _moved(sheet: Sheet, rows: list[Row], mapping: Mapping) -> Iterator[Row]:
    table, width = sheet.table, sheet.width
    columns = [sheet.meanings.index(a) for a in "xyz"[: mapping.dimension] if a in sheet.meanings]
    points = mapping(table.numbers(rows, columns))
    mark = "," if table.decimal_mark == "," else "."
    separator = table.separator
    for row, point in zip(rows, points.tolist()):
        cells = row.cells + [""] * (width - len(row.cells)) * (separator != WHITESPACE)
        for column, value in zip(columns, point):
            cells[column] = exact(value).replace(".", mark)
        if '"' in row.text:
            cells = [_quoted(cell, separator) for cell in cells]
        yield Row(row.line, cells, separator.join(cells))


def _quoted(cell: str, separator: str) -> str:
    needed = separator in cell or '"' in cell or cell.startswith(("#", "//"))
    return (
        '"' + cell.replace('"', '""') + '"'
        if needed or (separator == WHITESPACE and not cell)
        else cell
    )
