"""How alike the distortion is at two places, estimated from the residuals."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from .sites import Sites, distances

# From rough to smooth. Saved fits name them.
FUNCTIONS = {
    "exponential": lambda r: np.exp(-r),
    "matern-3/2": lambda r: (1 + r) * np.exp(-r),
    "matern-5/2": lambda r: (1 + r + r * r / 3) * np.exp(-r),
    "gaussian": lambda r: np.exp(-r * r / 2),
}
_RANGES = 9  # from the points' spacing to twice their extent
_STRENGTHS = np.geomspace(0.03, 1e8, 58)
_ROUNDED_TIP = 0.3  # of the spacing: a cusp at each point would kink straight lines
_SAMPLE, _CLOSE_PAIRS = 350, 150
_SEED = 2020
# Twice the log-likelihood ratio. Pure noise seldom passes it.
_EVIDENCE = 8.0


@dataclass(frozen=True)
class Signal:
    """A covariance function, in units of a typical point's noise variance."""

    function: str = "gaussian"
    range: float = 1.0
    rounding: float = 0.0
    strength: float = 0.0  # the signal's variance over the noise's

    def covariance(self, here: np.ndarray, there: np.ndarray) -> np.ndarray:
        lengths = distances(here, there)
        if self.rounding:
            lengths = np.sqrt(lengths**2 + self.rounding**2) - self.rounding
        return self.strength * FUNCTIONS[self.function](lengths / self.range)


def estimate_signal(sites: Sites, gaps: np.ndarray) -> Signal:
    """By restricted likelihood. Its strength is 0 if noise alone explains the gaps as well."""
    rows = _sample(sites)
    positions, weights = sites.positions[rows], sites.noise[rows, None] ** -0.5
    columns = np.hstack([sites.plane(positions), gaps[rows]]) * weights
    best = (_deviances(columns, np.ones((1, len(rows))))[0] - _EVIDENCE, Signal())
    ranges = np.geomspace(sites.spacing, 4 * sites.radius, _RANGES)
    for function, reach in product(FUNCTIONS, ranges.tolist()):
        rounding = _ROUNDED_TIP * sites.spacing * (function == "exponential")
        signal = Signal(function, reach, rounding, 1.0)
        # One decomposition serves all strengths.
        values, vectors = np.linalg.eigh(
            signal.covariance(positions, positions) * weights * weights.T
        )
        deviances = _deviances(vectors.T @ columns, 1 + np.outer(_STRENGTHS, np.maximum(values, 0)))
        if deviances.min() < best[0]:
            best = deviances.min(), replace(signal, strength=float(_STRENGTHS[deviances.argmin()]))
    return best[1]


def _deviances(columns: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """-2 log L of uncorrelated rows [1, x, y, two gaps], for each row of `variances`."""
    sums = columns.T @ (columns / variances[:, :, None])
    normal, mixed = sums[:, :3, :3], sums[:, :3, 3:]
    left = columns[:, 3:] - columns[:, :3] @ np.linalg.solve(normal, mixed)
    squares = np.maximum((left**2 / variances[:, :, None]).sum(axis=(1, 2)), 1e-300)
    volume = np.log(variances).sum(axis=1) + np.linalg.slogdet(normal)[1]
    return 2 * ((len(columns) - 3) * np.log(squares) + volume)


def _sample(sites: Sites) -> np.ndarray:
    """Points from all over for the long waves, and some of their neighbours for the short ones."""
    if len(sites.positions) <= _SAMPLE + _CLOSE_PAIRS:
        return np.arange(len(sites.positions))
    spread = np.random.default_rng(_SEED).permutation(len(sites.positions))[:_SAMPLE]
    return np.union1d(spread, sites.neighbours[spread[:_CLOSE_PAIRS], 0])
