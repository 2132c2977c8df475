"""The observations of a projective or polynomial model, whose slope differs from point to point.

The model is linearised at the adjusted source x̂, which depends on that slope in turn:
w = y - f(x̂) - J(x̂)·(x - x̂). Each point's x̂ is iterated to the end, so Ω is the true one.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..curved.forms import FORMS, Form
from .observations import Adjusted, Observations, OutOfReachError, UnsettledError

_MOST_STEPS = 60
_SETTLED = 1e-10  # a step of x̂, in the frame
_LONGEST_STEP = 1.0
_NUDGE = 1e-5  # of x̂, for second derivatives


@dataclass(frozen=True)
class CurvedObservations(Observations):
    form: Form = field(default=FORMS["projective"])
    most_iterations = 50  # enough for real maps with a blunder; the panel waits for each model

    @classmethod
    def of(cls, straight: Observations, form: Form) -> CurvedObservations:
        return cls(straight.source, straight.target, straight.covariance, straight.unit, form=form)

    def condensed(self) -> Observations:
        """No few points can stand in for these."""
        return self

    def slopes(self, parameters: np.ndarray) -> np.ndarray:
        return self.form.slopes(parameters, self.source)

    def design(self, parameters: np.ndarray, source: np.ndarray) -> np.ndarray:
        return self.form.design(parameters, source)

    def misclosure(self, parameters: np.ndarray) -> np.ndarray:
        return self.target - self.form.values(parameters, self.source)

    def adjust(self, parameters: np.ndarray) -> Adjusted:
        correction, last = np.zeros(self.source.shape), np.zeros(self.source.shape)
        pace = np.ones(len(self))
        for _ in range(_MOST_STEPS):
            adjusted = self._adjust_about(parameters, correction)
            step = adjusted.source_correction - correction
            lengths = np.hypot(*step)
            if lengths.max() <= _SETTLED:
                return adjusted
            pace = _secant_pace(pace, last, step)
            pace = np.minimum(pace, _LONGEST_STEP / np.maximum(lengths, _SETTLED))
            correction, last = correction + pace * step, step
        raise UnsettledError

    def _adjust_about(self, parameters: np.ndarray, correction: np.ndarray) -> Adjusted:
        source = self.source + correction
        if not self.form.is_defined(parameters, source).all():
            raise OutOfReachError
        slopes = self.form.slopes(parameters, source)
        gap = self.target - self.form.values(parameters, source)
        misclosure = gap + np.einsum("ijn,jn->in", slopes, correction)
        weights = self.covariance.weights(slopes, len(self))
        multipliers = weights.solve(misclosure[None])
        carried_back = np.einsum("ijn,kin->kjn", slopes, multipliers)
        moves = self.covariance.times(carried_back, -multipliers)
        return Adjusted(weights, misclosure, multipliers[0], moves[0][0], moves[1][0])

    def _triangle_from_sums(self, adjusted: Adjusted) -> None:
        """That short cut is the matrix's."""

    def _curvature(
        self, parameters: np.ndarray, adjusted: Adjusted, whitened: np.ndarray
    ) -> np.ndarray:
        """What N lacks of the Hessian of Ω/2, to second order in the corrections.

        With V the move of x̂ by ξ that Gauss-Newton expects, and L and H the second derivatives of
        λᵀf by ξ and x, and by x alone, it is -(VᵀL + LᵀV + VᵀHV + SᵀQx̂S), for S = L + HV.
        """
        form, multipliers, weights = self.form, adjusted.multipliers, adjusted.weights
        source = self.source + adjusted.source_correction
        slopes = form.slopes(parameters, source)

        def pull(source: np.ndarray) -> np.ndarray:
            """The derivatives of each point's λᵀf by ξ, then by x; (u + 2, n)."""
            by_source = form.slopes(parameters, source).swapaxes(0, 1)
            derivatives = np.concatenate([form.design(parameters, source), by_source])
            return np.einsum("kin,in->kn", derivatives, multipliers)

        def source_moves(misclosures: np.ndarray) -> np.ndarray:
            pulls = weights.solve(misclosures)
            return self.covariance.times(np.einsum("ijn,kin->kjn", slopes, pulls), -pulls)[0]

        here, nudges = pull(source), _NUDGE * np.eye(2)[..., None]
        changes = np.stack([pull(source + nudge) - here for nudge in nudges], axis=1)
        lever, bend = np.split(changes / _NUDGE, [-2])
        moves = -source_moves(form.design(parameters, source))
        bent = np.einsum("ijn,kjn->kin", bend, moves)
        free, target = self.covariance.times(lever + bent, np.zeros_like(lever))
        held_back = source_moves(np.einsum("ijn,kjn->kin", slopes, free) - target)
        mixed = _products(moves, lever + bent / 2)
        return -(mixed + mixed.T + _products(lever + bent, free - held_back))


def _secant_pace(pace: np.ndarray, last: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The share of its step to take, for each point: less if it swings, more if it creeps."""
    before = (last**2).sum(axis=0)
    remains = (step * last).sum(axis=0) / np.maximum(before, _SETTLED**4)
    return np.where(remains < 0.9, pace / (1 - np.minimum(remains, 0.9)), np.maximum(pace, 1))


def _products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first.reshape(len(first), -1) @ second.reshape(len(second), -1).T
