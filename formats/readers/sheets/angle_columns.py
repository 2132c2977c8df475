"""Angles that further columns, or their column's name, complete."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...text.angles import HEMISPHERES
from ...text.cells import Row
from .names import Name

ANGLE_PARTS = ("minutes", "seconds", "hemisphere")  # in columns of their own, beside the degrees
Parts = dict[int, tuple[str, int]]  # by column, its meaning and the column of its degrees
_PACKED = re.compile(r"([-+]?\d+)(?:[.,](\d*))?( ?[NSEW])?")


def with_whole_angles(
    rows: Sequence[Row], meanings: Sequence[str], names: Sequence[Name]
) -> Sequence[Row]:
    """With all that belongs to each angle gathered in the cell of its degrees."""
    axes = [c for c, m in enumerate(meanings) if m[-1] in "xy" and "sigma" not in m]
    parts = [column for column, meaning in enumerate(meanings) if meaning in ANGLE_PARTS]
    letters = [column for column in parts if meanings[column] == "hemisphere"]
    owners = _owners(parts, letters, axes)
    telling = [name for name in names if name.hemisphere or name.is_packed]
    if not (owners or telling):
        return rows

    def gathered(row: Row) -> Row:
        cells = [row.cell(column) for column in range(max(len(meanings), len(names)))]
        for column, degrees in owners.items():
            cells[degrees] = f"{cells[degrees]} {cells[column]}".strip()
        for degrees in set(owners.values()):
            cells[degrees] = spelled(cells[degrees])
        for name in telling:
            cells[name.column] = as_named(cells[name.column], name)
        return row._replace(cells=cells)

    return [gathered(row) for row in rows]


def as_named(cell: str, name: Name) -> str:
    """With what the name of its column says."""
    if name.is_packed and (packed := _PACKED.fullmatch(cell)):
        degrees, digits, letter = packed.groups("")
        digits = digits.ljust(5, "0")
        cell = f"{degrees}:{digits[:2]}:{digits[2:4]}.{digits[4:]}{letter}"
    is_open = name.hemisphere and cell and not set(cell) & set(HEMISPHERES)
    return f"{cell} {name.hemisphere}" if is_open else cell


def _owners(parts: list[int], letters: list[int], axes: list[int]) -> dict[int, int]:
    """The column of degrees for each part, in the order to read them. Letters may come first."""
    leading = bool(letters) and all(c + 1 in axes for c in letters)
    owners = {}
    for column in sorted(parts, key=lambda column: (column in letters, column)):
        before = [axis for axis in axes if axis < column]
        owners[column] = column + 1 if leading and column in letters else max(before or axes[:1])
    return owners


def spelled(gathered: str) -> str:
    """Degrees and minutes alone would be two numbers."""
    words = gathered.split()
    return ":".join(words) if len(words) == 2 and words[1][-1].isdigit() else gathered


def angle_parts(cells: list[list[str]], values: np.ndarray, names: Sequence[Name]) -> Parts:
    """Minutes and seconds by their names; hemispheres where one column has N or S, one E or W."""
    parts = {name.column: name.part for name in names if name.part in ANGLE_PARTS}
    small = [c for c, each in enumerate(values.T) if (np.abs(each) <= 360).any()]
    axes = [column for column in small if column not in parts]
    for column in sorted(parts):
        follows = column - 1 in (axes if parts[column] == "minutes" else parts)
        if not (follows and column in small) or np.nan_to_num(values[:, column - 1] % 1).any():
            del parts[column]
    sides = [{HEMISPHERES.get(cell.upper()) for cell in each if cell} for each in cells]
    beside = [c for c in range(len(cells)) if {c - 1, c + 1} & set(small)]
    letters = [column for column in beside if sides[column] in ({"x"}, {"y"})]
    is_named = any(name.family == "degrees" for name in names)
    if is_named or {"x", "y"} <= {axis for column in letters for axis in sides[column]}:
        parts.update(dict.fromkeys(letters, "hemisphere"))
    if names:
        axes = [column for column in axes if names[column].axis in ("x", "y")]
    letters = [column for column in letters if column in parts]
    owners = _owners(list(parts), letters, axes) if axes else {}
    return {column: (parts[column], degrees) for column, degrees in owners.items()}
