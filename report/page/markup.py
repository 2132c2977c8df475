"""Text and tables as HTML that a browser and Qt both print. All text is escaped here."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple
from unicodedata import east_asian_width

from ..style import Column, Figure

_PAGE_WIDTH, _PADDING = 71.0, 0.75  # in em of the tables' font: see report.css
_LONGEST_UNBROKEN = 45.0  # em; a longer text must wrap, or it would leave the page
_MANY_ROWS = 60
FEW_ROWS = 16  # such a table stays on one page


class Printed(NamedTuple):
    """A column of a table, in text."""

    heading: tuple[str, ...]  # its lines
    cells: list[str]
    kind: str
    width: float  # em

    @classmethod
    def of(cls, column: Column, rows: Iterable[int] | None = None) -> Printed:
        name, bracket, unit = column.title.rpartition(" (")
        heading = (name, "(" + unit) if bracket else (column.title,)
        cells = list(map(column.text, range(len(column.values)) if rows is None else rows))
        width = max([*(1.15 * _width(line) for line in heading), *map(_width, set(cells))])
        kind = "long" if width > _LONGEST_UNBROKEN else "number" if column.numeric else "text"
        padding = _PADDING
        if kind == "text" and column.key != "id":  # or it would touch the number before it
            kind, padding = "text spaced", 2 * _PADDING
        return cls(heading, cells, kind, min(width, _LONGEST_UNBROKEN) + padding)


def tag(name: str, text: str, kind: str = "") -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{name}{attribute}>{escape(text)}</{name}>"


def labelled(rows: Iterable[tuple[str, str]]) -> str:
    """Each row is a label, and HTML. Neighbours with one label are joined."""
    lines = (
        f'<tr><td class="label" width="23%">{escape(label)}</td>'
        f'<td class="said">{" ".join(markup for _, markup in alike)}</td></tr>'
        for label, alike in groupby(rows, itemgetter(0))
    )
    return f'<table class="figures" cellspacing="0" width="100%">{"".join(lines)}</table>'


def figure_table(figures: Iterable[Figure], ids: Sequence[str] = ()) -> str:
    return labelled((figure.label, prose(figure.text, ids)) for figure in figures)


def prose(text: str, ids: Sequence[str]) -> str:
    """Running text, in which no line ends inside one of the `ids`."""
    breakable = [name for name in ids if name in text and re.search(r"[^\w.]", name)]
    if not breakable:
        return escape(text)
    names = "|".join(map(re.escape, sorted(breakable, key=len, reverse=True)))
    pieces = re.split(rf"(?<![\w.])({names})(?!\w)", text)
    return "".join(
        tag("span", piece, "id") if place % 2 else escape(piece)
        for place, piece in enumerate(pieces)
    )


def fits_across(columns: Iterable[Printed]) -> bool:
    return sum(column.width for column in columns) <= _PAGE_WIDTH


def tables(columns: Sequence[Column], rows: Sequence[int] | None = None) -> str:
    return "\n".join(map(table, parts([Printed.of(column, rows) for column in columns])))


def parts(columns: Sequence[Printed]) -> list[list[Printed]]:
    """As few tables as fit across the page, each with the first column."""
    first, second, *others = columns
    groups = [[first, second]]
    for column in others:
        if fits_across([*groups[-1], column]):
            groups[-1].append(column)
        else:
            groups.append([first, column])
    return groups


def side_by_side(columns: Sequence[Printed]) -> list[Printed]:
    """A long and narrow table, cut into lengths that stand beside each other."""
    count, lengths = len(columns[0].cells), int(_PAGE_WIDTH / (sum(c.width for c in columns) + 1))
    if count < _MANY_ROWS or lengths < 2:
        return list(columns)
    height = math.ceil(count / lengths)
    return [
        column._replace(
            cells=(column.cells + [""] * lengths)[start : start + height],
            kind=column.kind + " next" * (start > 0 and column is columns[0]),
        )
        for start in range(0, count, height)
        for column in columns
    ]


def table(columns: Sequence[Printed]) -> str:
    head = "".join(
        f'<th class="{column.kind}">{"<br>".join(map(escape, column.heading))}</th>'
        for column in columns
    )
    body = [
        f'<tr class="{"odd" if index % 2 else "even"}">'
        + "".join(tag("td", cell, column.kind) for column, cell in zip(columns, cells))
        + "</tr>"
        for index, cells in enumerate(zip(*(column.cells for column in columns)))
    ]
    kind = "short" if len(body) < FEW_ROWS else "tall"
    start = f'<table class="{kind}" cellspacing="0" width="100%"><thead><tr>{head}</tr></thead>'
    return "\n".join([start, *body, "</table>"]) if body else ""


def _width(text: str) -> float:
    """In em, of a font as wide as DejaVu Sans or Verdana."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;-()/ijlt":
        return 0.38
    if letter in "mwMW@%&—" or east_asian_width(letter) in "WF":
        return 1.0
    return 0.64 if letter.isdigit() or (letter.isascii() and letter.islower()) else 0.8
