"""How alike the distortion is at two places."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .sites import distances

# From rough to smooth. Saved fits name them.
FUNCTIONS = {
    "exponential": lambda r: np.exp(-r),
    "matern-3/2": lambda r: (1 + r) * np.exp(-r),
    "matern-5/2": lambda r: (1 + r + r * r / 3) * np.exp(-r),
    "gaussian": lambda r: np.exp(-r * r / 2),
}
_RUNG = 1.6  # between the ranges of the Gaussians that make up an exponential, to 1 in 10,000
_FARTHEST = 12.0  # ranges: a Gaussian is nil there, yet no number that slows the processor


@dataclass(frozen=True)
class Signal:
    """A correlation function: of the distance, or the product of one along each axis.

    A sheet is folded, cut, stretched and scanned along its edges, which the product suits.
    """

    function: str
    range: float
    rounding: float = 0.0  # of the tip: a cusp at each point would kink straight lines
    along_axes: bool = False

    def correlation(self, here: np.ndarray, there: np.ndarray) -> np.ndarray:
        """Of (m, 2) with (n, 2) places; (m, n)."""
        if self.along_axes:
            return self.along(here[:, 0], there[:, 0]) * self.along(here[:, 1], there[:, 1])
        return self._at(distances(here, there))

    def along(self, here: np.ndarray, there: np.ndarray) -> np.ndarray:
        """Of (m,) with (n,) places on one axis; (m, n)."""
        lengths = np.abs(here[:, None] - there)
        if self.function == "gaussian":
            np.minimum(lengths, _FARTHEST * self.range, out=lengths)
        return self._at(lengths)

    @property
    def is_separable(self) -> bool:
        rounded = 1e-6 * self.range < self.rounding < 10 * self.range
        return self.along_axes or (self.function == "exponential" and rounded)

    def separated(self) -> list[tuple[float, Signal]]:
        """As a weighted sum of products, which are quick to evaluate on a grid.

        Of the functions of distance, only a rounded exponential has this form: it is the mean of
        Gaussians whose ranges are half-normal.
        """
        if self.along_axes:
            return [(1.0, self)]
        first, last = (math.log(end, _RUNG) for end in (self.rounding / 4, 5 * self.range))
        ranges = _RUNG ** np.arange(math.ceil(first), math.ceil(last), dtype=float)
        exponents = (ranges / self.range - self.rounding / ranges) ** 2 / 2
        shares = ranges / self.range * np.exp(-exponents) * math.sqrt(2 / math.pi) * math.log(_RUNG)
        return [
            (share, Signal("gaussian", reach, along_axes=True))
            for share, reach in zip(shares.tolist(), ranges.tolist())
        ]

    def _at(self, lengths: np.ndarray) -> np.ndarray:
        if self.rounding:
            lengths = np.sqrt(lengths**2 + self.rounding**2) - self.rounding
        return FUNCTIONS[self.function](lengths / self.range)
