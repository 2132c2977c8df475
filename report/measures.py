"""The units and digits that suit one result."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..core.digits import decimals_for
from ..core.local.transformation import LocalTransformation
from ..core.result import Fit
from ..core.text import tr
from ..job.crs.properties import is_geocentric, is_geographic, unit_size, unit_symbol
from ..job.job import Result
from .style import Style, not_determinable

_LARGE = 1e4  # metres: such a distance is given in km


class Measures:
    """Misfits are lengths on the ground, in `unit` and along `axes`. Coordinates and shifts are the
    plane's, in `target_unit` and along `target_axes`. Mostly the two are the same.

    What prints a length takes it on the ground: `on_ground`, `typical` and `rms` bring it there.
    """

    def __init__(self, result: Result, style: Style) -> None:
        systems, fit, crs = result.job.systems, result.fit, result.job.systems.fit_crs
        self.result, self.fit, self.style, self.ruler = result, fit, style, result.ruler
        self.target_unit = self.unit = unit_symbol(crs) or tr("units")
        self._metres = unit_size(crs) if crs and not is_geographic(crs) else 0.0
        pixels = systems.source_space == "pixel"
        self.source_unit = tr("px") if pixels else unit_symbol(systems.source_crs) or tr("units")
        on_map = crs and not is_geocentric(crs)
        self.target_axes = self.axes = ("ENH" if on_map else "XYZ")[: fit.points.dimension]
        if systems.geocentric:
            self.target_unit, self.source_unit, self.axes = "m", "m", "ENU"
        if systems.geocentric or (self.ruler and is_geographic(crs)):
            self.unit, self._metres = "m", 1.0
        # A perfect fit's residuals are rounding: show them as zeros, not to three digits.
        perfect = fit.rmse <= 1e-12 * float(np.abs(fit.points.target).max())
        usual = 1e-4 * fit.adjustment.frames[1].unit if perfect else fit.rmse
        self.scale = float(np.linalg.norm(fit.tangent.matrix, 2))
        self.decimals, self.target_decimals, self.source_decimals = (
            min(decimals_for(length, 3), 12)
            for length in (self.typical(usual), usual, usual / self.scale)
        )

    @cached_property
    def residuals(self) -> np.ndarray:
        return self.on_ground(self.result.residuals)

    @cached_property
    def lengths(self) -> np.ndarray:
        """Of the residuals."""
        return np.linalg.norm(self.residuals, axis=1)

    def on_ground(self, vectors: np.ndarray) -> np.ndarray:
        """Of one vector at each target."""
        return self.ruler.vectors(vectors) if self.ruler else vectors

    def typical(self, length: float) -> float:
        """A length of the plane that belongs to no one point, on the ground."""
        return length * float(np.median(self.ruler.factors)) if self.ruler else length

    def rms(self, vectors: np.ndarray, among: np.ndarray) -> float | None:
        """Of one vector at each target. None if there are none, or one is not determinable."""
        squares = (self.on_ground(vectors)[among] ** 2).sum(axis=1)
        return (
            float(np.sqrt(squares.mean())) if among.any() and np.isfinite(squares).all() else None
        )

    def rmse(self, fit: Fit) -> float:
        """Of this fit, or of another to the same points."""
        return self.rms(fit.residuals, fit.used) or 0.0

    def leave_one_out_rmse(self, fit: Fit) -> float | None:
        return self.rms(fit.point_tests.leave_one_out, fit.used & ~fit.held)

    def local_rmse(self, local: LocalTransformation) -> float | None:
        """Leave-one-out, with this distortion of the fit."""
        tests = local.point_tests or self.fit.point_tests
        return self.rms(tests.leave_one_out, self.fit.used & ~self.fit.held)

    def number(self, length: float | None) -> str:
        """A length without its unit."""
        return self.style.fixed(length, self.decimals)

    def source_number(self, coordinate: float) -> str:
        return self.style.fixed(coordinate, self.source_decimals)

    def target_number(self, coordinate: float) -> str:
        return self.style.fixed(coordinate, self.target_decimals)

    def length(self, length: float | None) -> str:
        if length is None:
            return not_determinable()
        large = length * self._metres >= _LARGE
        return self.rough_length(length) if large else f"{self.number(length)} {self.unit}"

    def rough_length(self, length: float, digits: int = 3) -> str:
        if _LARGE <= length * self._metres < np.inf:
            return f"{self.style.significant(length * self._metres / 1000, digits)} km"
        return f"{self.style.significant(length, digits)} {self.unit}"

    def round_length(self, length: float) -> str:
        return self.rough_length(length, 1)
