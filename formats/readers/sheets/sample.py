"""What the values in a table's first rows look like, column by column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...text.angles import evident_value, likely_value, read_angle
from ...text.cells import Row
from .angle_columns import Parts, angle_parts, as_named, spelled
from .names import SKIP, Name

_LARGEST_SIGMA = 0.01  # of the points' extent


@dataclass(frozen=True)
class Sample:
    cells: list[list[str]]  # by column
    values: np.ndarray  # (rows, columns); NaN for text
    parts: Parts  # of angles

    @classmethod
    def of(cls, rows: Sequence[Row], width: int, names: Sequence[Name]) -> Sample:
        cells = [[row.cell(column) for row in rows] for column in range(width)]
        values = np.array([_values(each) for each in cells], float).reshape(width, len(rows)).T
        parts = angle_parts(cells, values, names)
        for column, (_, degrees) in sorted(parts.items()):
            cells[degrees] = [f"{a} {b}" for a, b in zip(cells[degrees], cells[column])]
            values[:, column] = np.nan
        for _, degrees in parts.values():
            cells[degrees] = [spelled(cell) for cell in cells[degrees]]
            values[:, degrees] = _angles(cells[degrees])
        for name in names:
            if name.hemisphere or name.is_packed:
                cells[name.column] = [as_named(cell, name) for cell in cells[name.column]]
                values[:, name.column] = _angles(cells[name.column])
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
        return any(read_angle(cell) for cell in self._numbers_in(column))

    def axis_of(self, column: int) -> str:
        """x or y, if its hemisphere letters tell."""
        angles = (read_angle(cell) for cell in self._numbers_in(column))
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


def _values(cells: list[str]) -> list[float | None]:
    """Among angles, 52N is one too."""
    values = [evident_value(cell) for cell in cells]
    if None in values and any(v is not None and read_angle(c) for c, v in zip(cells, values)):
        return _angles(cells)
    return values


def _angles(cells: list[str]) -> list[float | None]:
    return [likely_value(cell) for cell in cells]
