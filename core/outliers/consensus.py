"""A high-breakdown start: least trimmed squares, from many small random subsets at once."""

from __future__ import annotations

import numpy as np

from ..curved.forms import Form
from ..distributions import chi2_quantile
from ..models import Model
from ..solver.observations import Observations
from ..solver.start import Moments, nearest_rotation, rough_weights

# At half gross errors, all of 300 subsets of four points are spoilt once in 200 million runs.
_SUBSETS = 300
_KEPT_SUBSETS = 100
_CONCENTRATION_STEPS = 2
_GROWTH_STEPS = 4
_AGREES = 0.999  # the quantile of a good point's residual up to which it joins a consensus
# How much more scatter a consensus may have for covering more; found by simulation.
_COVERAGE_POWER = 1.5


def subset_size(model: Model) -> int:
    if model.form:
        return model.fewest_points
    return model.dimension if model.conformal else model.dimension + 1


def consensus(
    observations: Observations, model: Model, mirror: bool | str, generator: np.random.Generator
) -> np.ndarray:
    """The majority of the points that agree best with each other, as (n,) booleans."""
    n, d, size = len(observations), model.dimension, subset_size(model)
    majority = (n + size + 1) // 2
    weights = rough_weights(observations, _typical_scale(observations))
    independence = _independence(observations.source)
    subsets = _smallest(generator.random((_SUBSETS, n)), size)
    limit = chi2_quantile(_AGREES, d) / d
    handedness = {"auto": (1, -1), True: (-1,), False: (1,)}[mirror] if model.conformal else (1,)
    best = []
    for sign in handedness:
        chosen = subsets
        for step in range(1 + _CONCENTRATION_STEPS + _GROWTH_STEPS):
            squares = weights * _squared_residuals(observations, model, sign, chosen * weights)
            chosen, before = _smallest(squares, majority), chosen
            if step > _CONCENTRATION_STEPS:
                # A fit that splits the difference with a cluster looks good only while trimmed.
                chosen |= squares <= limit * _variance(squares, before, size)[:, None]
            score = _variance(squares, chosen, size) / (chosen @ independence) ** _COVERAGE_POWER
            chosen = chosen[np.argsort(score)[:_KEPT_SUBSETS]]
        best.append((score.min(), chosen[0]))
    return min(best, key=lambda candidate: candidate[0])[1]


def _variance(squares: np.ndarray, chosen: np.ndarray, fitted: int) -> np.ndarray:
    return (squares * chosen).sum(axis=1) / (chosen.sum(axis=1) - fitted)


def _squared_residuals(
    observations: Observations, model: Model, handedness: int, weights: np.ndarray
) -> np.ndarray:
    """Of all n points under the closed-form fit for each row of `weights`, (k, n)."""
    if model.form:
        return _curved_squares(observations, model.form, weights)
    moments = Moments.of(observations, weights)
    if model.conformal:
        scale = model.scale or moments.scale[:, None, None]
        matrices = scale * nearest_rotation(moments.cross, handedness)
    else:
        matrices = moments.affine()
    mapped = matrices @ observations.source + moments.translation(matrices)[..., None]
    return ((mapped - observations.target) ** 2).sum(axis=1)


def _curved_squares(observations: Observations, form: Form, weights: np.ndarray) -> np.ndarray:
    # In units of the typical point's distance, so that the powers stay near 1.
    sides = observations.source, observations.target
    units = [np.median(np.linalg.norm(side, axis=0)) or 1.0 for side in sides]
    source, target = sides[0] / units[0], sides[1] / units[1]
    with np.errstate(all="ignore"):
        mapped = np.array(
            [form.values(each, source) for each in form.estimate(source, target, weights)]
        )
        squares = ((mapped - target) ** 2).sum(axis=1) * units[1] ** 2
    return np.fmin(squares, 1e200)


def _independence(source: np.ndarray) -> np.ndarray:
    """One over the number of close neighbours.

    A tight cluster agrees with itself under any transformation, so it is less of a witness than
    as many points spread out.
    """
    distances = np.linalg.norm(source[:, :, None] - source[:, None, :], axis=0)
    return 1 / (distances <= np.median(distances) / 4).sum(axis=1)


def _smallest(values: np.ndarray, count: int) -> np.ndarray:
    mask = np.zeros(values.shape, dtype=bool)
    np.put_along_axis(mask, np.argpartition(values, count - 1, axis=1)[:, :count], True, axis=1)
    return mask


def _typical_scale(observations: Observations) -> float:
    source, target = (
        np.median(np.linalg.norm(side - np.median(side, axis=1, keepdims=True), axis=0))
        for side in (observations.source, observations.target)
    )
    return float(target / source) if source and target else 1.0
