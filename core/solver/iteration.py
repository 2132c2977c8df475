"""Constrained total least squares by Gauss-Newton: eq. 26 to 32, for every model.

Each step is taken in the null space of the constraints, so N may be singular and the constraints
may repeat each other. It is then carried back onto the constraints, and halved until Ω falls.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import EPSILON
from ..models import Constraints
from ..transformation import split_parameters
from .observations import Linearisation, Observations, OutOfReachError, UnsettledError

_MOST_UNSETTLED = 3  # trials
_MOST_HALVINGS = 30
_MOST_RESTORING_STEPS = 40
_GAUSS_NEWTON_STEPS = 4  # enough when residuals are small; after that, add Ω's own curvature
_CONVERGED = 1e-9  # the remaining step, in standard deviations
_DEPENDENT = 1e-9  # singular values below this mark constraints that repeat others


class NoSolutionError(Exception):
    """The iteration found no minimum."""


class HeldPointsError(NoSolutionError):
    """No transformation of this model meets all exact coordinates."""


@dataclass(frozen=True)
class Solution:
    state: Linearisation
    cofactor_root: np.ndarray  # K, (u, free), with Qξ = KKᵀ (eq. 35)
    iterations: int

    @property
    def matrix(self) -> np.ndarray:
        return self.state.matrix

    @property
    def redundancy(self) -> int:
        return self.state.rank - int(self.cofactor_root.shape[1])


class Tangent:
    """Constraints linearised: `jacobian @ step = gap`. The last `held` rows come from points."""

    def __init__(self, jacobian: np.ndarray, gap: np.ndarray | None = None, held: int = 0) -> None:
        u = jacobian.shape[1]
        # A condensed point's row may be rounding alone, and must not be blown up to a constraint.
        shortest = np.repeat([1e-300, 1.0], [len(jacobian) - held, held])
        lengths = np.maximum(np.linalg.norm(jacobian, axis=1), shortest)
        self.gap = np.zeros(len(jacobian)) if gap is None else gap / lengths
        padded = np.vstack([jacobian / lengths[:, None], np.zeros((u, u))])
        left, values, right = np.linalg.svd(padded, full_matrices=False)
        rank = int((values > _DEPENDENT).sum())
        self.null_space = right[rank:].T
        inverse = right[:rank].T / values[:rank] @ left[: len(jacobian), :rank].T
        self.shortest_step = inverse @ self.gap
        self.pseudo_inverse = inverse / lengths


def solve(
    observations: Observations, constraints: Constraints, start: np.ndarray, resolution: float
) -> Solution:
    """Minimise Ω from `start`. Exact coordinates need agree only to their `resolution`."""
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        try:
            return _Solver(observations, constraints, resolution).run(start)
        except (FloatingPointError, np.linalg.LinAlgError, OutOfReachError) as error:
            raise NoSolutionError from error


@dataclass
class _Solver:
    observations: Observations
    constraints: Constraints
    resolution: float
    second_order: bool = False
    unsettled: int = 0

    def run(self, start: np.ndarray) -> Solution:
        # A closed form meets the constraints only to a few units in the last place.
        start = start + self._tangent(start, np.zeros((0, len(start) + 1))).shortest_step
        state = self._linearise(start)
        if len(state.held):
            feasible = self._restore(start, state)
            if feasible is None:
                raise HeldPointsError
            state = feasible
        previous_gain = np.inf
        for iteration in range(1, self.observations.most_iterations + 1):
            step, gain, cofactor_root = self._newton_step(state)
            rounding = state.rounding(EPSILON * max(1.0, np.abs(state.parameters).max()))
            noise = rounding + 2 * np.sqrt(rounding * state.objective) + 1e-14 * state.objective
            negligible = gain <= _CONVERGED**2 * state.objective / max(state.rank, 1)
            if negligible or previous_gain / 2 <= gain <= noise:
                return Solution(state, cofactor_root, iteration)
            self.second_order = iteration >= _GAUSS_NEWTON_STEPS
            state, previous_gain = self._descend(state, step, noise), gain
        raise NoSolutionError

    def _linearise(self, parameters: np.ndarray) -> Linearisation:
        return self.observations.linearise(parameters, self.second_order)

    def _tangent(self, parameters: np.ndarray, held: np.ndarray) -> Tangent:
        return Tangent(
            np.vstack([self.constraints.jacobian(parameters), held[:, :-1]]),
            np.append(-self.constraints.value(parameters), held[:, -1]),
            len(held),
        )

    def _newton_step(self, state: Linearisation) -> tuple[np.ndarray, float, np.ndarray]:
        """The step, the fall in Ω that it promises, and the root of the cofactor matrix."""
        tangent = self._tangent(state.parameters, state.held)
        basis, triangle = np.linalg.qr(state.root @ tangent.null_space)
        cofactor_root = tangent.null_space @ np.linalg.inv(triangle)
        descent = basis.T @ state.right_side
        pull = state.root.T @ (state.right_side - basis @ descent)
        multipliers = (pull @ tangent.pseudo_inverse)[: len(self.constraints.constant)]
        curvature = state.curvature + np.tensordot(multipliers, self.constraints.hessians, 1)
        values, vectors = np.linalg.eigh(cofactor_root.T @ curvature @ cofactor_root)
        # Away from the minimum the Hessian may bend down; its absolute value still leads downhill.
        direction = vectors @ (vectors.T @ descent / np.maximum(np.abs(1 + values), 1e-10))
        return cofactor_root @ direction, float(descent @ direction), cofactor_root

    def _descend(self, state: Linearisation, step: np.ndarray, noise: float) -> Linearisation:
        size = np.linalg.norm(state.matrix)
        change = np.linalg.norm(split_parameters(step, state.dimension)[0])
        if change > size:
            step = step * (size / change)
        for halving in range(_MOST_HALVINGS):
            try:
                trial = self._restore(state.parameters + step / 2**halving, state)
            except OutOfReachError as error:
                self.unsettled += isinstance(error, UnsettledError)
                if self.unsettled > _MOST_UNSETTLED:
                    break
                continue
            if trial is not None and trial.objective <= state.objective + noise:
                return trial
        raise NoSolutionError

    def _restore(self, parameters: np.ndarray, near: Linearisation) -> Linearisation | None:
        """Back onto the constraints, by the move that disturbs the weighted points least."""
        held = near.held
        for _ in range(_MOST_RESTORING_STEPS):
            if len(held):
                held = self.observations.linearise(parameters).held
            tangent = self._tangent(parameters, held)
            move, free = tangent.shortest_step, tangent.null_space
            if free.size:
                move = move - free @ np.linalg.lstsq(near.root @ free, near.root @ move, 1e-14)[0]
            parameters = parameters + move
            # Convergence is quadratic, so the next move would vanish in rounding.
            if np.abs(move).max() <= 1e-9 * np.abs(parameters).max():
                state = self._linearise(parameters)
                gap = np.abs(self._tangent(parameters, state.held).gap).max(initial=0)
                return state if gap <= 1e3 * self.resolution else None
        return None
