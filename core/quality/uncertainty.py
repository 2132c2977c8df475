"""How well a transformation is known, anywhere."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curved.transformation import CurvedTransformation
from ..distributions import f_quantile
from ..transformation import split_parameters


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The covariance of M and of the image of `origin`.

    About an origin among the points no digits cancel, as they would about a distant zero.
    """

    origin: np.ndarray  # (d,)
    root: np.ndarray  # K, (u, k): the covariance is KKᵀ
    redundancy: int

    def about(self, origin: np.ndarray) -> Uncertainty:
        matrices, shifts = split_parameters(self.root.T, len(origin))
        moved = shifts + matrices @ (origin - self.origin)
        return Uncertainty(origin, np.vstack([self.root[: -len(origin)], moved.T]), self.redundancy)

    def at(self, points: np.ndarray) -> np.ndarray:
        """A Σξ Aᵀ: (m, d) source points give (m, d, d)."""
        matrices, shifts = split_parameters(self.root.T, len(self.origin))
        moves = np.tensordot(points - self.origin, matrices, (-1, -1)) + shifts
        return moves.swapaxes(-1, -2) @ moves


@dataclass(frozen=True, eq=False)
class CurvedUncertainty(Uncertainty):
    """The covariance of a curved transformation's coefficients. `origin` is its own."""

    transformation: CurvedTransformation

    def at(self, points: np.ndarray) -> np.ndarray:
        curve = self.transformation
        moves = np.tensordot(
            self.root.T, curve.form.design(curve.coefficients, curve.in_frame(points)), 1
        )
        return np.einsum("kin,kjn->nij", moves, moves).reshape(*points.shape, 2)


def ellipses(covariance: np.ndarray, redundancy: int) -> np.ndarray:
    """The 95 % ellipses in plan of (m, d, d) covariances.

    Returns (m, 3): the two semi-axes, and the azimuth of the longer, degrees clockwise from +y.
    """
    values, vectors = np.linalg.eigh(covariance[:, :2, :2])
    axes = np.sqrt(2 * f_quantile(0.95, 2, redundancy) * np.maximum(values, 0))
    azimuth = np.degrees(np.arctan2(vectors[:, 0, 1], vectors[:, 1, 1])) % 180
    return np.column_stack([axes[:, 1], axes[:, 0], azimuth])
