"""Accuracy at 95 % from check points, by the National Standard for Spatial Data Accuracy
(FGDC-STD-007.3-1998, appendix 3-A)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..distributions import scipy_module

FEWEST_CHECK_POINTS = 20  # that the standard asks for
_CIRCLE, _LINE = 2.4477, 1.9600  # standard deviations that hold 95 %
_LEAST_RATIO = 0.6  # of the two axes' RMSEs, for which the standard has a formula


@dataclass(frozen=True)
class Accuracy:
    horizontal: float
    vertical: float | None
    count: int
    is_round: bool  # enough for the standard's formula; else `horizontal` is computed exactly

    @classmethod
    def of(cls, misses: np.ndarray) -> Accuracy:
        """Of (n, 2) or (n, 3) misses, east, north and up."""
        rmse = np.sqrt((misses**2).mean(axis=0)).tolist()
        narrow, wide = sorted(rmse[:2])
        is_round = narrow >= _LEAST_RATIO * wide
        horizontal = _CIRCLE * (narrow + wide) / 2 if is_round else wide * _radius(narrow / wide)
        return cls(horizontal, _LINE * rmse[2] if len(rmse) == 3 else None, len(misses), is_round)


def _radius(ratio: float) -> float:
    """Of the circle that holds 95 % of normal errors with the standard deviations 1 and `ratio`."""
    angles = (np.arange(200) + 0.5) * np.pi / 400
    variances = np.cos(angles) ** 2 + (ratio * np.sin(angles)) ** 2

    def excess(radius: float) -> float:
        return float(np.exp(-(radius**2) / 2 / variances).mean()) - 0.05

    return float(scipy_module("optimize").brentq(excess, 1, 3))
