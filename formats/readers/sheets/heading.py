"""Telling a table's titles, its header and its first points apart."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

from ....core.text import tr
from ...text.cells import WHITESPACE, Row, count_numbers, is_number
from ...text.spacing import has_ids_of_two_words, with_id_joined
from ...text.table import Table
from .header import Header, read_header, stated_order, suggested_order
from .names import MARKS, Name, read_names, words_of
from .vocabulary import KINDS, letters


class Heading(NamedTuple):
    titles: list[Row]
    names: Row | None  # the header, understood or not
    header: Header | None
    points: list[Row]


def usual_width(rows: Sequence[Row]) -> int:
    counts = Counter(len(row.cells) for row in rows)
    return max(counts, key=lambda width: (counts[width], width), default=0)


def find_heading(table: Table, first: list[Row]) -> Heading:
    """`first` are the rows from the first one with numbers on."""
    head, above = [*table.above, *first], len(table.above)
    # A title may hold numbers, and a header may be a comment.
    comments = [row for row in table.comments if row.line < first[0].line]
    for row in [*table.above[::-1], *first[:5], *comments[::-1]]:
        if count_numbers(row.cells) >= 2:
            continue
        titles = [each for each in head if each.line < row.line]
        below = [each for each in head if each.line > row.line]
        units = [each for each in below if each in table.above and not count_numbers(each.cells)]
        points = below[len(units) :] if below[: len(units)] == units else below
        names = _in_columns(row, points) if table.separator == WHITESPACE else row
        header = read_header(names.cells)
        if not header or (row in comments and not _is_telling(header, names, first[0])):
            continue
        if any(count_numbers(title.cells) >= len(names.cells) - 1 > 1 for title in titles):
            raise table.refusal(row, tr("the header stands below points. Move it to the top."))
        names = _with_spanned_columns(names, header, points)
        upper = _upper_row(titles[-1], header, table) if titles and header.positions[1:] else []
        header = read_header(names.cells, upper)
        spelled = [own or other for own, other in zip(names.cells, chain(upper, repeat("")))]
        return Heading([*titles, *units], names._replace(cells=spelled), header, points)
    width = usual_width(first)
    while above and _is_faulty_point(head[above - 1].cells, width):
        above -= 1
    titles, points = head[:above], head[above:]
    is_named = titles and _could_be_names(titles[-1], points, table)
    return Heading(titles, titles.pop() if is_named else None, None, points)


def _with_spanned_columns(names: Row, header: Header, points: Sequence[Row]) -> Row:
    """In "Latitude,,,Longitude", the last name also stands for minutes and seconds."""
    if header.names[-1].family != "degrees" or all(names.cells[1:]):
        return names
    return names._replace(cells=names.cells + [""] * min(usual_width(points) - len(names.cells), 2))


def _is_telling(header: Header, names: Row, point: Row) -> bool:
    """Whether a comment is a header, and not a sentence that happens to name two axes."""
    if len(names.cells) != len(point.cells):
        return False
    two = header.positions[:2]
    return len(two) == 1 or bool(stated_order(*two) or suggested_order(*two))


def _could_be_names(row: Row, points: Sequence[Row], table: Table) -> bool:
    widths = {len(point.cells) for point in points}
    if table.separator == WHITESPACE:
        return len(row.cells) in widths or len(_at_wide_gaps(row)) in widths
    return len(row.cells) in widths or len(row.cells) >= max(usual_width(points), 3)


def _is_faulty_point(cells: list[str], width: int) -> bool:
    """Rather than a title: it holds a number, and is as wide as the points or ends early."""
    numbers = count_numbers(cells)
    return bool(numbers and len(cells) == width) or count_numbers(cells[1:]) == len(cells) - 1 > 0


def _upper_row(row: Row, header: Header, table: Table) -> list[str]:
    """Its cells, which may name the sides. Spaces keep no places, so there its order does."""
    if table.separator != WHITESPACE:
        return row.cells
    marks = [cell for cell in row.cells if {KINDS.get(w) for w in words_of(cell)} & set(MARKS)]
    if len(marks) != len(header.positions) or len(row.cells) > 2 * len(marks) + 1:
        return []
    places = {position.x.column: mark for position, mark in zip(header.positions, marks)}
    return [places.get(column, "") for column in range(len(header.names))]


def _in_columns(row: Row, points: Sequence[Row]) -> Row:
    """Where spaces separate, "Point ID" or "x [m]" has fallen into two cells."""
    words = [cell for cell in row.cells if not cell.startswith(("[", "("))]
    ways = [_at_wide_gaps(row), *_joined(read_names(words)), words]
    variants = [points]
    if has_ids_of_two_words(points, 0):
        variants.append([*map(with_id_joined, points)])
    suited = [(cells, rows) for rows in variants for cells in ways if _suits(cells, rows)]

    def flaws(cells: list[str], rows: Sequence[Row]) -> tuple[bool, int]:
        torn_off = sum(KINDS.get(letters(cell)) in MARKS for cell in cells)
        return len(cells) != usual_width(rows), torn_off

    return row._replace(cells=min(suited, key=lambda way: flaws(*way))[0] if suited else words)


def _at_wide_gaps(row: Row) -> list[str]:
    return re.split(r"\s{2,}|\t", row.text.strip().lstrip("#/ "))


def _joined(names: list[Name]) -> Iterator[list[str]]:
    """With the words of an id as one name; and then with other words before or after each axis."""
    cells = [name.spelling for name in names]
    if len(names) > 1 and names[0].is_id and read_names([" ".join(cells[:2])])[0].is_id:
        cells = [" ".join(cells[:2]), *cells[2:]]
    yield cells
    names = read_names(cells)
    for step in (1, -1):
        groups: list[list[Name]] = []
        for name in names[::step]:
            last = groups[-1][-1] if groups else None
            if last and name.axis and not (last.axis or last.is_id) and last.column:
                groups[-1].append(name)
            else:
                groups.append([name])
        yield [" ".join(name.spelling for name in group[::step]) for group in groups[::step]]


def _suits(cells: list[str], points: Sequence[Row]) -> bool:
    """Whether coordinates stand under the names of coordinates, and a name over every number."""
    header = read_header(cells)
    if not header:
        return False
    columns = [name.column for p in header.positions for name in p.names.values()]
    suited = [
        all(is_number(point.cell(column)) for column in columns)
        and not is_number(point.cell(len(cells)))
        for point in points[:20]
    ]
    is_one_name = all(sum(k.endswith(("_x", "_y")) for k in n.kinds) < 3 for n in header.names)
    return is_one_name and 2 * sum(suited) >= len(suited)
