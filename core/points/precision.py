"""The precision of the points as callers state it, checked."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import as_numbers, indices, read_only
from ..errors import CoordfitError
from ..text import name_points, tr
from .covariance import BlockCovariance, Covariance, FullCovariance

# A singular covariance that went through a text file comes back this far from semidefinite.
_ROUNDING = 1e-8
MOST_CORRELATED = 3000  # coordinates on a side; the time grows with their cube


@dataclass(frozen=True, eq=False)
class Precision:
    """Covariances: per side, (1, d, d), (n, d, d) or (nd, nd); or `joint`, (2nd, 2nd)."""

    source: np.ndarray | None = None
    target: np.ndarray | None = None
    joint: np.ndarray | None = None

    @property
    def given(self) -> bool:
        return not (self.source is None and self.target is None and self.joint is None)

    def scaled(self, factors: np.ndarray, d: int) -> Precision:
        """With each point's standard deviations in effect times its factor, on both sides."""

        def of(covariance: np.ndarray | None) -> np.ndarray | None:
            if covariance is None:
                return None
            if covariance.ndim == 3:
                return covariance * factors[:, None, None] ** 2
            each = np.resize(np.repeat(factors, d), len(covariance))
            return covariance * np.outer(each, each)

        unit = np.eye(d)[None]
        return Precision(*map(of, vars(self if self.given else Precision(unit, unit)).values()))

    def covariance(self, count: int, d: int) -> Covariance:
        """Unit weights if nothing is given; a side left out beside a given one is exact."""
        shape = (2, count, d) * 2
        if self.joint is not None:
            return FullCovariance(self.joint.reshape(shape))
        default = np.eye(d)[None] * (not self.given)
        sides = [default if side is None else side for side in (self.source, self.target)]
        if all(side.ndim == 3 for side in sides):
            return BlockCovariance(*(np.ascontiguousarray(s.transpose(1, 2, 0)) for s in sides))
        matrix, each = np.zeros(shape), np.arange(count)
        for number, side in enumerate(sides):
            if side.ndim == 3:
                matrix[number, each, :, number, each] = side
            else:
                matrix[number, :, :, number] = side.reshape(count, d, count, d)
        return FullCovariance(matrix)


def side_covariance(
    side: str, sigma: Any, covariance: Any, ids: Sequence[object], d: int
) -> np.ndarray | None:
    """One side of a `Precision`, from standard deviations or from a covariance."""
    if sigma is not None and covariance is not None:
        raise CoordfitError(tr("Give {side}_sigma or {side}_covariance, not both.", side=side))
    if sigma is not None:
        return _from_sigma(side, as_numbers(sigma, f"{side}_sigma"), ids, d)
    if covariance is None:
        return None
    _require_small(covariance, MOST_CORRELATED)
    n, matrix = len(ids), as_numbers(covariance, f"{side}_covariance")
    if matrix.shape in ((d, d), (1, d, d), (n, d, d)):
        matrix = matrix.reshape(-1, d, d)
    elif matrix.shape != (n * d, n * d):
        raise CoordfitError(
            tr(
                "{side}_covariance has the shape {shape}. Give {blocks}, or {full}.",
                side=side,
                shape=matrix.shape,
                blocks=(n, d, d),
                full=(n * d, n * d),
            )
        )
    return _checked(matrix, tr("The {side} covariance", side=side), ids, d)


def joint_covariance(covariance: Any, ids: Sequence[object], d: int) -> np.ndarray | None:
    if covariance is None:
        return None
    _require_small(covariance, 2 * MOST_CORRELATED)
    matrix, size = as_numbers(covariance, "covariance"), 2 * len(ids) * d
    if matrix.shape != (size, size):
        raise CoordfitError(
            tr(
                "covariance has the shape {shape}. Give {full}: all sources, then all targets.",
                shape=matrix.shape,
                full=(size, size),
            )
        )
    return _checked(matrix, tr("The covariance"), ids, d)


def _require_small(covariance: Any, most: int) -> None:
    """Before it is copied. Blocks have short rows, however many they are."""
    with suppress(TypeError, LookupError):
        require_few_correlated(len(covariance[0]), most)


def require_few_correlated(size: int, most: int) -> None:
    if size > most:
        raise CoordfitError(
            tr(
                "The covariance matrix is past the limit of {most:,} coordinates on a side. Use "
                "fewer points, or give a covariance per point.",
                most=MOST_CORRELATED,
            )
        )


def _from_sigma(side: str, sigma: np.ndarray, ids: Sequence[object], d: int) -> np.ndarray:
    n = len(ids)
    if sigma.shape == (n,):
        if n == d:
            raise CoordfitError(
                tr(
                    "{side}_sigma is ambiguous: {n} values for {n} points in {n}D. "
                    "Give the shape ({n}, 1) for one per point, or (1, {n}) for one per axis.",
                    side=side,
                    n=n,
                )
            )
        sigma = sigma[:, None]
    rows = np.atleast_2d(sigma)
    if rows.ndim > 2 or len(rows) not in (1, n) or rows.shape[1] not in (1, d):
        raise CoordfitError(
            tr(
                "{side}_sigma has the shape {shape}. Give a number, ({n},), ({d},) or ({n}, {d}).",
                side=side,
                shape=sigma.shape,
                n=n,
                d=d,
            )
        )
    if not 0 <= rows.min() <= rows.max() < 1e100:
        bad = ~((rows >= 0) & (rows < 1e100)).all(axis=1)
        raise CoordfitError(
            tr(
                "The {side} standard deviation is negative, missing (NaN) or infinite at {points}. "
                "Give a positive number, or 0 for an exact coordinate.",
                side=side,
                points=name_points(ids, indices(np.broadcast_to(bad, n))),
            )
        )
    blocks = np.zeros((d, d, len(rows)))  # in the solver's own order, which saves a copy
    blocks[range(d), range(d)] = rows.T**2
    return read_only(blocks.transpose(2, 0, 1))


def _checked(matrix: np.ndarray, name: str, ids: Sequence[object], d: int) -> np.ndarray:
    """Refuse what is no covariance: (m, d, d) blocks, or one matrix over all points."""

    def refuse(bad_rows: np.ndarray, fault: str) -> None:
        if bad_rows.any():
            bad = bad_rows.reshape(-1, d).any(axis=1)
            # One block stands for all points, and a joint matrix has each point twice.
            bad = np.resize(bad, (2, len(ids))).any(axis=0)
            raise CoordfitError(
                tr(
                    "{name} {fault} at {points}. Check its values and their order.",
                    name=name,
                    fault=fault,
                    points=name_points(ids, indices(bad)),
                )
            )

    refuse(~(np.abs(matrix) < 1e200).all(axis=-1), tr("is missing (NaN) or infinite"))
    variances = np.einsum("...ii->...i", matrix)
    refuse(variances < 0, tr("has a negative variance"))
    indefinite = tr("is not positive semidefinite")
    refuse((variances == 0) & matrix.any(axis=-1), indefinite)
    sigma = np.sqrt(np.where(variances > 0, variances, 1.0))
    correlation = matrix / sigma[..., :, None] / sigma[..., None, :]
    lopsided = np.abs(correlation - correlation.swapaxes(-1, -2)) > 100 * _ROUNDING
    refuse(lopsided.any(axis=-1), tr("is not symmetric"))
    size = matrix.shape[-1]
    try:
        np.linalg.cholesky(correlation + _ROUNDING * size * np.eye(size))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(correlation)
        worst = np.abs(vectors[..., 0])
        involved = worst >= worst.max(axis=-1, keepdims=True) / 2
        refuse(involved & (values[..., :1] < -_ROUNDING), indefinite)
    return read_only((matrix + matrix.swapaxes(-1, -2)) / 2)
