"""Why cells that people read as coordinates are no numbers, and how to make them so."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...core.text import tr
from .cells import Row, is_number

_NUMBER = r"[-+]?\d+\.\d+"
_ANGLE = r"\d+°[\d '\"′″.,]*[NSEW]"
_TWO_IN_ONE = re.compile(
    rf"[A-Za-z (]*(?:{_NUMBER}[,; ]+{_NUMBER}(?: {_NUMBER})?|{_ANGLE}[,; ]+{_ANGLE})\)?"
)
_DRESSED = re.compile(r"(?:[A-Za-z] ?[=:] ?|\()?[-+]?\d+[.,]\d+ ?(?:m ?[EN]?|ft|'|\))?,?")
_JUDGED_ROWS, _JUDGED_CELLS, _LONGEST = 20, 100, 80


def advice_on_cells(name: str, rows: Sequence[Row]) -> str:
    """Nothing, unless the last of these rows show a known cause."""
    for row in rows[-_JUDGED_ROWS:]:
        cells = [cell for cell in row.cells[:_JUDGED_CELLS] if len(cell) <= _LONGEST]
        dressed = [cell for cell in cells if _DRESSED.fullmatch(cell) and not is_number(cell)]
        if joined := next(filter(_TWO_IN_ONE.fullmatch, cells), ""):
            text = tr("{name}, line {line}: {cell} is two coordinates. Give each its own column.")
            return text.format(name=name, line=row.line, cell=joined)
        if len(dressed) > 1:
            text = tr(
                "{name}, line {line}: {cell} is no number. Remove its unit, label or bracket."
            )
            return text.format(name=name, line=row.line, cell=dressed[0])
    return ""
