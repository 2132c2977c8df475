"""The weight of the misclosures, W⁻¹ = TᵀT, where W may be singular.

A direction in which W has no variance must be met exactly. It gets no weight; the solver takes it
as a constraint instead. All `columns` here have the shape (k, d, n).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..distributions import scipy_module

# Judged on the correlation matrix, so that very unequal variances do not count as singular.
_SINGULAR = 1e-13
_NO_VARIANCE = 1e-26
# Rounding leaves larger traces in Cholesky's pivots; below this, let the eigenvalues decide.
_DOUBTFUL_PIVOT = 1e-7


class Weights(Protocol):
    @property
    def ranks(self) -> np.ndarray:
        """Each point's share of the rank of W, (n,): d unless it is held."""

    def whiten(self, columns: np.ndarray) -> np.ndarray:
        """T times each column."""

    def solve(self, columns: np.ndarray) -> np.ndarray:
        """W⁻¹ times each column."""

    def held(self, columns: np.ndarray) -> np.ndarray:
        """Each column's parts along the h exact directions, (k, h)."""

    def diagonal_blocks(self) -> np.ndarray:
        """Of W⁻¹, (n, d, d)."""


@dataclass(frozen=True)
class BlockWeights:
    whitener: np.ndarray  # (d, d, n)
    ranks: np.ndarray
    held_points: np.ndarray  # (h,)
    held_directions: np.ndarray  # (h, d)

    @classmethod
    def of(cls, variance: np.ndarray, count: int) -> BlockWeights:
        """From the blocks of W: (d, d, n), or (d, d, 1) for `count` equal ones."""
        d = len(variance)
        whitener, singular = _inverse_cholesky(variance)
        ranks = np.full(count, d)
        if not singular.any():
            whitener = np.broadcast_to(whitener, (d, d, count))
            return cls(whitener, ranks, np.zeros(0, dtype=int), np.zeros((0, d)))
        if variance.shape[-1] != count:
            return cls.of(np.broadcast_to(variance, (d, d, count)), count)
        rows, exact = _spectral_whitener(variance[..., singular].transpose(2, 0, 1))
        whitener[..., singular] = (rows * ~exact[..., None]).transpose(1, 2, 0)
        ranks[singular] -= exact.sum(axis=1)
        return cls(whitener, ranks, np.flatnonzero(singular)[np.nonzero(exact)[0]], rows[exact])

    def whiten(self, columns: np.ndarray) -> np.ndarray:
        return np.einsum("rin,kin->krn", self.whitener, columns)

    def solve(self, columns: np.ndarray) -> np.ndarray:
        return np.einsum("rin,krn->kin", self.whitener, self.whiten(columns))

    def held(self, columns: np.ndarray) -> np.ndarray:
        return np.einsum("hi,kih->kh", self.held_directions, columns[..., self.held_points])

    def diagonal_blocks(self) -> np.ndarray:
        return np.einsum("rin,rjn->nij", self.whitener, self.whitener)


@dataclass(frozen=True)
class FullWeights:
    whitener: np.ndarray  # (nd, nd)
    ranks: np.ndarray
    held_directions: np.ndarray  # (h, nd)

    @classmethod
    def of(cls, variance: np.ndarray, count: int) -> FullWeights:
        """From W, (nd, nd)."""
        size = len(variance)
        lapack = scipy_module("linalg.lapack")
        lower, failed = lapack.dpotrf(variance, lower=True)
        own = np.diag(variance)
        least_pivots = _DOUBTFUL_PIVOT * own + _NO_VARIANCE * own.max()
        if not failed and (np.diag(lower) ** 2 > least_pivots).all():
            whitener = lapack.dtrtri(lower, lower=True)[0]
            return cls(whitener, np.full(count, size // count), np.zeros((0, size)))
        rows, exact = _spectral_whitener(variance)
        whitener = rows * ~exact[:, None]
        ranks = ((whitener @ variance) * whitener).sum(axis=0).reshape(count, -1).sum(axis=1)
        return cls(whitener, ranks, rows[exact])

    def whiten(self, columns: np.ndarray) -> np.ndarray:
        return unstack(stack(columns) @ self.whitener.T, columns.shape[1])

    def solve(self, columns: np.ndarray) -> np.ndarray:
        return unstack(stack(columns) @ self.whitener.T @ self.whitener, columns.shape[1])

    def held(self, columns: np.ndarray) -> np.ndarray:
        return stack(columns) @ self.held_directions.T

    def diagonal_blocks(self) -> np.ndarray:
        by_point = self.whitener.reshape(len(self.whitener), len(self.ranks), -1)
        return np.einsum("rni,rnj->nij", by_point, by_point)


def stack(columns: np.ndarray) -> np.ndarray:
    """(k, d, n) as (k, nd), ordered x₁ y₁ x₂ y₂ …"""
    k, d, n = columns.shape
    return columns.transpose(0, 2, 1).reshape(k, n * d)


def unstack(vectors: np.ndarray, dimension: int) -> np.ndarray:
    k, size = vectors.shape
    return vectors.reshape(k, size // dimension, dimension).transpose(0, 2, 1)


def _inverse_cholesky(variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """L⁻¹ of every block, and which may be singular. Far faster than `np.linalg` on stacks."""
    d = len(variance)
    inverse = np.zeros(variance.shape)
    singular = np.zeros(variance.shape[-1], dtype=bool)
    no_variance = _NO_VARIANCE * sum(variance[axis, axis] for axis in range(d))
    for row in range(d):
        lower = [sum(inverse[i, j] * variance[j, row] for j in range(i + 1)) for i in range(row)]
        pivot = variance[row, row] - sum(entry * entry for entry in lower)
        singular |= pivot <= _DOUBTFUL_PIVOT * variance[row, row] + no_variance
        inverse[row, row] = 1 / np.sqrt(np.where(singular, 1.0, pivot) if singular.any() else pivot)
        for j in range(row):
            inverse[row, j] = -inverse[row, row] * sum(
                lower[i] * inverse[i, j] for i in range(j, row)
            )
    return inverse, singular


def _spectral_whitener(variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows that whiten (..., m, m) matrices, and which rows are exact directions instead."""
    own = np.einsum("...ii->...i", variance)
    varies = own > _NO_VARIANCE * own.sum(axis=-1, keepdims=True)
    scale = varies / np.sqrt(np.where(varies, own, 1.0))
    values, vectors = np.linalg.eigh(variance * scale[..., :, None] * scale[..., None, :])
    exact = values <= _SINGULAR * variance.shape[-1] * np.maximum(values[..., -1:], 1)
    # Along an axis without variance any unit will do; one like the others' keeps the rows apart.
    unit = np.where(varies, scale, np.maximum(scale.max(axis=-1, keepdims=True), 1.0))
    rows = vectors.swapaxes(-1, -2) * unit[..., None, :]
    length = np.where(exact, np.linalg.norm(rows, axis=-1), np.sqrt(np.abs(values)))
    return rows / length[..., None], exact
