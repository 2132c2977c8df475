"""What the values in a table's first rows look like, column by column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..text.angles import HEMISPHERES, coordinate_readings, evident_value, read_angle
from ..text.cells import Row
from .names import SKIP, Name

ANGLE_PARTS = ("minutes", "seconds", "hemisphere")  # in columns of their own, beside the degrees
_LARGEST_SIGMA = 0.01  # of the points' extent


@dataclass(frozen=True)
class Sample:
    cells: list[list[str]]  # by column
    values: np.ndarray  # (rows, columns); NaN for text
    parts: dict[int, tuple[str, int]]  # of angles: by column, its meaning and that of its degrees

    @classmethod
    def of(cls, rows: Sequence[Row], width: int, names: Sequence[Name]) -> Sample:
        cells = [[row.cell(column) for row in rows] for column in range(width)]
        values = np.array([_values(each) for each in cells], float).reshape(width, len(rows)).T
        parts = _angle_parts(cells, values, names)
        for column, (_, degrees) in sorted(parts.items()):
            cells[degrees] = [f"{a} {b}" for a, b in zip(cells[degrees], cells[column])]
            values[:, column] = np.nan
        for _, degrees in parts.values():
            values[:, degrees] = [evident_value(_spelled(cell)) for cell in cells[degrees]]
        return cls(cells, values, parts)

    @property
    def numeric(self) -> list[int]:
        """The columns that hold mostly numbers. A lone one of angles rather holds times."""
        filled = [max(sum(map(bool, cells)), 1) for cells in self.cells]
        columns = np.flatnonzero(2 * np.isfinite(self.values).sum(axis=0) >= filled).tolist()
        angles = [column for column in columns if self.holds_angles(column)]
        return [column for column in columns if [column] != angles]

    def complete(self, columns: Sequence[int]) -> np.ndarray:
        """Of the rows that have a number in each of these."""
        values = self.values[:, list(columns)]
        return values[np.isfinite(values).all(axis=1)]

    def holds_angles(self, column: int) -> bool:
        return any(read_angle(_spelled(cell)) for cell in self._numbers_in(column))

    def axis_of(self, column: int) -> str:
        """x or y, if its hemisphere letters tell."""
        angles = (read_angle(_spelled(cell)) for cell in self._numbers_in(column))
        axes = {angle.axis for angle in angles if angle} - {""}
        return axes.pop() if len(axes) == 1 else ""

    def _numbers_in(self, column: int) -> list[str]:
        numbers = np.isfinite(self.values[:20, column])
        return [cell for cell, is_number in zip(self.cells[column], numbers) if is_number]

    def is_whole(self, column: int) -> bool:
        return not (self.complete([column]) % 1).any()

    def looks_like_ids(self, column: int) -> bool:
        """Text, or whole numbers that do not repeat."""
        values = self.complete([column])[:, 0]
        if column not in self.numeric:
            return True
        return self.is_whole(column) and len(set(values[values >= 0])) == len(values)

    def is_distinct(self, column: int) -> bool:
        return len(set(self.cells[column]) - {""}) == len(self.cells[column])

    def counts(self, column: int) -> bool:
        return len(self.values) > 2 and bool((np.diff(self.values[:, column]) == 1).all())

    def allows(self, column: int, meaning: str, plan: Sequence[int]) -> bool:
        """Whether its values could be flags, or the precision of the position in `plan`."""
        values, points = self.complete([column]), self.complete(plan)
        if not (len(values) and len(points)):
            return False
        small = _LARGEST_SIGMA * min(np.ptp(points.clip(-1e99, 1e99), axis=0).max(), 1e99)
        if meaning == "enable":
            return bool(np.isin(values, (0, 1)).all() and values.any())
        if meaning == "covariance":
            return bool(np.abs(values).max() <= small**2)
        return bool(values.any() and 0 <= values.min() <= values.max() <= small)

    def with_angle_parts(self, meanings: Sequence[str]) -> list[str]:
        """With the columns that complete the degrees of a coordinate."""
        meanings = list(meanings)
        for column, (part, degrees) in self.parts.items():
            if meanings[column] == SKIP and meanings[degrees][-1] in "xy":
                meanings[column] = part
        return meanings


def with_whole_angles(rows: Sequence[Row], meanings: Sequence[str]) -> Sequence[Row]:
    """With the parts of each angle gathered in the cell of its degrees."""
    axes = [c for c, m in enumerate(meanings) if m[-1] in "xy" and "sigma" not in m]
    parts = [column for column, meaning in enumerate(meanings) if meaning in ANGLE_PARTS]
    if not parts:
        return rows
    letters = [column for column in parts if meanings[column] == "hemisphere"]
    owners = _owners(parts, letters, axes)

    def gathered(row: Row) -> Row:
        cells = [row.cell(column) for column in range(len(meanings))]
        for column, degrees in owners.items():
            cells[degrees] = f"{cells[degrees]} {cells[column]}".strip()
        for degrees in set(owners.values()):
            cells[degrees] = _spelled(cells[degrees])
        return row._replace(cells=cells)

    return [gathered(row) for row in rows]


def _owners(parts: list[int], letters: list[int], axes: list[int]) -> dict[int, int]:
    """The column of degrees for each part, in the order to read them. Letters may come first."""
    leading = bool(letters) and all(c + 1 in axes for c in letters)
    owners = {}
    for column in sorted(parts, key=lambda column: (column in letters, column)):
        before = [axis for axis in axes if axis < column]
        owners[column] = column + 1 if leading and column in letters else max(before or axes[:1])
    return owners


def _spelled(gathered: str) -> str:
    """Degrees and minutes alone would be two numbers."""
    words = gathered.split()
    return ":".join(words) if len(words) == 2 and words[1][-1].isdigit() else gathered


def _values(cells: list[str]) -> list[float | None]:
    """Among angles, 52N is one too."""
    values = [evident_value(cell) for cell in cells]
    if None in values and any(v is not None and read_angle(c) for c, v in zip(cells, values)):
        return [next(iter(coordinate_readings(cell).values()), None) for cell in cells]
    return values


def _angle_parts(
    cells: list[list[str]], values: np.ndarray, names: Sequence[Name]
) -> dict[int, tuple[str, int]]:
    """Minutes and seconds by their names; hemispheres where one column has N or S, one E or W."""
    parts = {name.column: name.part for name in names if name.part in ANGLE_PARTS}
    small = [c for c, each in enumerate(values.T) if (np.abs(each) <= 360).any()]
    axes = [column for column in small if column not in parts]
    for column in sorted(parts):
        follows = column - 1 in (axes if parts[column] == "minutes" else parts)
        if not (follows and column in small):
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
