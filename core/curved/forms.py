"""The formulas y = f(x; ξ) of the curved models, for (2, n) points in a centred, scaled frame.

ξ is M by rows, then t, then the terms that bend. At the frame's origin f is t, and its slope is M.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..transformation import design, split_parameters

_MOST_NEWTON_STEPS = 60
_ARRIVED = 1e-13  # the last step of an inverse, in the frame


class Form(ABC):
    bend_names: tuple[str, ...]

    @property
    def size(self) -> int:
        """The length of ξ."""
        return 6 + len(self.bend_names)

    @abstractmethod
    def offsets(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        """f - t, (2, n)."""

    @abstractmethod
    def slopes(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        """∂f/∂x, (2, 2, n)."""

    @abstractmethod
    def design(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        """∂f/∂ξ, (u, 2, n)."""

    @abstractmethod
    def sources_of(self, parameters: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The inverse of `offsets`; NaN where nothing this side of the limit goes there."""

    @abstractmethod
    def estimate(self, source: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """ξ in closed form, by ordinary least squares: (k, u) for (k, n) weights."""

    @abstractmethod
    def units(self, target_unit: float) -> np.ndarray:
        """What each of ξ is multiplied by when the target is."""

    def values(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        return self.offsets(parameters, source) + parameters[4:6, None]

    def is_defined(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        """(n,) booleans: where the formula means anything."""
        return np.full(source.shape[1], True)

    def is_unfolded(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        """(n,) booleans: where it has not turned back, compared with the origin."""
        return _leads_forward(_matrix(parameters), self.slopes(parameters, source))


class Projective(Form):
    """f = t + Mx / (1 + p·x). The horizon is the line on which that denominator is 0."""

    bend_names = ("perspective_u", "perspective_v")

    def offsets(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        return _times(_matrix(parameters), source) / self._depth(parameters, source)

    def slopes(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        recession = self.offsets(parameters, source)[:, None] * parameters[6:, None]
        return (_matrix(parameters)[..., None] - recession) / self._depth(parameters, source)

    def design(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        seen = source / self._depth(parameters, source)
        return np.concatenate([design(seen), -seen[:, None] * self.offsets(parameters, source)])

    def sources_of(self, parameters: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        seen = _times(np.linalg.inv(_matrix(parameters)), offsets)
        nearness = self._depth(-parameters, seen)
        return seen / np.where(nearness > 0, nearness, np.nan)

    def estimate(self, source: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
        # Times its denominator, the formula is linear in M + t·pᵀ, t and p.
        columns = np.concatenate([design(source), -source[:, None] * target])
        parameters = _regression(columns, target, weights)
        parameters[:, :4] -= (parameters[:, 4:6, None] * parameters[:, None, 6:]).reshape(-1, 4)
        return parameters

    def units(self, target_unit: float) -> np.ndarray:
        return np.repeat([target_unit, 1.0], [6, 2])

    def is_defined(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        return self._depth(parameters, source) > 0

    def is_unfolded(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        return self.is_defined(parameters, source)

    @staticmethod
    def _depth(parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        return 1 + parameters[6] * source[0] + parameters[7] * source[1]


class Polynomial(Form):
    """f = t + Mx + B·(u², uv, v², u³, …) for x = (u, v), with B by rows in ξ."""

    def __init__(self, order: int) -> None:
        self.powers = [(total - b, b) for total in range(2, order + 1) for b in range(total + 1)]
        terms = ["u" * a + "v" * b for a, b in self.powers]
        self.bend_names = tuple(f"bend_{axis}_{term}" for axis in "xy" for term in terms)

    def offsets(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        bends = _times(parameters[6:].reshape(2, -1), self._terms(source))
        return _times(_matrix(parameters), source) + bends

    def slopes(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        u, v = _ladders(source)
        along_u = [a * u[a - 1] * v[b] for a, b in self.powers]
        along_v = [b * u[a] * v[b - 1] for a, b in self.powers]
        bends = [_times(parameters[6:].reshape(2, -1), terms) for terms in (along_u, along_v)]
        return _matrix(parameters)[..., None] + np.stack(bends, axis=1)

    def design(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        bends = np.zeros((2, len(self.powers), *source.shape))
        bends[0, :, 0] = bends[1, :, 1] = self._terms(source)
        return np.concatenate([design(source), *bends])

    def sources_of(self, parameters: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Newton's method from the origin. A step must come nearer, and never cross a fold."""
        found = np.full(offsets.shape, np.nan)
        rows = np.flatnonzero(np.isfinite(offsets).all(axis=0))
        here, pace, miss = np.zeros((2, len(rows))), np.ones(len(rows)), offsets[:, rows]
        step = _times(np.linalg.inv(_matrix(parameters)), miss)
        for _ in range(_MOST_NEWTON_STEPS):
            trial = here + pace * step
            arrived = abs(step).max(axis=0) <= _ARRIVED * (1 + abs(here).max(axis=0))
            if arrived.any():
                found[:, rows[arrived]] = trial[:, arrived]
                rows, pace = rows[~arrived], pace[~arrived]
                here, miss, step, trial = (each[:, ~arrived] for each in (here, miss, step, trial))
            if not len(rows):
                break
            slopes = self.slopes(parameters, trial)
            left = offsets[:, rows] - self.offsets(parameters, trial)
            nearer = (left**2).sum(axis=0) < (miss**2).sum(axis=0)
            taken = nearer & _leads_forward(_matrix(parameters), slopes)
            here, miss = np.where(taken, trial, here), np.where(taken, left, miss)
            step = np.where(taken, _solved(slopes, left), step)
            pace = np.where(taken, np.minimum(2 * pace, 1), pace / 2)
        return found

    def estimate(self, source: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return _regression(self.design(np.zeros(self.size), source), target, weights)

    def units(self, target_unit: float) -> np.ndarray:
        return np.full(self.size, target_unit)

    def _terms(self, source: np.ndarray) -> list[np.ndarray]:
        u, v = _ladders(source)
        return [u[a] * v[b] for a, b in self.powers]


FORMS: dict[str, Form] = {
    "projective": Projective(),
    "polynomial-2": Polynomial(2),
    "polynomial-3": Polynomial(3),
}


def _matrix(parameters: np.ndarray) -> np.ndarray:
    return split_parameters(parameters, 2)[0]


def _times(matrix: np.ndarray, rows: np.ndarray | list[np.ndarray]) -> np.ndarray:
    """BLAS may round a point by its place in the array, which would part shared vertices."""
    product = matrix[:, :1] * rows[0]
    for column, row in zip(matrix.T[1:], rows[1:]):
        product += column[:, None] * row
    return product


def _ladders(source: np.ndarray) -> list[list[np.ndarray]]:
    """The powers 0 to 3 of each coordinate."""
    return [[np.ones_like(x), x, x * x, x * x * x] for x in source]


def _determinant(matrices: np.ndarray) -> np.ndarray:
    (a, b), (c, d) = matrices
    return a * d - b * c


def _leads_forward(matrix: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Whether M⁻¹J neither mirrors, nor turns by more than a right angle.

    The first alone would pass what lies beyond two folds, and z + z² where it overlaps itself.
    """
    (p, q), (r, s) = matrix
    (a, b), (c, d), handedness = *slopes, p * s - q * r
    trace = s * a - q * c - r * b + p * d
    return (_determinant(slopes) * handedness > 0) & (trace * handedness > 0)


def _solved(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Cramer's rule for (2, 2, n) matrices."""
    ((a, b), (c, d)), (x, y) = matrices, vectors
    return np.array([d * x - b * y, a * y - c * x]) / _determinant(matrices)


def _regression(columns: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Of (2, n) targets on (u, 2, n) columns, for each row of `weights`."""
    flat = columns.reshape(len(columns), -1)
    weighted = np.tile(weights, 2)[:, None] * flat
    normal, pull = weighted @ flat.T, weighted @ target.ravel()
    sizes = np.sqrt(np.maximum(np.einsum("kuu->ku", normal), 1e-200))
    inverse = np.linalg.pinv(normal / sizes[:, :, None] / sizes[:, None], 1e-14, hermitian=True)
    return np.einsum("kuv,kv->ku", inverse, pull / sizes) / sizes
