"""Tests of the fit as a whole and of each point, and what errors they could find."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import read_only
from ..distributions import chi2_quantile, chi2_tail, f_tail, non_centrality
from ..points.weights import BlockWeights
from ..solver.adjustment import Adjustment
from ..solver.iteration import Solution
from ..solver.observations import Observations

POWER = 0.8
_UNSEEN = 1e-9  # a share of an error this small is rounding
_UNCONTROLLED = 0.01  # less of an error than this shows in the point's own residual


@dataclass(frozen=True)
class GlobalTest:
    """Whether the residuals are as large as the given precision promises: χ², two-sided.

    Attributes
    ----------
    p_value : float
    lower, upper : float
        The range in which σ̂0 passes.
    passed : bool
    """

    p_value: float
    lower: float
    upper: float
    passed: bool


@dataclass(frozen=True, eq=False)
class PointTests:
    """One row per point; NaN where a figure cannot be determined.

    A point that the fit did not use is tested against the fit's prediction.

    Attributes
    ----------
    statistic, p_value : (n,) arrays
        The F test, before correction for the number of points.
    level : float
        The p-value below which a point is `suspect`: `alpha`, corrected for that number.
    redundancy : (n,) array
        From 0 to d for uncorrelated points; it sums to the fit's. 0 for a point that is not used.
    blunder : (n, d) array
        The estimated error, as if it were all in the target coordinates.
    detectable : (n,) array
        The smallest blunder found four times out of five, in its least favourable direction.
    leave_one_out : (n, d) array
        The residual that the point would have in a fit without it.
    uncontrolled : (n,) booleans
        Whether the fit follows the point so closely that an error in it could go unseen.
    """

    statistic: np.ndarray
    p_value: np.ndarray
    level: float
    redundancy: np.ndarray
    blunder: np.ndarray
    detectable: np.ndarray
    leave_one_out: np.ndarray
    uncontrolled: np.ndarray
    harmless: np.ndarray | np.bool_ = np.False_  # misses too small to matter, however significant

    @property
    def suspect(self) -> np.ndarray:
        """(n,) booleans."""
        return (self.p_value < self.level) & ~self.harmless

    def worst_first(self, among: np.ndarray) -> np.ndarray:
        """The indices of the points in the mask `among`, the most suspect first."""
        # p-values of gross errors underflow to 0 alike.
        order = np.lexsort((-self.statistic, self.p_value))
        return order[among[order]]


def global_test(objective: float, redundancy: int, alpha: float) -> GlobalTest:
    tail = chi2_tail(objective, redundancy)
    lower, upper = (
        (chi2_quantile(share, redundancy) / redundancy) ** 0.5
        for share in (alpha / 2, 1 - alpha / 2)
    )
    p_value = 2 * min(tail, 1 - tail)
    return GlobalTest(p_value, lower, upper, p_value >= alpha)


def point_tests(adjustment: Adjustment, level: float, sigma: float) -> PointTests:
    """`sigma` is the standard deviation of unit weight that the detectable blunder assumes."""
    used, solution, everything = adjustment.used, adjustment.solution, adjustment.observations
    n, d = len(used), everything.dimension
    inside = [_used_points(chunk, solution) for chunk in everything.select(used).chunks()]
    outside = [] if used.all() else [_unused_points(everything, used, solution)]
    order = np.argsort(np.argsort(~used, kind="stable"))
    blunder, drop, freedom, least, redundancy, share, left_out = (
        np.concatenate(parts)[order] for parts in zip(*inside, *outside)
    )

    objective, rounding = solution.state.objective, adjustment.rounding
    rest = np.maximum(objective - drop * used, max(rounding, 1e-14 * objective, 1e-300))
    rest_freedom = solution.redundancy - freedom * used
    testable = (freedom > 0) & (rest_freedom > 0)
    # If even with this point the objective is mere rounding, the point is no outlier.
    drop = np.where(objective + drop * ~used > 2 * rounding, drop, 0.0)
    statistic, p_value = np.full(n, np.nan), np.full(n, np.nan)
    with np.errstate(over="ignore"):
        statistic[testable] = (drop * rest_freedom / rest)[testable] / freedom[testable]
    p_value[testable] = f_tail(statistic[testable], freedom[testable], rest_freedom[testable])

    unit, seen = adjustment.frames[1].unit, freedom == d
    detectable = np.full(n, np.inf)
    detectable[seen] = sigma * unit * np.sqrt(non_centrality(d, level, POWER) / least[seen])
    blunder[freedom == 0] = np.nan
    left_out[used & ~seen] = np.nan
    return PointTests(
        read_only(statistic),
        read_only(p_value),
        level,
        read_only(redundancy),
        read_only(blunder * unit),
        read_only(detectable),
        read_only(left_out * unit),
        read_only(used & (share < _UNCONTROLLED)),
    )


def _used_points(chunk: Observations, solution: Solution) -> tuple[np.ndarray, ...]:
    """From the diagonal blocks of Qλ = W⁻¹ - W⁻¹A Qξ AᵀW⁻¹."""
    adjusted = chunk.adjust(solution.state.parameters)
    moves = _moves(chunk, solution, adjusted.source_correction)
    weighted = adjusted.weights.solve(moves)
    weight = adjusted.weights.diagonal_blocks()
    cofactor = weight - np.einsum("kin,kjn->nij", weighted, weighted)
    inverse, shares = _invert(cofactor, np.einsum("nii->ni", weight))
    blunder = np.einsum("nij,jn->ni", inverse, adjusted.multipliers)
    drop = np.einsum("ni,in->n", blunder, adjusted.multipliers)
    redundancy = adjusted.weights.ranks - np.einsum("kin,kin->n", moves, weighted)
    pull = np.einsum("kjn,nj->kn", weighted, blunder)
    misclosure = chunk.misclosure(solution.state.parameters)
    left_out = -misclosure - np.einsum("kin,kn->in", _moves(chunk, solution), pull)
    freedom, least = (shares > _UNSEEN).sum(axis=1), np.linalg.eigvalsh(cofactor)[:, 0]
    return blunder, drop, freedom, least, redundancy, shares[:, 0], left_out.T


def _unused_points(
    everything: Observations, used: np.ndarray, solution: Solution
) -> tuple[np.ndarray, ...]:
    """The same figures, from the prediction's covariance W + A Qξ Aᵀ."""
    misclosure = everything.misclosure(solution.state.parameters)
    columns = np.concatenate([misclosure[None], _moves(everything, solution)])
    slopes = everything.slopes(solution.state.parameters)
    reduced, variance = everything.covariance.given_others(slopes, used, columns)
    blunder, moves = reduced[0].T, reduced[1:]
    variance = variance + np.einsum("kin,kjn->nij", moves, moves)
    weights = BlockWeights.of(np.ascontiguousarray(variance.transpose(1, 2, 0)), len(variance))
    inverse = weights.diagonal_blocks()
    drop = np.einsum("ni,nij,nj->n", blunder, inverse, blunder)
    freedom, least = weights.ranks, np.linalg.eigvalsh(inverse)[:, 0]
    nothing = np.zeros(len(drop))
    return blunder, drop, freedom, least, nothing, nothing, -misclosure[:, ~used].T


def _moves(
    points: Observations, solution: Solution, correction: np.ndarray | float = 0.0
) -> np.ndarray:
    """A·K, (k, d, n): how the transformed points move with each free parameter."""
    design = points.design(solution.state.parameters, points.source + correction)
    return np.tensordot(solution.cofactor_root.T, design, 1)


def _invert(blocks: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Generalised inverses of (n, d, d) blocks, and their eigenvalues relative to `size`."""
    scale = np.where(size > 0, size, np.inf) ** -0.5
    values, vectors = np.linalg.eigh(blocks * scale[:, :, None] * scale[:, None, :])
    vectors = vectors * scale[:, :, None]
    kept = np.where(values > _UNSEEN, values, np.inf)
    return (vectors / kept[:, None, :]) @ vectors.swapaxes(1, 2), values
