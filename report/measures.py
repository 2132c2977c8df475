"""The units and digits that suit one result."""

from __future__ import annotations

import numpy as np

from ..core.digits import decimals_for
from ..core.text import tr
from ..job.crs.properties import is_geocentric, unit_symbol
from ..job.job import Result
from .style import Style, not_determinable


class Measures:
    """Residuals run along `axes`; they differ from `target_axes` in a geocentric fit."""

    def __init__(self, result: Result, style: Style) -> None:
        systems, fit = result.job.systems, result.fit
        self.result, self.fit, self.style = result, fit, style
        self.unit = unit_symbol(systems.fit_crs) or tr("units")
        pixels = systems.source_space == "pixel"
        self.source_unit = tr("px") if pixels else unit_symbol(systems.source_crs) or tr("units")
        on_map = systems.fit_crs and not is_geocentric(systems.fit_crs)
        self.target_axes = self.axes = ("ENH" if on_map else "XYZ")[: fit.points.dimension]
        if systems.geocentric:
            self.unit, self.source_unit, self.axes = "m", "m", "ENU"
        # A perfect fit's residuals are rounding: show them as zeros, not to three digits.
        size = float(np.abs(fit.points.target).max())
        typical = fit.rmse if fit.rmse > 1e-12 * size else 1e-4 * fit.adjustment.frames[1].unit
        self.decimals = min(decimals_for(typical, 3), 12)
        self.scale = float(np.linalg.norm(fit.tangent.matrix, 2))
        self.source_decimals = min(decimals_for(typical / self.scale, 3), 12)

    def round_length(self, length: float) -> str:
        return f"{self.style.significant(length, 1)} {self.unit}"

    def number(self, length: float | None) -> str:
        """A length in target units, without the unit."""
        return self.style.fixed(length, self.decimals)

    def source_number(self, length: float) -> str:
        return self.style.fixed(length, self.source_decimals)

    def length(self, length: float | None) -> str:
        return not_determinable() if length is None else f"{self.number(length)} {self.unit}"

    def rough_length(self, length: float) -> str:
        return f"{self.style.significant(length, 3)} {self.unit}"
