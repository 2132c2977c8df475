"""Where spaces separate, an empty cell or a name of two words shifts all that follows it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import log1p
from statistics import median

from ...core.text import tr
from .angles import evident_value
from .cells import Row, is_number, spans

_WIDEST = 100
_TEXT_FOR_A_NUMBER = 100.0  # more unlike than any two numbers


class Spacing:
    """What the regular rows of a table look like, to place the cells of the others by."""

    def __init__(self, rows: Sequence[Row]) -> None:
        reaches = [_reach(row.cells) for row in rows]
        counts = Counter(reach for reach in reaches if reach > 1)
        self._reach = max(counts, key=lambda reach: (counts[reach], reach), default=0)
        regular = [row for row, reach in zip(rows, reaches) if reach == self._reach]
        self._typical = [_typical(regular, column) for column in range(self._reach)]
        places = zip(*(spans(row, self._reach) for row in regular))
        self._extents = [(min(each)[0], max(end for _, end in each)) for each in places]
        if any(left[1] >= right[0] for left, right in zip(self._extents, self._extents[1:])):
            self._extents = []

    def placed(self, row: Row) -> Row:
        """With its cells in the columns that they stand under, or with a fault."""
        cells = row.cells
        if len(cells) == self._reach or _reach(cells) in (self._reach, 0):
            return row
        by_position = self._by_position(row)
        if by_position and by_position[: len(cells)] != cells[: len(by_position)]:
            return row._replace(cells=by_position)
        if min(map(self._unlikeness, self._shifted(cells)), default=1e9) >= self._unlikeness(cells):
            return row
        fault = tr(
            "{found} values, which do not line up with those of the other lines. Write an empty "
            'cell as "", put a name with spaces in quotes, or start the line with # to skip it.',
            found=len(cells),
        )
        return row._replace(fault=fault)

    def _by_position(self, row: Row) -> list[str] | None:
        """None unless the table is aligned, and each number is flush with a column."""
        if not self._extents:
            return None
        cells, rest = [""] * self._reach, []
        starts: dict[int, int] = {}
        for cell, (start, end) in zip(row.cells, spans(row, _WIDEST)):
            flush = [c for c, (a, b) in enumerate(self._extents) if start == a or end == b]
            if start > self._extents[-1][1]:
                rest.append(cell)
            elif (column := self._column_of_words(start, end, cell, cells)) is not None:
                cells[column] = row.text[starts.setdefault(column, start) : end]
            elif len(flush) == 1 and not cells[flush[0]]:
                cells[flush[0]], starts[flush[0]] = cell, start
            else:
                return None
        return cells + rest

    def _column_of_words(self, start: int, end: int, cell: str, cells: list[str]) -> int | None:
        """The column of ids or text between whose neighbours this word stands."""
        for column, typical in enumerate(self._typical[:-1]):
            left = self._extents[column - 1][1] if column else -1
            is_text = not is_number(cells[column] or cell) and (typical is None or not column)
            if is_text and left < start and end < self._extents[column + 1][0]:
                return column
        return None

    def _shifted(self, cells: list[str]) -> list[list[str]]:
        """As the row would be if a cell were missing in its middle, or one too many."""
        missing = self._reach - _reach(cells)
        places = range(1, min(self._reach, len(cells)))
        if missing > 0:
            return [cells[:place] + [""] * missing + cells[place:] for place in places]
        return [cells[:place] + cells[place + n :] for place in places for n in {1, -missing}]

    def _unlikeness(self, cells: list[str]) -> float:
        total = 0.0
        for cell, typical in zip(cells, self._typical):
            if cell and typical is not None:
                value = evident_value(cell)
                total += _TEXT_FOR_A_NUMBER if value is None else log1p(abs(value - typical))
        return total


def has_ids_of_two_words(rows: Sequence[Row], width: int) -> bool:
    """As "GCP 1" in most rows, under a header of this `width`."""
    alike = [row for row in rows if row.cell(0).isalpha() and row.cell(1).isdecimal()]
    words, numbers = ({row.cell(column) for row in alike} for column in (0, 1))
    are_numbered = len(numbers) == len(alike) > max(len(words), len(rows) / 2)
    has_decimals = not all(row.cell(2).isdecimal() for row in alike)
    is_wider = any(len(row.cells) > width and is_number(row.cell(3)) for row in alike)
    return are_numbered and has_decimals and is_wider


def with_id_joined(row: Row) -> Row:
    if not (row.cell(0).isalpha() and row.cell(1).isdecimal()):
        return row
    (start, _), (_, end) = spans(row, 2)
    return row._replace(cells=[row.text[start:end], *row.cells[2:]])


def _reach(cells: list[str]) -> int:
    """How many cells there are up to the last number. Any words may follow."""
    columns = range(min(len(cells), _WIDEST), 0, -1)
    return next((column for column in columns if is_number(cells[column - 1])), 0)


def _typical(rows: Sequence[Row], column: int) -> float | None:
    values = [value for row in rows if (value := evident_value(row.cell(column))) is not None]
    return median(values) if 2 * len(values) > len(rows) else None
