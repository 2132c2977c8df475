"""Text tables as people save or type them: any separator, decimal mark, comments and titles."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, product
from pathlib import Path

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from .angles import read_angle
from .cells import Row, count_numbers, separator_of, split
from .encoding import text_encoding, text_lines
from .numerals import readings

_SNIFFED_LINES, _SNIFFED_CELLS = 200, 1000
_COMMENT = re.compile(r"\s*(#|//)")
# Without content: empty cells, Excel's hint at the separator, or a ruled line.
_BLANK = re.compile(r'[\s,;|"\x1a]*$|\s*"?sep=.?"?\s*$|[\s|+:]*[-=_*─]{3}[-=_*─\s|+:]*$')
_LINES_IN_A_CELL = 20
_OPENS_A_CELL = re.compile(r'(^|[,;\t|])"(?:[^"]|"")*$')
_CLOSES_A_CELL = re.compile(r'(?:[^",;\t|]|""|[,;] )*"($|[,;\t|\r])')
_PLAIN = re.compile(r"[-+.0-9eE]*")
_SIZES = [re.compile(rf"-?{each}") for each in (r"\d{3}", r"\d\d?[.,]\d{3}", r"\d{3,}[.,]\d+")]
_LIKE_AN_ID = re.compile(r"\s*#(?!CRS:)\w")


@dataclass
class Table:
    """`rows` can be read once. `notes` say what was passed over."""

    name: str
    above: list[Row]  # what precedes the first row of numbers: titles, the header
    rows: Iterable[Row]
    comments: list[Row] = field(default_factory=list)
    separator: str = ","
    notes: list[str] = field(default_factory=list)
    decimal_mark: str | None = None  # once the numbers have shown it
    guessed_mark: str = ""  # says so, if no number has
    encoding: str = "utf-8"

    def refusal(self, row: Row, problem: str) -> CoordfitError:
        return CoordfitError(
            tr("{name}, line {line}: {problem}", name=self.name, line=row.line, problem=problem)
        )

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> np.ndarray:
        """(rows, columns), of numbers and angles. All else is refused with its line."""
        cells = [row.cell(column) for row in rows for column in columns]
        plain = self._plain_numbers(cells)
        if plain is None:
            return self._spelled_numbers(rows, columns, _may_group_thousands(cells))
        return plain.reshape(len(rows), len(columns))

    def _plain_numbers(self, cells: list[str]) -> np.ndarray | None:
        """The usual case, which is many times quicker."""
        joined = "".join(cells)
        if self.decimal_mark == "," or not _PLAIN.fullmatch(joined):
            return None
        try:
            values = np.array(cells, dtype=float)
        except ValueError:
            return None
        if not np.isfinite(values).all() or _may_group_thousands(cells):
            return None
        self.decimal_mark = "." if "." in joined else self.decimal_mark
        return values

    def _spelled_numbers(
        self, rows: Sequence[Row], columns: Sequence[int], look_grouped: bool
    ) -> np.ndarray:
        values, angles = np.empty((len(rows), len(columns))), {}
        marks, doubtful = {self.decimal_mark} - {None}, []
        for (i, row), (j, column) in product(enumerate(rows), enumerate(columns)):
            options = readings(row.cell(column))
            if not options and (angle := read_angle(row.cell(column))):
                values[i, j], angles[j] = angle.degrees, row
                continue
            if not options:
                raise self._not_a_number(row, column)
            if len(options) == 1:
                marks.update(options)
            elif options["."] != options[","]:
                doubtful.append((i, j))
            values[i, j] = next(iter(options.values()))
        unclear = [rows[i].cell(columns[j]) for i, j in doubtful]
        self._settle_decimal_mark(marks, unclear, look_grouped)
        for i, j in doubtful:
            values[i, j] = self._by_the_settled_mark(rows[i], columns[j])
        for j, row in angles.items():
            if np.abs(values[:, j]).max() > 360:  # so the column is not one of degrees
                raise self._not_a_number(row, columns[j])
        return values

    def _by_the_settled_mark(self, row: Row, column: int) -> float:
        if self.decimal_mark is None:
            problem = tr(
                "{text!r} is ambiguous, as the file has both decimal points and decimal commas. "
                "Use one of them throughout.",
                text=row.cell(column),
            )
            raise self.refusal(row, problem)
        return readings(row.cell(column))[self.decimal_mark]

    def _settle_decimal_mark(
        self, shown: set[str | None], doubtful: list[str], look_grouped: bool
    ) -> None:
        """By the marks that some cells have `shown`. In `doubtful` ones it may group thousands."""
        marks = shown or {mark for cell in doubtful for mark in ".," if mark in cell}
        # Semicolons separate where the comma is taken.
        is_unusual = marks == {","} and self.separator != ";"
        if not shown and len(marks) == 1 and (is_unusual or look_grouped):
            text = (
                tr("The comma in {example} was read as a decimal comma.")
                if "," in marks
                else tr("The point in {example} was read as a decimal point.")
            )
            self.guessed_mark = text.format(example=doubtful[0])
        self.decimal_mark = next(iter(marks)) if len(marks) == 1 else None

    def _not_a_number(self, row: Row, column: int) -> CoordfitError:
        if row.cell(column):
            problem = tr(
                "{text!r} in column {column} is not a number.",
                text=row.cell(column)[:40],
                column=column + 1,
            )
        else:
            problem = tr("column {column} is empty or missing.", column=column + 1)
        return self.refusal(
            row, problem + " " + tr("Correct the line, or start it with # to skip it.")
        )


def _may_group_thousands(cells: Sequence[str]) -> bool:
    """As in 850, 1.900 and 120, where only the small numbers would have decimals."""
    hundreds, thousands, decimals = (
        any(map(pattern.fullmatch, cells[:_SNIFFED_CELLS])) for pattern in _SIZES
    )
    return hundreds and thousands and not decimals


def open_table(path: Path) -> Table:
    encoding = text_encoding(path)
    lines = _records(enumerate(text_lines(path, encoding), 1))
    filled = ((number, line) for number, line in lines if not _BLANK.match(line))
    head = list(islice(filled, _SNIFFED_LINES))
    separator = separator_of([line for _, line in head if not _COMMENT.match(line)])
    table = Table(path.name, [], [], separator=separator, encoding=encoding)
    table.rows = _rows(table, chain(head, filled))
    return split_head(table)


def _records(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A spreadsheet's cell may hold line breaks, within its quotes."""
    for number, line in lines:
        parts = [(number, line)]
        if line.count('"') % 2 and _OPENS_A_CELL.search(line) and not _COMMENT.match(line):
            for part in islice(lines, _LINES_IN_A_CELL):
                parts.append(part)
                if part[1].count('"') % 2:
                    parts = (
                        [(number, "".join(text for _, text in parts))]
                        if _CLOSES_A_CELL.match(part[1])
                        else parts
                    )
                    break
        yield from parts


def split_head(table: Table) -> Table:
    """Move the rows before the first one with numbers to `above`."""
    rows = iter(table.rows)
    table.rows = []
    for row in rows:
        if count_numbers(row.cells) >= 2:
            table.rows = chain([row], rows)
            break
        table.above.append(row)
        if len(table.above) > _SNIFFED_LINES:
            break
    return table


def _rows(table: Table, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    like_points = []
    for number, line in lines:
        comment = _COMMENT.match(line)
        row = Row(number, split(line[comment.end() :] if comment else line, table.separator), line)
        if not comment:
            yield row
            continue
        if len(table.comments) < _SNIFFED_LINES:
            table.comments.append(row)
        if _LIKE_AN_ID.match(line) and count_numbers(row.cells[1:]) >= 2:
            like_points.append(number)
    if like_points:
        text = tr(
            "Skipped as comments, though they look like points: lines {lines}. Put an id that "
            "starts with # in quotes, or a space after the # of a comment.",
            lines=listing(like_points),
        )
        table.notes.append(text)
