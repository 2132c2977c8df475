"""A table of points, and its cells under the meanings of its columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

import numpy as np

from ....core.errors import CoordfitError
from ....core.points.inputs import ROLES
from ....core.text import listing, tr
from ...text.advice import advice_on_cells
from ...text.cells import WHITESPACE, Row, is_number
from ...text.numerals import readings
from ...text.spacing import Spacing, has_ids_of_two_words, with_id_joined
from ...text.spreadsheet import unguarded
from ...text.table import Table
from .angle_columns import ANGLE_PARTS, with_whole_angles
from .footers import without_footer
from .header import Header
from .heading import find_heading, usual_width
from .names import SIDES, SKIP, Name
from .sample import Sample
from .vocabulary import STATES, folded

_OF_A_SIDE = ("x", "y", "z", "sigma", "sigma_x", "sigma_y", "sigma_z")
_OF_THE_SIDES = [f"{side}_{meaning}" for side in SIDES for meaning in _OF_A_SIDE]
PAIR_MEANINGS = (SKIP, "id", *_OF_THE_SIDES, "group", "role", "enable", *ANGLE_PARTS)
LIST_MEANINGS = (SKIP, "id", *_OF_A_SIDE, "covariance", "group", *ANGLE_PARTS)
MOST_ROWS, MOST_COLUMNS = 2_000_000, 2000
_REPEATABLE = (SKIP, "covariance", *ANGLE_PARTS)
_HEAD = 200
_STATES = {**STATES, **{role: role for role in ROLES}, "": "control"}


@dataclass(frozen=True)
class Sheet:
    table: Table
    titles: list[Row]
    names: Row | None  # the header, understood or not
    header: Header | None
    head: list[Row]  # the first rows of points
    rows: Iterable[Row]  # all of them; they can be read once
    footer: list[Row]  # known once the rows are read
    meanings: Sequence[str] = ()

    @classmethod
    def of(cls, table: Table) -> Sheet:
        rest = iter(table.rows)
        first = list(islice(rest, _HEAD))
        _require_table(table, first)
        titles, names, header, points = find_heading(table, first)
        _require_table(table, points)
        rows: Iterable[Row] = chain(points, rest)
        if table.separator == WHITESPACE:
            rows = _in_columns(rows, points, header)
        footer: list[Row] = []
        rows = without_footer(rows, footer)
        head = list(islice(rows, _HEAD))
        return cls(table, titles, names, header, head, chain(head, rows), footer)

    @cached_property
    def width(self) -> int:
        if self.names and (self.header or self.table.separator != WHITESPACE):
            return len(self.names.cells)
        # A description may be missing in most rows; a number too many is a fault.
        usual = usual_width(self.head)
        described = (len(row.cells) for row in self.head if not is_number(row.cell(usual)))
        return max(described) if self.table.separator != WHITESPACE else usual

    @cached_property
    def sample(self) -> Sample:
        return Sample.of([row for row in self.head if not row.fault], self.width, self.understood)

    @property
    def understood(self) -> list[Name]:
        return self.header.names if self.header else []

    def assigned(self, meanings: Sequence[str], of_pairs: bool) -> Sheet:
        allowed = PAIR_MEANINGS if of_pairs else LIST_MEANINGS
        needed = [f"{side}_{axis}" for side in SIDES for axis in "xy"] if of_pairs else "xy"
        meanings = [meaning.strip().lower() or SKIP for meaning in meanings]
        unknown = [meaning for meaning in meanings if meaning not in allowed]
        twice = [m for m in allowed if meanings.count(m) > 1 and m not in _REPEATABLE]
        missing = [meaning for meaning in needed if meaning not in meanings]
        for faulty, text in (
            (unknown, tr("A column cannot be {faulty}. The choices are {choices}.")),
            (twice, tr("Several columns are {faulty}. Keep one, and mark the others with -.")),
            (missing, tr("No column is {faulty}. Assign the columns.")),
        ):
            if faulty:
                text = text.format(faulty=listing(faulty), choices=listing(allowed, 30))
                raise CoordfitError(f"{self.table.name}: {text}")
        # A hemisphere is never passed over: west would become east.
        meanings += [SKIP] * (self.width - len(meanings))
        return replace(self, meanings=self.sample.with_angle_parts(meanings))

    def checked(self, rows: Iterable[Row]) -> list[Row]:
        """A row of another length would shift its values into the wrong columns."""
        rows, width = list(islice(rows, MOST_ROWS + 1)), max(self.width, len(self.meanings))
        if len(rows) > MOST_ROWS:
            text = tr("{name} has more than the limit of {most:,} points. Fit a part of them.")
            raise CoordfitError(text.format(name=self.table.name, most=MOST_ROWS))
        is_spaced = self.table.separator == WHITESPACE
        needed = max(column for column, m in enumerate(self.meanings) if m != SKIP) + 1
        for row in rows:
            if row.fault:
                raise self.table.refusal(row, row.fault)
            # Only a separator keeps the place of an empty cell, and without one words may follow.
            too_few = is_spaced and len(row.cells) < needed
            too_many = len(row.cells) > width and (not is_spaced or self._overflows(row, needed))
            if too_few or too_many:
                problem = tr(
                    "{found} values, where the table has {width} columns. Correct the line, or "
                    "start it with # to skip it.",
                    found=len(row.cells),
                    width=width,
                )
                raise self.table.refusal(row, problem)
        return rows

    def _overflows(self, row: Row, needed: int) -> bool:
        """Whether a number follows the last column that is used, and is not meant to."""
        if needed == len(self.meanings):
            return is_number(row.cells[needed])
        is_headed = self.header is not None and usual_width(self.head) > self.width
        return is_headed and all(map(is_number, (row.cell(self.width - 1), row.cell(self.width))))

    def numbers(self, rows: Sequence[Row]) -> dict[str, np.ndarray]:
        """By meaning, each (n, k). They are read together, as they share one decimal mark."""
        no_numbers = (SKIP, "id", "group", "role", "enable", *ANGLE_PARTS)
        columns = [c for c, meaning in enumerate(self.meanings) if meaning not in no_numbers]
        meanings = np.array(self.meanings)[columns]
        values = self.values(rows, columns)
        return {meaning: values[:, meanings == meaning] for meaning in meanings.tolist()}

    def values(self, rows: Sequence[Row], columns: Sequence[int]) -> np.ndarray:
        return self.table.numbers(with_whole_angles(rows, self.meanings, self.understood), columns)

    def texts(self, rows: Sequence[Row], meaning: str) -> list[str] | None:
        """The ids or the groups, if it has them."""
        if meaning not in self.meanings:
            return None
        column = self.meanings.index(meaning)
        return [unguarded(row.cell(column)) for row in rows]

    def with_groups_in(self, name: str | None) -> Sheet:
        """Unchanged if no column that could hold them has this name."""
        titles = [folded(cell) for cell in self.names.cells] if self.names else []
        meanings = [SKIP if meaning == "group" else meaning for meaning in self.meanings]
        for column, (title, meaning) in enumerate(zip(titles, meanings)):
            if name and title == folded(name) and meaning == SKIP:
                meanings[column] = "group"
                return replace(self, meanings=meanings)
        return self

    def roles(self, rows: Sequence[Row]) -> list[str] | None:
        column = next((c for c, m in enumerate(self.meanings) if m in ("role", "enable")), None)
        return None if column is None else [self._role(row, row.cell(column)) for row in rows]

    def _role(self, row: Row, cell: str) -> str:
        role = _STATES.get(folded(cell))
        if role is None and (values := set(readings(cell).values()) & {0, 1}):
            role = "control" if values.pop() else "off"
        if role is None:
            problem = tr("{text!r} is no state of a point. Give control, check or off; or 1 or 0.")
            raise self.table.refusal(row, problem.format(text=cell[:40]))
        return role

    def title(self, column: int) -> str:
        """For messages."""
        name = self.names.cell(column) if self.names else ""
        return name or tr("column {number}", number=column + 1)

    def statement(self, kind: str) -> str:
        """How it was understood, in a sentence or two."""
        names = [self.names.cell(c) if self.names else "" for c in range(len(self.meanings))]
        columns = [
            meaning if name.lower() in (meaning, "") else f"{name} = {meaning}"
            for name, meaning in zip(names, self.meanings)
            if meaning != SKIP or not name
        ]
        text = tr("{name}: {kind}, with the columns {columns}.")
        sentences = [text.format(name=self.table.name, kind=kind, columns=", ".join(columns))]
        unused = [name for name, meaning in zip(names, self.meanings) if meaning == SKIP and name]
        if unused:
            sentences.append(tr("Not used: {names}.", names=listing(unused)))
        if self.titles:
            lines = listing([row.line for row in self.titles])
            sentences.append(tr("Passed over as titles: lines {lines}.", lines=lines))
        return " ".join(sentences)

    def footer_lines(self) -> str:
        """For messages: each with its first words."""
        starts = [" ".join(filter(None, row.cells))[:20] for row in self.footer]
        text = tr("line {line} ({start}…)")
        return listing([text.format(line=r.line, start=s) for r, s in zip(self.footer, starts)])


def _in_columns(rows: Iterable[Row], first: list[Row], header: Header | None) -> Iterable[Row]:
    if header and not header.names[0].axis and has_ids_of_two_words(first, len(header.names)):
        rows, first = map(with_id_joined, rows), list(map(with_id_joined, first))
    return map(Spacing(first).placed, rows)


def _require_table(table: Table, rows: Sequence[Row]) -> None:
    if not rows:
        text = tr("{name} holds no points: no line has two numbers or more.", name=table.name)
        raise CoordfitError(advice_on_cells(table.name, table.above) or text)
    for row in (*table.above, *rows):
        if len(row.cells) > MOST_COLUMNS:
            problem = tr("{count:,} values on one line. Give each point a line of its own.")
            raise table.refusal(row, problem.format(count=len(row.cells)))
