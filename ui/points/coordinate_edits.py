"""The numbers of one side of a pair, as they are typed."""

from __future__ import annotations

from collections.abc import Sequence
from math import radians

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.text.angles import read_angle
from ...formats.text.numerals import readings
from ...job.crs.properties import crs_title, is_geographic, unit_size
from ..widgets import NumberEdit


class CoordinateEdits:
    """An edit for each line: x, y, and perhaps z and σ. The first two also take angles."""

    def __init__(self, side: str, lines: Sequence[str]) -> None:
        self.edits = {line: NumberEdit() for line in lines}
        for line, edit in self.edits.items():
            edit.setObjectName(f"point_{side}_{line}")
            edit.setMinimumWidth(11 * edit.fontMetrics().height())
        self._shown = dict.fromkeys(lines, "")

    def show(self, values: Sequence[float]) -> None:
        for (line, edit), value in zip(self.edits.items(), values):
            edit.set_value(value)
            edit.setCursorPosition(0)
            self._shown[line] = edit.text()

    def is_typed(self, lines: str) -> bool:
        return any(self.edits[line].text() != self._shown[line] for line in lines)

    def values(self, lines: str, crs: str | None = None) -> np.ndarray:
        return np.array([self._value(line, crs) for line in lines])

    def _value(self, line: str, crs: str | None) -> float:
        text = self.edits[line].text().strip()
        angle = read_angle(text) if line in "xy" and not readings(text) else None
        if angle is None:
            value = self.edits[line].value()
            if value is None:
                raise CoordfitError(tr("Fill in every number."))
            return value
        if crs is None or not is_geographic(crs):
            refusal = tr("{text} is an angle. Choose the CRS of the graticule in place of {crs}.")
            raise CoordfitError(refusal.format(text=text, crs=crs_title(crs)))
        if angle.axis not in ("", line):
            refusal = tr("{text} belongs in {axis}: x is the longitude, and y the latitude.")
            raise CoordfitError(refusal.format(text=text, axis=angle.axis))
        # Some French CRSs count in grads.
        return angle.degrees * round(radians(1) / unit_size(crs), 12)
