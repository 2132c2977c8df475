"""Applying a fit to a text table, a few rows at a time. All other columns stay as they are."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import merge
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.mapping import Mapping
from ..files import require_distinct, staged
from ..readers.layouts import looks_like_ids, sample_values
from ..readers.names import SKIP
from ..readers.sheet import LIST_MEANINGS, Sheet
from ..text.numerals import readings
from ..text.table import WHITESPACE, Row, open_table

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".xyz", ".pts", ".dat", "")
_CHUNK = 10_000
_FAR = 10  # times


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
    # A header that is a comment is written with the comments.
    lines = sorted(
        row for row in (*sheet.titles, sheet.names) if row and row not in sheet.table.comments
    )
    move, notices = _way(sheet, mapping)
    if not (columns or _is_plain(sheet)):
        notices.append(sheet.reading(tr("a table")))
    with staged(output) as stand_in, stand_in.open("w", encoding="utf-8", newline="") as file:
        while (chunk := sheet.checked(islice(rows, _CHUNK))) or lines or sheet.table.comments:
            last = chunk[-1].line if chunk else np.inf
            comments = [row for row in sheet.table.comments if row.line < last]
            del sheet.table.comments[: len(comments)]
            for row in merge(lines, comments, _moved(sheet, chunk, move, mapping.dimension)):
                file.write(row.text.rstrip("\n") + "\n")
            lines, done = [], done + sum(len(row.text) for row in chunk)
            report(min(done / size, 1))
    return [*notices, *sheet.table.notes]


def _meanings(sheet: Sheet, mapping: Mapping) -> list[str]:
    header, example = sheet.header, "id,x,y" + ",z" * mapping.needs_z
    if (sheet.names and not header) or (header and header.by_order):
        raise sheet.ambiguity([], example)
    if header:
        side = "target_" if mapping.backwards else "source_"
        named = [meaning.removeprefix(side) for meaning in header.meanings]
        return [meaning if meaning in ("x", "y", "z") else SKIP for meaning in named]
    values = sample_values(sheet.head)
    width, axes = values.shape[1], list("xyz"[: mapping.dimension])
    layouts = [([*ids, *axes] + [SKIP] * width)[:width] for ids in ([], ["id"])]
    has_ids = _starts_with_ids(values, mapping)
    if has_ids is None:
        raise sheet.ambiguity(layouts, example)
    return layouts[has_ids]


def _starts_with_ids(values: np.ndarray, mapping: Mapping) -> bool | None:
    """Of a table without a header; None if its values leave that open."""
    if np.isnan(values[:, 0]).mean() > 0.5:
        return True
    values = values[np.isfinite(values[:, :3]).all(axis=1)]
    if (
        not len(values)
        or np.isfinite(values).all(axis=0)[: 3 + mapping.needs_z].sum() < 3 + mapping.needs_z
    ):
        return False
    # Read the wrong way, the points usually lie far from the control points.
    centre = mapping.systems.source_from_fit(mapping.centre[None])
    centre = (mapping.inverse()(centre) if mapping.backwards else centre)[0, :2]
    bare, numbered = (
        np.median(np.hypot(*(values[:, i : i + 2] - centre).T)) + 1e-9 for i in (0, 1)
    )
    if max(bare, numbered) > _FAR * min(bare, numbered):
        return bool(numbered < bare)
    if (values[:, 0] % 1).any():
        return False
    return (
        True
        if (values[:, 1] % 1).any() or (len(values) > 2 and looks_like_ids(values[:, 0]))
        else None
    )


def _is_plain(sheet: Sheet) -> bool:
    """Whether its header leaves no doubt about the columns that are moved."""
    names = sheet.header.names if sheet.header else {}
    one_position = "x" in names and not any(name.is_doubtful for name in names.values())
    return one_position or ("source_x" in names and bool(names["source_x"].side))


def _way(sheet: Sheet, mapping: Mapping) -> tuple[Callable[[np.ndarray], np.ndarray], list[str]]:
    """A fit holds pixels as (column, -row), and a table may count its rows downward."""
    if mapping.systems.source_space != "pixel":
        return mapping, []
    if mapping.backwards:
        return mapping, [tr("The pixel positions are written as (column, -row).")]
    rows = sample_values(sheet.head)[:, sheet.meanings.index("y") :][:, :1]
    if (rows < 0).any() or not (rows > 0).any():
        return mapping, []
    flip = np.array((1, -1, 1))
    notice = tr("The fit starts from pixels, so y was taken as the row, counted downward.")
    return lambda points: mapping(points * flip[: points.shape[1]]), [notice]


def _moved(
    sheet: Sheet, rows: list[Row], move: Callable[[np.ndarray], np.ndarray], dimension: int
) -> Iterator[Row]:
    table, width, separator = sheet.table, sheet.width, sheet.table.separator
    columns = [sheet.meanings.index(axis) for axis in "xyz"[:dimension] if axis in sheet.meanings]
    points = move(table.numbers(rows, columns))
    commas = any(readings(cell).keys() == {","} for row in sheet.head for cell in row.cells)
    mark = table.decimal_mark or ("," if commas else ".")
    for row, point in zip(rows, points.tolist()):
        cells = row.cells + [""] * (width - len(row.cells)) * (separator != WHITESPACE)
        for column, value in zip(columns, point):
            cells[column] = exact(value).replace(".", mark)
        if '"' in row.text or mark == separator:
            cells = [_quoted(cell, separator) for cell in cells]
        yield Row(row.line, cells, separator.join(cells))


def _quoted(cell: str, separator: str) -> str:
    needed = {separator, '"', "\n"} & set(cell) or cell.startswith(("#", "//"))
    blank = separator == WHITESPACE and not cell
    return '"' + cell.replace('"', '""') + '"' if needed or blank else cell
