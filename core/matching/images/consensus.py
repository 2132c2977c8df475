"""The affine correction that the windows favour together, and how far that is beyond chance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...distributions import scipy_module
from .windows import RADIUS, Windows, apart

_SLACK = 2  # cells that a window may lie off, as the sheet is bent
_TRIES, _ROUNDS = 6000, 12
_MOST_STRAIN = 0.3
_SHARE = 0.4  # of the windows, expected to have a counterpart
_SURPRISE = 0.9  # how strongly a counterpart's score tends to the top ranks


@dataclass(frozen=True)
class Consensus:
    """The window at the cell z is found at z + shift + a z + b z̄."""

    terms: np.ndarray  # shift, a, b
    evidence: float

    def backwards(self, cells: np.ndarray) -> np.ndarray:
        shift, a, b = self.terms
        moved = cells - shift
        return (np.conj(1 + a) * moved - b * moved.conj()) / (abs(1 + a) ** 2 - abs(b) ** 2)


def consensus(windows: Windows) -> Consensus:
    """Each try takes the peaks of two or three windows. The best are then varied."""
    if len(windows) < 3:
        return Consensus(np.zeros(3, complex), 0.0)
    random, odds, design = np.random.default_rng(0), _log_odds(windows), _design(windows.centres)
    tries = _tries(windows, random)
    middle, radius = windows.centres.mean(), windows.centres.std()
    for spread in np.geomspace(3, 0.3, _ROUNDS):
        tries = tries[abs(tries[:, 1:]).sum(axis=1) < _MOST_STRAIN]
        best = tries[np.argsort(-_at(odds, tries @ design.T).sum(axis=1))[:20]]
        changes = random.normal(0, spread / 2, (400, 3, 2)) @ (1, 1j) / (1, radius, radius)
        changes[:, 0] -= changes[:, 1] * middle + changes[:, 2] * middle.conjugate()
        tries = np.vstack([best, best[random.integers(len(best), size=400)] + changes])
    return Consensus(best[0], evidence(windows, design @ best[0]))


def evidence(windows: Windows, shifts: np.ndarray) -> float:
    """The logarithm of the odds that the windows belong at these shifts, against chance.

    Windows that overlap much would tell the same thing twice: only one of them counts.
    """
    separate = apart(windows.centres, 1.25 * RADIUS)
    return float(_at(_log_odds(windows), shifts[None])[0, separate].sum())


def _log_odds(windows: Windows) -> np.ndarray:
    """From each shift's rank in its window, so that the odds at a random shift average 1.

    A straight edge or a pattern has many shifts near the top, and so proves little.
    """
    side = 2 * _SLACK + 1
    near = scipy_module("ndimage").maximum_filter(windows.scores, (1, side, side))
    flat = near.reshape(len(near), near.shape[1] ** 2)
    odds = np.empty(flat.shape, np.float32)
    for row, ordered in enumerate(np.sort(flat, axis=1)):
        as_good = len(ordered) - np.searchsorted(ordered, flat[row] - 0.03 * abs(flat[row]))
        odds[row] = as_good**-_SURPRISE
    odds /= odds.mean(axis=1, keepdims=True)
    return np.log(1 - _SHARE + _SHARE * odds).reshape(near.shape)


def _at(odds: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """(t, n) for t tries. A shift beyond the reach says nothing."""
    reach = odds.shape[1] // 2
    rows, columns = np.rint(shifts.imag).astype(int), np.rint(shifts.real).astype(int)
    within = (abs(rows) <= reach) & (abs(columns) <= reach)
    return odds[np.arange(len(odds)), rows * within + reach, columns * within + reach] * within


def _tries(windows: Windows, random: np.random.Generator) -> np.ndarray:
    shifts = windows.peaks().shifts
    chosen = random.integers(len(windows), size=(_TRIES, 3))
    systems, values = _design(windows.centres)[chosen], shifts[chosen]
    systems[::2, 2], values[::2, 2] = (0, 0, 1), 0  # a similarity, from two
    solvable = abs(np.linalg.det(systems)) > 1
    solved = np.linalg.solve(systems[solvable], values[solvable, :, None])[..., 0]
    return np.vstack([solved, shifts[:, None] * (1, 0, 0)])


def _design(cells: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(cells)), cells, cells.conj()])
