"""How figures are printed: their digits, units and decimal mark."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.digits import decimals_for, exact, fixed
from ..core.text import tr

# How many of each make a degree, and what follows the number.
ANGLE_UNITS = {"degrees": (1.0, "°"), "gon": (10 / 9, " gon"), "arc-seconds": (3600.0, "″")}
BLANK = "–"


class Figure(NamedTuple):
    label: str
    text: str
    definition: str = ""


@dataclass(frozen=True, eq=False)
class Column:
    """Cells are printed on demand, so that a long table costs nothing until it is shown."""

    key: str
    title: str
    definition: str
    values: Sequence[Any] | Any
    printed: Callable[[Any], str] = str
    numeric: bool = True
    expert: bool = False

    def text(self, row: int) -> str:
        return self.printed(self.values[row])


@dataclass(frozen=True)
class Style:
    decimal_mark: str = "."
    angle_unit: str = "degrees"
    convention: str = "position-vector"  # of a datum transformation's rotations

    def fixed(self, value: float | None, decimals: int) -> str:
        if value is None or math.isnan(value):
            return BLANK
        if math.isinf(value):
            return "∞"
        return fixed(value, decimals).replace(".", self.decimal_mark)

    def significant(self, value: float | None, digits: int, most_decimals: int = 12) -> str:
        if value is None:
            return not_determinable()
        return self.fixed(value, min(decimals_for(value, digits), most_decimals))

    def exact(self, value: float) -> str:
        return exact(value).replace(".", self.decimal_mark)

    def probability(self, value: float | None) -> str:
        if value is not None and value < 0.0001:
            return "< " + self.fixed(0.0001, 4)
        return self.fixed(value, 4)


def not_determinable() -> str:
    return tr("not determinable")
