"""Points with their covariance, centred and scaled, and the model linearised at them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations_with_replacement
from typing import ClassVar

import numpy as np

from ..arrays import EPSILON
from ..points.covariance import BlockCovariance, Covariance
from ..points.weights import BlockWeights, Weights
from ..transformation import design, split_parameters

_CHUNK = 8192  # points whose arrays fit in the processor's cache
_MANY = 500  # points, from which sums of products pay
_SOUND_PIVOT = 1e-4  # relative; such sums then lose at most four digits


class OutOfReachError(Exception):
    """No correction of some point brings it onto the model with these parameters."""


class UnsettledError(OutOfReachError):
    """The search for such a correction did not end. That is slow, and no sound fit meets it."""


@dataclass(frozen=True)
class Frame:
    """The origin and unit that bring one side's coordinates to about ±1."""

    origin: np.ndarray
    unit: float
    resolution: float  # of the raw coordinates as floats, in this unit

    @classmethod
    def around(cls, coordinates: np.ndarray) -> Frame:
        """For (d, n) coordinates."""
        low, high = coordinates.min(axis=1), coordinates.max(axis=1)
        spread, size = (high - low).max() / 2, max(-low.min(), high.max())
        # A power of two scales without rounding.
        unit = float(2.0 ** np.round(np.log2(spread if spread > 1e-100 else 1.0)))
        return cls(coordinates.mean(axis=1), unit, float(EPSILON * max(size / unit, 1.0)))

    def enter(self, coordinates: np.ndarray) -> np.ndarray:
        centred = coordinates - self.origin[:, None]
        return np.multiply(centred, 1 / self.unit, out=centred)


@dataclass(frozen=True)
class Linearisation:
    """Eq. 30 in square-root form, which survives very unequal weights: N = RᵀR, Aᵀλ = Rᵀg."""

    parameters: np.ndarray
    root: np.ndarray  # R, (u, u)
    right_side: np.ndarray  # g, (u,)
    objective: float
    curvature: np.ndarray  # what N lacks of the objective's Hessian; zero unless asked for
    held: np.ndarray  # rows [A | w] that must be met exactly, (h, u + 1)
    rank: int  # of W
    dimension: int

    @property
    def matrix(self) -> np.ndarray:
        return split_parameters(self.parameters, self.dimension)[0]

    def rounding(self, resolution: float) -> float:
        """The objective that errors of a few times `resolution` in each misclosure give."""
        translation_columns = split_parameters(self.root, self.dimension)[1]
        return float((4 * resolution) ** 2 * (translation_columns**2).sum())


@dataclass(frozen=True)
class Adjusted:
    """Eq. 26 and 27 at one ξ. Arrays are (d, n)."""

    weights: Weights
    misclosure: np.ndarray  # w
    multipliers: np.ndarray  # λ
    source_correction: np.ndarray
    target_correction: np.ndarray


@dataclass(frozen=True)
class Observations:
    """Under y = Mx + t. `CurvedObservations` puts another formula in its place."""

    source: np.ndarray  # (d, n)
    target: np.ndarray  # (d, n)
    covariance: Covariance
    unit: np.ndarray  # (n,), the factor of t: 1 but for condensed points
    stands_for: float = 1.0  # real points per point here
    most_iterations: ClassVar[int] = 200

    @classmethod
    def in_frames(
        cls,
        source: np.ndarray,
        target: np.ndarray,
        covariance: Covariance,
        frames: tuple[Frame, Frame],
    ) -> Observations:
        scaled = covariance.scaled(1 / frames[0].unit, 1 / frames[1].unit)
        return cls(
            frames[0].enter(source), frames[1].enter(target), scaled, np.ones(source.shape[1])
        )

    def __len__(self) -> int:
        return len(self.unit)

    @property
    def dimension(self) -> int:
        return len(self.source)

    def select(self, points: np.ndarray | slice) -> Observations:
        if isinstance(points, np.ndarray) and points.dtype == bool and points.all():
            return self
        return replace(
            self,
            source=self.source[:, points],
            target=self.target[:, points],
            covariance=self.covariance.select(points),
            unit=self.unit[points],
        )

    def chunks(self) -> Iterator[Observations]:
        """Uncorrelated runs of points, so that memory stays small."""
        if len(self) <= _CHUNK or not isinstance(self.covariance, BlockCovariance):
            yield self
            return
        for start in range(0, len(self), _CHUNK):
            yield self.select(slice(start, start + _CHUNK))

    @property
    def rows(self) -> np.ndarray:
        """[1, x, y], (2d + 1, n)."""
        return np.vstack([self.unit, self.source, self.target])

    @cached_property
    def scatter_root(self) -> np.ndarray:
        """A triangle whose rows have the same sums of products as the points' [1, x, y]."""
        return _triangle(np.vstack([_triangle(chunk.rows.T) for chunk in self.chunks()]))

    def condensed(self) -> Observations:
        """Equally precise points as 2d + 1 stand-ins that give the same fit."""
        if not (isinstance(self.covariance, BlockCovariance) and self.covariance.uniform):
            return self
        unit, *coordinates = self.scatter_root.T
        source, target = np.split(np.array(coordinates), 2)
        return Observations(source, target, self.covariance, unit, len(self) / len(unit))

    def slopes(self, parameters: np.ndarray) -> np.ndarray:
        """The model's at the points: (d, d) if it is the same at all, else (d, d, n)."""
        return split_parameters(parameters, self.dimension)[0]

    def design(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        """A, (u, d, n), with the points at `source`."""
        return design(source, self.unit)

    def misclosure(self, parameters: np.ndarray) -> np.ndarray:
        matrix, translation = split_parameters(parameters, self.dimension)
        return self.target - matrix @ self.source - translation[:, None] * self.unit

    def adjust(self, parameters: np.ndarray) -> Adjusted:
        matrix = self.slopes(parameters)
        weights = self.covariance.weights(matrix, len(self))
        misclosure = self.misclosure(parameters)
        multipliers = weights.solve(misclosure[None])
        source, target = self.covariance.times(matrix.T @ multipliers, -multipliers)
        return Adjusted(weights, misclosure, multipliers[0], source[0], target[0])

    def linearise(self, parameters: np.ndarray, second_order: bool = False) -> Linearisation:
        u = len(parameters)
        triangles, held, rank, curvature = [], [np.zeros((0, u + 1))], 0.0, np.zeros((u, u))
        for chunk in self.chunks():
            adjusted = chunk.adjust(parameters)
            rank += adjusted.weights.ranks.sum() * self.stands_for
            if not second_order and (quick := chunk._triangle_from_sums(adjusted)) is not None:
                triangles.append(quick)
                continue
            jacobian = chunk.design(parameters, chunk.source + adjusted.source_correction)
            columns = np.concatenate([jacobian, adjusted.misclosure[None]])
            whitened = adjusted.weights.whiten(columns).reshape(u + 1, -1)
            triangles.append(_triangle(whitened.T))
            held.append(adjusted.weights.held(columns).T)
            if second_order:
                curvature += chunk._curvature(parameters, adjusted, whitened[:u])
        triangle = triangles[0] if len(triangles) == 1 else _triangle(np.vstack(triangles))
        objective = float(triangle[:, u] @ triangle[:, u])
        root, right_side = triangle[:u, :u], triangle[:u, u]
        exact, d = np.vstack(held), self.dimension
        return Linearisation(
            parameters, root, right_side, objective, curvature, exact, round(rank), d
        )

    def _triangle_from_sums(self, adjusted: Adjusted) -> np.ndarray | None:
        """The triangle of the whitened [A | w], without forming A; None if that costs digits."""
        d, weights = self.dimension, adjusted.weights
        if len(self) < _MANY or not isinstance(weights, BlockWeights) or len(weights.held_points):
            return None
        levers = np.vstack([self.source + adjusted.source_correction, self.unit])
        # Both factors of N = Σ W⁻¹ ⊗ llᵀ are symmetric, so half of each will do.
        inverse, inverse_places = _half_gram(weights.whitener)
        squares, square_places = _half_gram(levers[None])
        sums = (inverse @ squares.T)[inverse_places[:, None, :, None], square_places[:, None]]
        normal = sums.reshape(d * d + d, -1)
        pull = (adjusted.multipliers @ levers.T).reshape(-1, 1)
        objective = np.vdot(adjusted.multipliers, adjusted.misclosure)
        by_rows = np.arange(d * d + d).reshape(d, d + 1)
        order = [*by_rows[:, :d].flat, *by_rows[:, d], d * d + d]  # as in ξ
        return _sound_root(np.block([[normal, pull], [pull.T, objective]])[np.ix_(order, order)])

    def _curvature(
        self, parameters: np.ndarray, adjusted: Adjusted, whitened: np.ndarray
    ) -> np.ndarray:
        """The Hessian of Ω/2 is (A + P)ᵀW⁻¹(A + P) - LᵀQxL, with L = ∂(Mᵀλ)/∂ξ and P = -BQL."""
        d, u = self.dimension, len(parameters)
        lever = np.zeros((u, d, len(self)))
        for axis in range(d):
            lever[axis : d * d : d, axis] = adjusted.multipliers
        source, target = self.covariance.times(lever, np.zeros_like(lever))
        extra = adjusted.weights.whiten(self.slopes(parameters) @ source - target)
        extra = extra.reshape(u, -1)
        mixed = whitened @ extra.T
        return mixed + mixed.T + extra @ extra.T - lever.reshape(u, -1) @ source.reshape(u, -1).T


def _half_gram(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The upper triangle of each point's XᵀX, from (k, m, n); and where its (m, m) entries are."""
    size = rows.shape[1]
    pairs = list(combinations_with_replacement(range(size), 2))
    products, places = np.empty((len(pairs), rows.shape[2])), np.empty((size, size), dtype=int)
    for place, (i, j) in enumerate(pairs):
        np.einsum("kn,kn->n", rows[:, i], rows[:, j], out=products[place])
        places[i, j] = places[j, i] = place
    return products, places


def _sound_root(sums: np.ndarray) -> np.ndarray | None:
    try:
        root = np.linalg.cholesky(sums).T
    except np.linalg.LinAlgError:
        return None
    return root if (np.diag(root) ** 2 > _SOUND_PIVOT * np.diag(sums)).all() else None


def _triangle(rows: np.ndarray) -> np.ndarray:
    """The square R of a QR decomposition, also for fewer rows than columns."""
    triangle = np.zeros((rows.shape[1], rows.shape[1]))
    triangle[: len(rows)] = np.linalg.qr(rows, mode="r")
    return triangle
