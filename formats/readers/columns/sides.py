"""The source and the target of a table's first rows, as one reading has them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.errors import CoordfitError
from ....job.crs.area import outside_area
from ....job.crs.properties import is_geographic
from ..sheets.header import Position
from ..sheets.sheet import Sheet
from .weighing import Meanings, Reading

_FAR_FROM_THE_ORIGIN = 1e5  # as on a national grid, and hardly on a plan or a scan
_FINE_DECIMALS = re.compile(r"[.,]\d{4}")


@dataclass(frozen=True)
class Side:
    sheet: Sheet
    meanings: Meanings
    prefix: str = ""  # of its meanings, in a table of pairs
    crs: str | None = None

    @property
    def columns(self) -> list[int]:
        """Of x, y, and any z."""
        wanted = [self.prefix + axis for axis in "xyz"]
        return [self.meanings.index(meaning) for meaning in wanted if meaning in self.meanings]

    @property
    def plan(self) -> np.ndarray:
        return self.sheet.sample.complete(self.columns[:2])

    @property
    def position(self) -> Position | None:
        """As the header names it."""
        named = self.sheet.header.positions if self.sheet.header else []
        return next((each for each in named if set(each.plan) == set(self.columns[:2])), None)

    @property
    def says_degrees(self) -> bool:
        """By its names, or by the way its values are written."""
        if self.position and self.position.is_in_degrees:
            return True
        sample = self.sheet.sample
        return any(sample.holds_angles(c) for c in self.columns[:2] if c < len(sample.cells))

    @property
    def is_on_the_globe(self) -> bool:
        """Whether it looks like degrees or a national grid, rather than a plan or a scan."""
        plan = self.plan
        if self.says_degrees or not len(plan):
            return self.says_degrees
        cells = self.sheet.sample.cells[self.columns[0]]
        is_small = np.abs(plan).max() <= 180 and np.ptp(plan, axis=0).max() < 5
        like_degrees = is_small and any(map(_FINE_DECIMALS.search, cells))
        return bool(like_degrees or np.abs(plan[0]).max() >= _FAR_FROM_THE_ORIGIN)

    def lies_in_its_crs(self, swapped: bool = False) -> bool:
        """True if it has none."""
        plan = self.plan[:, ::-1] if swapped else self.plan
        try:
            if self.says_degrees and self.crs and not is_geographic(self.crs):
                return False
            return not len(plan) or bool(outside_area(plan, self.crs).mean() < 0.5)
        except CoordfitError:  # an unknown CRS is told of elsewhere
            return True

    def swapped(self) -> Meanings:
        """With east and north exchanged, in the precision too."""
        other = {
            f"{self.prefix}{kind}{a}": f"{self.prefix}{kind}{b}"
            for kind in ("", "sigma_")
            for a, b in ("xy", "yx")
        }
        return tuple(other.get(meaning, meaning) for meaning in self.meanings)


class Input(NamedTuple):
    """A table of pairs, or two lists; and the source's and the target's CRS."""

    sheets: Sequence[Sheet]
    crs: Sequence[str | None]

    @property
    def names(self) -> list[str]:
        return [sheet.table.name for sheet in self.sheets]

    def sides(self, reading: Reading) -> tuple[Side, Side]:
        prefixes = ("source_", "target_") if len(self.sheets) == 1 else ("", "")
        return (
            Side(self.sheets[0], reading.tables[0], prefixes[0], self.crs[0]),
            Side(self.sheets[-1], reading.tables[-1], prefixes[1], self.crs[1]),
        )

    def pairs(self, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        """Those that are complete: with heights if both sides have them."""
        sides = self.sides(reading)
        d = min(len(side.columns) for side in sides)
        source, target = (side.sheet.sample.values[:, side.columns[:d]] for side in sides)
        if len(self.sheets) == 2:
            rows = [_rows_by_id(side) for side in sides]
            shared = [key for key in rows[0] if key in rows[1]]
            source, target = (
                values[[own[key] for key in shared]] for values, own in zip((source, target), rows)
            )
        usable = (np.abs(np.hstack([source, target])) < 1e99).all(axis=1)
        return source[usable], target[usable]


def id_key(cell: str) -> str:
    return cell.casefold().lstrip("0")


def _rows_by_id(side: Side) -> dict[str, int]:
    sample = side.sheet.sample
    if "id" not in side.meanings:
        return {str(row + 1): row for row in range(len(sample.values))}
    return {id_key(cell): row for row, cell in enumerate(sample.cells[side.meanings.index("id")])}
