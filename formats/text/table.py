"""Text tables as people save or type them: any separator, decimal mark, comments and titles."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from .encoding import FALLBACK_ENCODING, text_encoding, text_lines
from .numerals import readings

WHITESPACE = " "
_SNIFFED_LINES = 200
_COMMENT = re.compile(r"\s*(#|//)")
_BLANK = re.compile(r'[\s,;|"\x1a]*$|\s*"?sep=.?"?\s*$')
_LINES_IN_A_CELL = 20
_OPENS_A_CELL = re.compile(r'(^|[,;\t|])"(?:[^"]|"")*$')
_CLOSES_A_CELL = re.compile(r'(?:[^",;\t|]|""|[,;] )*"($|[,;\t|])')
_PLAIN = re.compile(r"[-+.0-9eE]*")
_WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t\n]+)')


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""  # as it stands in the file

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Table:
    """`rows` can be read once. `notes` say what was assumed or passed over."""

    name: str
    above: list[Row]  # what precedes the first row of numbers: titles, the header
    rows: Iterable[Row]
    comments: list[Row] = field(default_factory=list)
    separator: str = ","
    notes: list[str] = field(default_factory=list)
    decimal_mark: str | None = None  # once the numbers have shown it

    def refusal(self, row: Row, problem: str) -> CoordfitError:
        return CoordfitError(
            tr("{name}, line {line}: {problem}", name=self.name, line=row.line, problem=problem)
        )

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> np.ndarray:
        """(rows, columns). What is no number is refused with its line."""
        cells = [row.cell(column) for row in rows for column in columns]
        if self.decimal_mark != "," and _PLAIN.fullmatch(joined := "".join(cells)):
            with suppress(ValueError):  # the usual case, many times quicker
                values = np.array(cells, dtype=float).reshape(len(rows), len(columns))
                if np.isfinite(values).all():
                    self.decimal_mark = "." if "." in joined else self.decimal_mark
                    return values
        values = np.empty((len(rows), len(columns)))
        marks, doubtful = {self.decimal_mark} - {None}, []
        for i, row in enumerate(rows):
            for j, column in enumerate(columns):
                options = readings(row.cell(column))
                if not options:
                    raise self._not_a_number(row, column)
                if len(options) == 1:
                    marks.update(options)
                elif options["."] != options[","]:
                    doubtful.append((i, j, options))
                values[i, j] = next(iter(options.values()))
        if doubtful and not marks:
            marks = {
                mark for i, j, _ in doubtful for mark in ".," if mark in rows[i].cell(columns[j])
            }
            if marks == {","}:
                example = rows[doubtful[0][0]].cell(columns[doubtful[0][1]])
                self.notes.append(
                    tr("The comma in {example} was read as a decimal comma.", example=example)
                )
        self.decimal_mark = next(iter(marks)) if len(marks) == 1 else None
        for i, j, options in doubtful:
            if self.decimal_mark is None:
                problem = tr(
                    "{text!r} is ambiguous, as the file has both decimal points and decimal "
                    "commas. Use one of them throughout.",
                    text=rows[i].cell(columns[j]),
                )
                raise self.refusal(rows[i], problem)
            values[i, j] = options[self.decimal_mark]
        return values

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


def open_table(path: Path) -> Table:
    encoding = text_encoding(path)
    lines = _records(enumerate(text_lines(path, encoding), 1))
    filled = ((number, line) for number, line in lines if not _BLANK.match(line))
    head = list(islice(filled, _SNIFFED_LINES))
    table = Table(
        path.name,
        [],
        [],
        separator=_separator([line for _, line in head if not _COMMENT.match(line)]),
    )
    if encoding == FALLBACK_ENCODING:
        table.notes.append(tr("{name} is not UTF-8, and was read as Windows-1252.", name=path.name))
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


def count_numbers(cells: Iterable[str]) -> int:
    return sum(bool(readings(cell)) for cell in cells)


def _rows(table: Table, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
    numeric_comments = []
    for number, line in lines:
        comment = _COMMENT.match(line)
        row = Row(number, _split(line[comment.end() :] if comment else line, table.separator), line)
        if not comment:
            yield row
            continue
        table.comments.append(row)
        like_a_point = len(row.cells) - 1 if line[comment.end() :].startswith(" ") else 0
        if count_numbers(row.cells) >= max(2, like_a_point):
            numeric_comments.append(number)
    if numeric_comments:  # an id may start with '#'
        table.notes.append(
            tr(
                "Skipped as comments, though they hold numbers: lines {lines}.",
                lines=listing(numeric_comments),
            )
        )


def _split(line: str, separator: str) -> list[str]:
    line = line.rstrip("\x1a\n")
    if separator == WHITESPACE and line.isascii() and '"' not in line:
        return line.split()
    if separator == WHITESPACE:
        return [quoted.replace('""', '"') or plain for quoted, plain in _WORD.findall(line)]
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(lines: Sequence[str]) -> str:
    """By the lines' votes. Commas and spaces also occur inside numbers, so they come last."""
    votes: Counter[str] = Counter()
    for line in lines:
        shares = {}
        for separator in ("\t", ";", "|", WHITESPACE, ","):
            cells = _split(line, separator)
            if count_numbers(cells) >= 2:
                shares[separator] = count_numbers(cells) / len(cells) + (separator in "\t;|")
        if shares:
            votes[max(shares, key=shares.__getitem__)] += 1
    return votes.most_common(1)[0][0] if votes else ","
