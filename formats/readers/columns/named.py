"""The readings that a header proposes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ....core.points.inputs import ROLES
from ....core.text import listing, tr
from ..sheets.header import Position
from ..sheets.names import SIDES, SKIP, Name
from ..sheets.sheet import Sheet
from ..sheets.vocabulary import FLAGS, STATES, folded, letters
from .weighing import Reading


def named_positions(sheet: Sheet) -> list[Position]:
    """A name counts for nothing if its column holds text, unless there is no other."""
    named, numeric = sheet.header.positions if sheet.header else [], set(sheet.sample.numeric)
    filled = [each for each in named if numeric.issuperset(each.plan)]
    return filled if len(filled) > 1 or len(named) > 2 else named


def named_reading(
    sheet: Sheet, positions: Mapping[str, Position], ids: int | None = None
) -> Reading:
    """`positions` are by the prefix of their meanings; the target's comes last."""
    taken = {
        prefix + meaning: name
        for prefix, position in positions.items()
        for meaning, name in position.names.items()
    }
    taken = {**_loose_sigmas(sheet, [*positions][-1]), **taken}
    terse = [name.column for name in taken.values() if name.is_terse_sigma]
    if (np.nan_to_num(sheet.sample.values[:, terse]) < 0).any():
        taken = {meaning: name for meaning, name in taken.items() if name.column not in terse}
    lone = _sigmas_of_some_axes(taken, list(positions))
    taken = {meaning: name for meaning, name in taken.items() if name not in lone}
    meanings = [SKIP] * len(sheet.understood)
    for meaning, name in taken.items():
        meanings[name.column] = meaning
    meanings = sheet.sample.with_angle_parts(meanings)
    if len(positions) == 2:
        meanings = _with_state(sheet, meanings)
    for column in (ids, *id_columns(sheet), _unnamed_ids(sheet, meanings)):
        if column is not None and meanings[column] == SKIP:
            meanings[column] = "id"
            break
    text = tr("{name}: {columns} was not used, as the other axes have no standard deviation.")
    unused = text.format(name=sheet.table.name, columns=listing([n.spelling for n in lone]))
    return Reading((tuple(meanings),)).doubted(*_doubts(sheet, taken), unused if lone else "")


def _sigmas_of_some_axes(taken: Mapping[str, Name], prefixes: list[str]) -> list[Name]:
    """As a height's accuracy, where the position has none."""
    lone: list[Name] = []
    for prefix in prefixes:
        named = {a: taken[key] for a in "xyz" if (key := f"{prefix}sigma_{a}") in taken}
        if not {"x", "y"} <= named.keys() and f"{prefix}sigma" not in taken:
            lone += named.values()
    return lone


def rivals_of(name: Name, sheet: Sheet) -> list[str]:
    """Other columns with the same claim, that belong to no position."""

    def claim(each: Name) -> tuple[object, ...]:
        return each.axis, each.family, each.part, each.qualifiers, "z" in each.words

    numeric = sheet.sample.numeric
    free = [each for each in _unbound(sheet) if each != name and each.column in numeric]
    is_first_id = sheet.sample.looks_like_ids(0)  # as under N, for number
    return [n.spelling for n in free if claim(n) == claim(name) and (n.column or not is_first_id)]


def _unbound(sheet: Sheet) -> list[Name]:
    bound = {name.column for each in named_positions(sheet) for name in each.names.values()}
    return [name for name in sheet.header.names if name.column not in bound] if sheet.header else []


def _loose_sigmas(sheet: Sheet, prefix: str) -> dict[str, Name]:
    """One that names no side is taken for the target's."""
    loose = [name for name in _unbound(sheet) if name.part == "sigma"]
    sides = {side: f"{side}_" for side in SIDES if prefix}
    return {f"{sides.get(n.mark, prefix)}sigma_{n.axis}".rstrip("_"): n for n in loose[::-1]}


def _with_state(sheet: Sheet, meanings: list[str]) -> list[str]:
    """With the column that says which points are used. Roles tell by their values too."""
    found = {}
    for name in sheet.understood[::-1]:
        text, cells = letters(name.spelling), set(map(folded, sheet.sample.cells[name.column]))
        if meanings[name.column] != SKIP:
            continue
        if text == "role" or ("check" in cells and cells <= set(ROLES)):
            found["role"] = name.column
        elif FLAGS.get(text) == "certain" or (text in FLAGS and cells <= STATES.keys()):
            found["enable"] = name.column
    by_column = {column: meaning for meaning, column in found.items()}
    return [by_column.get(column, meaning) for column, meaning in enumerate(meanings)]


def id_columns(sheet: Sheet) -> list[int]:
    """Those that are named as such, the likeliest first."""
    named = [name for name in _unbound(sheet) if name.is_id]
    named.sort(key=lambda name: not letters(name.spelling).endswith("id"))
    return [name.column for name in named]


def _unnamed_ids(sheet: Sheet, meanings: list[str]) -> int | None:
    """A column that the header does not explain may still hold ids."""
    sample = sheet.sample
    for column in (c for c, meaning in enumerate(meanings) if meaning == SKIP):
        # Further right, only text is taken: whole numbers there may be anything.
        could_be = column not in sample.numeric or (not column and sample.looks_like_ids(column))
        if could_be and sample.is_distinct(column):
            return column
    return None


def _doubts(sheet: Sheet, taken: dict[str, Name]) -> list[str]:
    doubts = []
    for meaning, name in taken.items():
        if rivals := rivals_of(name, sheet):
            text = tr("{name}: {taken} was taken as {meaning}, but so could {rivals} be.")
            values = {"taken": name.spelling, "meaning": meaning, "rivals": listing(rivals)}
            doubts.append(text.format(name=sheet.table.name, **values))
    small = [n.spelling for n in taken.values() if n.part and {"mm", "cm"} & set(n.words)]
    if small:
        text = tr("{names} was taken in the coordinates' own unit. If that differs, convert it.")
        doubts.append(text.format(names=listing(small)))
    for name in sheet.understood:
        if name.kinds == ["weight"] and len(np.unique(sheet.sample.complete([name.column]))) > 1:
            text = tr("{name}: {column} was not used. To weigh the points, give each a sigma.")
            doubts.append(text.format(name=sheet.table.name, column=name.spelling))
    return doubts
