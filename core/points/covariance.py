"""Ways to hold Q, the covariance of all coordinates, behind one interface.

Arrays put the point last, (..., d, n), so that NumPy works along long rows. A `matrix` is the
model's slope: (d, d), or (d, d, n) where it differs from point to point.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .weights import BlockWeights, FullWeights, Weights, stack, unstack


class Covariance(Protocol):
    def select(self, points: np.ndarray | slice) -> Covariance: ...

    def scaled(self, source: np.ndarray | float, target: np.ndarray | float) -> Covariance:
        """With each side's standard deviations times a factor: one number, or one per point."""

    def per_point(self) -> BlockCovariance:
        """Without the correlations between points and between sides."""

    def weights(self, matrix: np.ndarray, count: int) -> Weights:
        """Of the misclosures y - Mx - t, whose covariance is W = B Q Bᵀ."""

    def times(self, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Q times k vectors, each given and returned as its two sides, (k, d, n)."""

    def given_others(
        self, matrix: np.ndarray, used: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Of the m unused points' misclosures, what those of the used points do not explain.

        Returns `columns` so reduced, (k, d, m), and the covariance that remains, (m, d, d).
        """


@dataclass(frozen=True)
class BlockCovariance:
    """Uncorrelated points. Each side is (d, d, n), or (d, d, 1) if all its points are alike."""

    source: np.ndarray
    target: np.ndarray

    @property
    def uniform(self) -> bool:
        return self.source.shape[-1] == self.target.shape[-1] == 1

    def select(self, points: np.ndarray | slice) -> BlockCovariance:
        sides = (self.source, self.target)
        return BlockCovariance(
            *(side if side.shape[-1] == 1 else side[..., points] for side in sides)
        )

    def scaled(self, source: np.ndarray | float, target: np.ndarray | float) -> BlockCovariance:
        return BlockCovariance(self.source * source**2, self.target * target**2)

    def per_point(self) -> BlockCovariance:
        return self

    def misclosure_variance(self, matrix: np.ndarray) -> np.ndarray:
        if matrix.ndim == 3:
            halfway = np.einsum("ij...,jk...->ik...", matrix, self.source)
            return np.einsum("ikn,lkn->iln", halfway, matrix) + self.target
        d = len(matrix)
        carried = np.kron(matrix, matrix) @ self.source.reshape(d * d, -1)
        return carried.reshape(d, d, -1) + self.target

    def weights(self, matrix: np.ndarray, count: int) -> BlockWeights:
        return BlockWeights.of(self.misclosure_variance(matrix), count)

    def times(self, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        product = "ij...,kj...->ki..."
        return np.einsum(product, self.source, source), np.einsum(product, self.target, target)

    def given_others(
        self, matrix: np.ndarray, used: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        own = matrix if matrix.ndim == 2 else matrix[..., ~used]
        variance = self.select(~used).misclosure_variance(own)
        return columns[..., ~used], variance.transpose(2, 0, 1)


@dataclass(frozen=True)
class FullCovariance:
    """Any correlation. The matrix's shape is (side, n, d, side, n, d), the source first."""

    matrix: np.ndarray

    def select(self, points: np.ndarray | slice) -> FullCovariance:
        return FullCovariance(self.matrix[:, points][:, :, :, :, points])

    def scaled(self, source: np.ndarray | float, target: np.ndarray | float) -> FullCovariance:
        factors = np.empty((*self.matrix.shape[:2], 1))
        factors[0, :, 0], factors[1, :, 0] = source, target
        return FullCovariance(self.matrix * np.multiply.outer(factors, factors))

    def per_point(self) -> BlockCovariance:
        return BlockCovariance(*np.einsum("snisnj->sijn", self.matrix))

    def weights(self, matrix: np.ndarray, count: int) -> FullWeights:
        return FullWeights.of(self._misclosure_variance(matrix), count)

    def times(self, source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        vectors = np.hstack([stack(source), stack(target)])
        halves = np.hsplit(vectors @ self.matrix.reshape(vectors.shape[1], -1), 2)
        return unstack(halves[0], source.shape[1]), unstack(halves[1], source.shape[1])

    def given_others(
        self, matrix: np.ndarray, used: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        d = len(matrix)
        variance, inside = self._misclosure_variance(matrix), np.repeat(used, d)
        whitener = FullWeights.of(variance[np.ix_(inside, inside)], int(used.sum())).whitener
        shared = whitener @ variance[np.ix_(inside, ~inside)]
        explained = stack(columns[..., used]) @ whitener.T @ shared
        remaining = variance[np.ix_(~inside, ~inside)] - shared.T @ shared
        blocks = np.einsum("ninj->nij", remaining.reshape((len(remaining) // d, d) * 2))
        return columns[..., ~used] - unstack(explained, d), blocks

    def _misclosure_variance(self, matrix: np.ndarray) -> np.ndarray:
        n, d = self.matrix.shape[1:3]
        by_source = self.matrix[:, :, :, 0]
        if matrix.ndim == 2:
            carried = by_source @ matrix.T
        else:
            carried = np.einsum("smknj,ijn->smkni", by_source, matrix)
            matrix = matrix.transpose(2, 0, 1)
        right = self.matrix[:, :, :, 1] - carried
        right = right.reshape(2, n, d, n * d)
        return (right[1] - matrix @ right[0]).reshape(n * d, n * d)
