"""A table whose columns have meanings."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from ...core.errors import CoordfitError
from ...core.points.inputs import ROLES
from ...core.text import listing, tr
from ..text.spreadsheet import unguarded
from ..text.table import WHITESPACE, Row, Table, count_numbers
from .layouts import looks_like_ids, sample_values
from .names import SIDES, SKIP, Header, read_header

_OF_A_SIDE = ("x", "y", "z", "sigma", "sigma_x", "sigma_y", "sigma_z")
PAIR_MEANINGS = (SKIP, "id", *(f"{s}_{m}" for s in SIDES for m in _OF_A_SIDE), "role", "enable")
LIST_MEANINGS = (SKIP, "id", *_OF_A_SIDE, "covariance")
MOST_ROWS = 2_000_000
_HEAD = 200
_STATES = {
    **dict.fromkeys(("1", "true", "yes", "y", "on"), "control"),
    **dict.fromkeys(("0", "false", "no", "n"), "off"),
    **{role: role for role in ROLES},
    "": "control",
}


@dataclass(frozen=True)
class Sheet:
    table: Table
    titles: list[Row]
    names: Row | None  # the header, understood or not
    header: Header | None
    head: list[Row]  # the first rows of points
    rows: Iterable[Row]  # all of them; they can be read once
    meanings: Sequence[str] = ()

    @classmethod
    def of(cls, table: Table) -> Sheet:
        rest = iter(table.rows)
        head = [*table.above, *islice(rest, _HEAD)]
        above = len(table.above)
        if len(head) == above:
            raise CoordfitError(
                tr("{name} holds no points: no line has two numbers or more.", name=table.name)
            )
        # A title may hold numbers, and a header may be a comment.
        comments = [row for row in table.comments if row.line < head[above].line]
        for row in [*head[:above][::-1], *head[above : above + 5], *comments[::-1]]:
            names = _without_units(row, table)
            header = read_header(names.cells) if count_numbers(row.cells) < 2 else None
            as_wide = len(names.cells) == len(head[above].cells)
            if header and (row not in comments or (as_wide and not header.by_order)):
                titles = [r for r in head if r.line < row.line]
                if any(count_numbers(r.cells) >= len(names.cells) - 1 > 1 for r in titles):
                    raise table.refusal(
                        row, tr("the header stands below points. Move it to the top.")
                    )
                titles += [
                    r for r in head[:above] if r.line > row.line and not count_numbers(r.cells)
                ]
                head = [r for r in head if r.line > row.line and r not in titles]
                return cls(table, titles, names, header, head, chain(head, rest))
        width = sample_values(head[above:]).shape[1]
        while above and _is_faulty_point(head[above - 1].cells, width):
            above -= 1
        titles, head = head[:above], head[above:]
        unknown = titles.pop() if titles and len(titles[-1].cells) == width else None
        return cls(table, titles, unknown, None, head, chain(head, rest))

    @property
    def width(self) -> int:
        return len(self.names.cells) if self.names else int(sample_values(self.head).shape[1])

    def named_meanings(self) -> list[str]:
        """By the header. A column that it does not explain may still hold ids."""
        meanings = list(self.header.meanings) if self.header else []
        for column, name in enumerate(self.names.cells if self.names and meanings else []):
            if name.lower() == "status" and {row.cell(column) for row in self.head} <= {"0", "1"}:
                meanings[column] = "enable" if "source_x" in meanings else SKIP
        sample = sample_values(self.head).T if self.head else np.zeros((0, 0))
        for column, (meaning, values) in enumerate(zip(meanings, sample)):
            # Further right, only text is taken: whole numbers there may be anything.
            could_be = looks_like_ids(values) and (not column or np.isnan(values).all())
            distinct = len({row.cell(column) for row in self.head} - {""}) == len(self.head)
            if meaning == SKIP and "id" not in meanings and could_be and distinct:
                meanings[column] = "id"
        return meanings

    def notes(self) -> tuple[str, ...]:
        """The table's warnings so far, and what the header leaves open."""
        names = self.header.names.values() if self.header else []
        small = [n.spelling for n in names if n.is_sigma and {"mm", "cm"} & set(n.words)]
        text = tr(
            "{names} was taken in the coordinates' own unit. If that differs, convert it.",
            names=listing(small),
        )
        return (*self.table.notes, *([text] if small else []))

    def assigned(
        self, meanings: Sequence[str], allowed: Sequence[str], needed: Sequence[str]
    ) -> Sheet:
        meanings = [meaning.strip().lower() or SKIP for meaning in meanings]
        unknown = [meaning for meaning in meanings if meaning not in allowed]
        twice = [m for m in allowed if meanings.count(m) > 1 and m not in (SKIP, "covariance")]
        missing = [meaning for meaning in needed if meaning not in meanings]
        for faulty, text in (
            (unknown, tr("A column cannot be {faulty}. The choices are {choices}.")),
            (twice, tr("Several columns are {faulty}. Keep one, and mark the others with -.")),
            (missing, tr("No column is {faulty}. Assign the columns.")),
        ):
            if faulty:
                text = text.format(faulty=listing(faulty), choices=listing(allowed, 30))
                raise CoordfitError(f"{self.table.name}: {text}")
        return replace(self, meanings=meanings)

    def checked(self, rows: Iterable[Row]) -> list[Row]:
        """A row of another length would shift its values into the wrong columns."""
        rows, width = list(islice(rows, MOST_ROWS + 1)), self.width
        if len(rows) > MOST_ROWS:
            raise CoordfitError(
                tr(
                    "{name} has more than the limit of {most:,} points. Fit a part of them.",
                    name=self.table.name,
                    most=MOST_ROWS,
                )
            )
        # Only a separator keeps the place of an empty cell.
        fewest = width if self.table.separator == WHITESPACE and self.meanings[-1] != SKIP else 0
        most = np.inf if self.table.separator == WHITESPACE and self.meanings[-1] == SKIP else width
        for row in rows:
            remark = self.table.separator == WHITESPACE and not count_numbers(row.cells[width:][:1])
            if len(row.cells) < fewest or (len(row.cells) > most and not remark):
                problem = tr(
                    "{found} values, where the table has {width} columns. Correct the line, or "
                    "start it with # to skip it.",
                    found=len(row.cells),
                    width=width,
                )
                raise self.table.refusal(row, problem)
        return rows

    def numbers(self, rows: Sequence[Row]) -> dict[str, np.ndarray]:
        """By meaning, each (n, k). They are read together, as they share one decimal mark."""
        columns = [
            c for c, m in enumerate(self.meanings) if m not in (SKIP, "id", "role", "enable")
        ]
        meanings = np.array(self.meanings)[columns]
        values = self.table.numbers(rows, columns)
        return {meaning: values[:, meanings == meaning] for meaning in meanings.tolist()}

    def ids(self, rows: Sequence[Row]) -> list[str] | None:
        if "id" not in self.meanings:
            return None
        column = self.meanings.index("id")
        return [unguarded(row.cell(column)) for row in rows]

    def roles(self, rows: Sequence[Row]) -> list[str] | None:
        column = next((c for c, m in enumerate(self.meanings) if m in ("role", "enable")), None)
        if column is None:
            return None
        for row in rows:
            if row.cell(column).lower() not in _STATES:
                problem = tr(
                    "{text!r} is no state of a point. Give control, check or off; or 1 or 0.",
                    text=row.cell(column)[:40],
                )
                raise self.table.refusal(row, problem)
        return [_STATES[row.cell(column).lower()] for row in rows]

    def reading(self, kind: str) -> str:
        """How it was understood, in a sentence or two."""
        names = [self.names.cell(c) if self.names else "" for c in range(len(self.meanings))]
        columns = [
            meaning if name.lower() in (meaning, "") else f"{name} = {meaning}"
            for name, meaning in zip(names, self.meanings)
            if meaning != SKIP or not name
        ]
        text = tr(
            "{name}: {kind}, with the columns {columns}.",
            name=self.table.name,
            kind=kind,
            columns=", ".join(columns),
        )
        unused = [name for name, meaning in zip(names, self.meanings) if meaning == SKIP and name]
        if unused:
            text += " " + tr("Not used: {names}.", names=listing(unused))
        if self.titles:
            text += " " + tr(
                "Passed over as titles: lines {lines}.",
                lines=listing([row.line for row in self.titles]),
            )
        return text

    def ambiguity(self, layouts: Sequence[Sequence[str]], example: str) -> CoordfitError:
        cause = tr("neither their names nor their values tell what its columns are")
        if layouts:
            cause = tr(
                "its columns could be {layouts}", layouts=tr(" or ").join(map(",".join, layouts))
            )
        return CoordfitError(
            tr(
                "{name}: {cause}. Assign them, in the dialog's preview or as --columns {example}",
                name=self.table.name,
                cause=cause,
                example=",".join(layouts[0]) if layouts else example,
            )
        )


def _is_faulty_point(cells: list[str], width: int) -> bool:
    """Rather than a title: it holds a number, and is as wide as the points or ends early."""
    return (
        bool(count_numbers(cells) and len(cells) == width)
        or count_numbers(cells[1:]) == len(cells) - 1 > 0
    )


def _without_units(row: Row, table: Table) -> Row:
    """Where spaces separate, "x [m]" has fallen into two cells."""
    if table.separator != WHITESPACE:
        return row
    return row._replace(cells=[cell for cell in row.cells if not cell.startswith(("[", "("))])
