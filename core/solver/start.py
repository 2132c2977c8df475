"""Closed-form estimates, from which the iteration starts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..models import Model
from .observations import Observations


@dataclass(frozen=True)
class Moments:
    """Weighted means and central sums of products. Leading axes hold several weightings at once."""

    source_mean: np.ndarray  # (..., d)
    target_mean: np.ndarray
    source: np.ndarray  # Σ x xᵀ, (..., d, d)
    cross: np.ndarray  # Σ y xᵀ
    target: np.ndarray  # Σ y yᵀ

    @classmethod
    def of(cls, observations: Observations, weights: np.ndarray) -> Moments:
        d, rows = observations.dimension, observations.rows
        sums = (weights[..., None, :] * rows) @ rows.T
        means = sums[..., 0, 1:] / sums[..., 0, :1]
        central = sums[..., 1:, 1:] - means[..., :, None] * sums[..., :1, 1:]
        blocks = central[..., :d, :d], central[..., d:, :d], central[..., d:, d:]
        return cls(means[..., :d], means[..., d:], *blocks)

    @property
    def scale(self) -> np.ndarray:
        """The ratio of the two spreads, or 1 where one has none."""
        source, target = _trace(self.source), _trace(self.target)
        spread = (source > 0) & (target > 0)
        return np.sqrt(np.where(spread, target, 1.0) / np.where(spread, source, 1.0))

    def affine(self) -> np.ndarray:
        return self.cross @ np.linalg.pinv(self.source, 1e-14, hermitian=True)

    def affine_from_target(self) -> np.ndarray:
        """The regression with the target exact."""
        return self.target @ np.linalg.pinv(self.cross.T, 1e-14)

    def misfit(self, matrix: np.ndarray) -> float:
        """The weighted sum of squared residuals."""
        return float(np.trace(self.target + (matrix @ self.source - 2 * self.cross) @ matrix.T))

    def translation(self, matrix: np.ndarray) -> np.ndarray:
        return self.target_mean - (matrix @ self.source_mean[..., None])[..., 0]


def rough_weights(observations: Observations, scale: float) -> np.ndarray:
    """One weight per point. Exact points count a million times the median."""
    blocks = observations.covariance.per_point()
    variance = scale**2 * np.trace(blocks.source) + np.trace(blocks.target)
    typical = np.median(variance[variance > 0]) if variance.any() else 1.0
    return np.broadcast_to(typical / np.maximum(variance, 1e-6 * typical), len(observations))


def weighted_moments(observations: Observations) -> Moments:
    spreads = np.hsplit(observations.scatter_root[1:, 1:], 2)
    source, target = (float(np.linalg.norm(spread)) for spread in spreads)
    scale = target / source if source and target else 1.0
    return Moments.of(observations, rough_weights(observations, scale))


def starts(
    model: Model, observations: Observations, moments: Moments, handedness: int
) -> list[np.ndarray]:
    """Each ξ from which to try the iteration, the best first."""
    if model.form is None:
        matrices = start_matrices(model, moments, handedness)
        return [np.append(matrix, moments.translation(matrix)) for matrix in matrices]
    weights = rough_weights(observations, float(moments.scale))[None]
    regression = model.form.estimate(observations.source, observations.target, weights)[0]
    straight = starts(Model("affine", 2), observations, moments, handedness)[0]
    return [regression, np.pad(straight, (0, len(model.form.bend_names)))]


def start_matrices(model: Model, moments: Moments, handedness: int) -> list[np.ndarray]:
    """Closed-form matrices that meet the model's constraints, the best first.

    Their determinants have the sign `handedness`, unless the model is affine.
    """
    candidates = conformal_matrices(model, moments, handedness)
    for regression in [] if model.conformal else [moments.affine(), moments.affine_from_target()]:
        affine = regression * ~model.zero_entries
        if np.linalg.matrix_rank(affine) < model.dimension:
            continue
        axis = 1 if model.name == "orthogonal-rows" else 0
        scales = np.linalg.norm(affine, axis=axis, keepdims=True)
        if model.name == "affine":
            candidates.append(affine if model.scale is None else affine / scales * model.scale)
        else:
            candidates += [turn * scales for turn in _rotations(model, affine / scales, handedness)]
    return sorted(candidates, key=moments.misfit)


def conformal_matrices(model: Model, moments: Moments, handedness: int) -> list[np.ndarray]:
    """The Procrustes solutions, which every model admits."""
    scale = model.scale or float(moments.scale)
    return [scale * turn for turn in _rotations(model, moments.cross, handedness)]


def nearest_rotation(matrix: np.ndarray, handedness: int) -> np.ndarray:
    """The orthogonal matrices with determinant `handedness` nearest to (..., d, d) matrices."""
    left, _, right = np.linalg.svd(matrix)
    left[..., -1] *= handedness * np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right


def _rotations(model: Model, near: np.ndarray, handedness: int) -> list[np.ndarray]:
    if model.rotation == "free":
        return [nearest_rotation(near, handedness)]
    if model.rotation == "none":
        return [np.diag([1.0] * (model.dimension - 1) + [handedness])]
    # A levelled system is mirrored either in plan or in height.
    turns = []
    for plan, height in [(1, 1)] if handedness > 0 else [(-1, 1), (1, -1)]:
        turn = np.eye(3) * height
        turn[:2, :2] = nearest_rotation(near[:2, :2], plan)
        turns.append(turn)
    return turns


def _trace(matrices: np.ndarray) -> np.ndarray:
    return np.einsum("...ii", matrices)
