"""Collocation under many hypotheses at once: gaps = plane + signal + noise.

One decomposition serves a correlation function at all s strengths and all c variances of the
shear. Both are in units of the noise's variance, which is integrated out.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..distributions import scipy_module
from .sheet import Gaps
from .signal import Signal

# From a similarity to a free affine transformation.
SHEARS = 10.0 ** np.array([-2, -1, 0, 1, 2, 3, 4, 5, 7, 12])
_JITTER = 1e-12  # of the signal's variance; it keeps a covariance positive in spite of rounding
_ROWS_AT_ONCE = 256


class LeftOut(NamedTuple):
    """Each site against the prediction of the others. All arrays start with (s, c, n)."""

    evidence: np.ndarray  # the log-likelihood of the others alone
    misses: np.ndarray  # (…, 2): the gap minus its prediction
    p_values: np.ndarray
    variances: np.ndarray  # of a miss, per axis, in target units squared
    shares: np.ndarray  # how much of an error at the site shows in its own residual


@dataclass(frozen=True, eq=False)
class Hypotheses:
    signal: Signal
    strengths: np.ndarray  # (s,)
    evidence: np.ndarray  # (s, c): the log of the marginal likelihood
    noise_variances: np.ndarray  # (s, c)
    weights: np.ndarray  # (s, c, n, 2): of the correlation with each site, in the prediction
    planes: np.ndarray  # (s, c, 3, 2)
    left_out: LeftOut


def evidence_for(gaps: Gaps, signal: Signal, strengths: np.ndarray) -> np.ndarray:
    """`Hypotheses.evidence` alone, which is quicker."""
    return _Solution(gaps, signal, strengths).evidence


def hypotheses(gaps: Gaps, signal: Signal, strengths: np.ndarray) -> Hypotheses:
    solution = _Solution(gaps, signal, strengths)
    multipliers, precisions = solution.at_sites()
    return Hypotheses(
        signal,
        strengths,
        solution.evidence,
        solution.objective / gaps.redundancy,
        strengths[:, None, None, None] * multipliers,
        solution.planes,
        _left_out(solution, multipliers, precisions),
    )


def whitener_of(covariance: np.ndarray) -> np.ndarray:
    """L⁻¹, for covariance = LLᵀ, in its place."""
    lapack = scipy_module("linalg.lapack")
    lower = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)[0]
    return lapack.dtrtri(lower, lower=True, overwrite_c=True)[0]


class _Solution:
    """First with a free plane. Its unlikely parts are then observed, with each shear's variance."""

    def __init__(self, gaps: Gaps, signal: Signal, strengths: np.ndarray) -> None:
        self.gaps = gaps
        self.turn, self.variances, volume = _decorrelated(gaps, signal, strengths)
        design, values = self.turn @ gaps.design, self.turn @ gaps.values
        self.weighted = design / self.variances
        normal = design.T @ self.weighted
        self.cofactor = np.linalg.inv(normal)
        self.free_planes = self.cofactor @ self.weighted.swapaxes(1, 2) @ values
        self.left = values - design @ self.free_planes

        # Turned so that their estimates are uncorrelated, the unlikely parts count one by one.
        unlikely = gaps.unlikely.reshape(-1, 6)
        moves = (self.cofactor[:, None] @ gaps.unlikely).reshape(len(strengths), -1, 6)
        spreads, turns = np.linalg.eigh(moves @ unlikely.T)
        self.moves = turns.swapaxes(1, 2) @ moves
        excess = (self.free_planes.reshape(-1, 1, 6) @ unlikely.T - gaps.expected) @ turns
        self.gains = 1 / (spreads[:, None] + SHEARS[:, None])
        self.pulls = self.gains * excess

        squares = (self.left**2 / self.variances).sum(axis=(1, 2))
        self.objective = np.maximum(squares[:, None] + (self.pulls * excess).sum(axis=2), 1e-200)
        volume = volume + np.linalg.slogdet(normal)[1]
        self.volume = volume[:, None] - np.log(self.gains).sum(axis=2) / 2

    @property
    def evidence(self) -> np.ndarray:
        return -self.gaps.redundancy / 2 * np.log(self.objective) - self.volume

    @property
    def planes(self) -> np.ndarray:
        pulled = (self.pulls @ self.moves).reshape(*self.objective.shape, 3, 2)
        return self.free_planes[:, None] - pulled

    def at_sites(self) -> tuple[np.ndarray, np.ndarray]:
        """α = P·gaps, (s, c, n, 2), and the blocks of P as xx, xy, yy, (3, s, c, n).

        P is the inverse covariance, reduced by the plane.
        """
        design = self.turn.T @ self.weighted
        own = np.einsum("ij,ij,si->sj", self.turn, self.turn, 1 / self.variances[..., 0])
        own -= (design @ self.cofactor * design).sum(axis=2)
        free = self.turn.T @ (self.left / self.variances)
        x, y = np.moveaxis(design[:, None] @ self.moves.reshape(len(own), -1, 3, 2), -1, 0)
        multipliers = free[:, None] + np.stack([self.pulls @ x, self.pulls @ y], axis=-1)
        precisions = self.gains @ np.stack([x * x, x * y, y * y])
        precisions[::2] += np.maximum(own, 1e-14 / self.gaps.noise)[:, None]
        return multipliers, precisions


def _decorrelated(
    gaps: Gaps, signal: Signal, strengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """T, such that TCTᵀ is diagonal for each strength; the diagonals (s, n, 1); and log det C."""
    scale = gaps.noise**-0.5
    matrix = np.empty((len(gaps), len(gaps)))
    for start in range(0, len(gaps), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        matrix[rows] = signal.correlation(gaps.places[rows], gaps.places) * scale[rows, None]
    matrix *= scale
    matrix[np.diag_indices_from(matrix)] *= 1 + _JITTER
    if len(strengths) == 1:  # Cholesky's way is then several times quicker
        matrix *= float(strengths[0])
        matrix[np.diag_indices_from(matrix)] += 1
        turn, variances = whitener_of(matrix), np.ones((1, len(gaps)))
        volume = -2 * np.log(np.diag(turn)).sum(keepdims=True)
    else:
        values, vectors = np.linalg.eigh(matrix)
        turn, variances = vectors.T, 1.0 + np.outer(strengths, np.maximum(values, 0))
        volume = np.log(variances).sum(axis=1)
    turn *= scale
    return turn, variances[..., None], volume


def _left_out(solution: _Solution, multipliers: np.ndarray, precisions: np.ndarray) -> LeftOut:
    """A site's miss is Pᵢᵢ⁻¹αᵢ, and without it the objective falls by αᵢᵀPᵢᵢ⁻¹αᵢ."""
    (xx, xy, yy), (x, y) = precisions, np.moveaxis(multipliers, -1, 0)
    determinant = np.maximum(xx * yy - xy * xy, 1e-14 * xx * yy)
    miss_x, miss_y = (yy * x - xy * y) / determinant, (xx * y - xy * x) / determinant
    objective, redundancy = solution.objective[..., None], solution.gaps.redundancy - 2
    rest = np.maximum(objective - x * miss_x - y * miss_y, 1e-14 * objective)
    evidence = -redundancy / 2 * np.log(rest) - solution.volume[..., None] - np.log(determinant) / 2
    return LeftOut(
        evidence,
        misses=np.stack([miss_x, miss_y], axis=-1),
        p_values=(rest / objective) ** (redundancy / 2),  # the tail of F(2, redundancy)
        variances=rest / redundancy * (xx + yy) / 2 / determinant,
        shares=(xx + yy) / 2 * solution.gaps.noise,
    )
