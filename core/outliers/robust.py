"""The robust fit: a high-breakdown start, M-estimation, then a plain fit to what passes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..distributions import chi2_quantile
from ..errors import CoordfitError
from ..points.covariance import BlockCovariance
from ..points.inputs import ControlPoints, Settings
from ..points.precision import Precision
from ..result import Fit
from ..solver.observations import Frame, Observations
from .consensus import consensus, subset_size
from .snooping import snoop

_SAMPLE = 500  # points for the start and the M-estimation; the final tests see them all
_SEED = 2020
_REWEIGHTINGS = 5
_BIWEIGHT_LIMIT = 0.9995  # the weight reaches zero at this quantile of a good point's residual
_MOST_ROUNDS = 30
# Per point, so that few points are spared as surely as many.
_LOOSEST_LEVEL = 0.001


def robust_fit(points: ControlPoints, settings: Settings) -> Fit:
    model = settings.model_in(points.dimension)
    control = points.is_control
    if control.sum() <= subset_size(model) + 2:  # no majority could outvote anything
        return snoop(points, settings)
    generator = np.random.default_rng(_SEED)
    sample = np.flatnonzero(control)
    if len(sample) > _SAMPLE:
        sample = generator.choice(sample, _SAMPLE, replace=False)
    # Sorted, so that the same points in another order meet the same random subsets.
    sample = sample[np.lexsort(np.hstack([points.source[sample], points.target[sample]]).T)]
    blocks = points.covariance().per_point()
    exact = np.broadcast_to(np.trace(blocks.source) + np.trace(blocks.target) == 0, len(points))
    protected = control & (points.trusted | exact)

    try:
        good = _m_estimate(points, sample, blocks.select(sample), settings, generator)
        fit = Fit.of(points, settings, protected | np.isin(np.arange(len(points)), sample[good]))
    except CoordfitError:  # the majority alone cannot carry the model, as on one line
        return snoop(points, settings)
    return _settle(fit, protected)


def _m_estimate(
    points: ControlPoints,
    sample: np.ndarray,
    blocks: BlockCovariance,
    settings: Settings,
    generator: np.random.Generator,
) -> np.ndarray:
    """Which points of the sample keep a weight under Tukey's biweight."""
    source, target, d = points.source[sample], points.target[sample], points.dimension
    # About the median, lest far-away errors drown the good points in rounding.
    frames = Frame(np.median(source, axis=0), 1.0, 0.0), Frame(np.median(target, axis=0), 1.0, 0.0)
    observations = Observations.in_frames(source.T, target.T, blocks, frames)
    weights = consensus(observations, settings.model_in(d), settings.mirror, generator).astype(
        float
    )
    nobody = np.zeros(len(sample), dtype=bool)
    subset = ControlPoints(
        source, target, list(sample), Precision(), points.roles[sample], nobody, nobody, nobody
    )

    for _ in range(_REWEIGHTINGS):
        inflation = np.where(weights > 0, weights, 1.0) ** -0.5
        inflated = blocks.scaled(inflation, inflation)
        precision = Precision(
            inflated.source.transpose(2, 0, 1), inflated.target.transpose(2, 0, 1)
        )
        fit = Fit.of(replace(subset, precision=precision), settings, weights > 0)
        whitened = blocks.weights(fit.slopes, len(sample)).whiten(fit.residuals.T[None])
        squares = (whitened[0] ** 2).sum(axis=0)
        # The scale comes from the points that still count, so the errors do not inflate it.
        variance = np.median(squares[weights > 0]) / chi2_quantile(0.5, d)
        variance *= d * fit.used.sum() / max(fit.redundancy, 1)
        limit = max(variance * chi2_quantile(_BIWEIGHT_LIMIT, d), fit.adjustment.rounding, 1e-300)
        weights = (1 - np.minimum(squares, limit) / limit) ** 2
    return weights > 0


def _settle(fit: Fit, protected: np.ndarray) -> Fit:
    """Test all points against the fit and refit to those that pass, until nothing changes."""
    control = fit.points.is_control
    tried = {fit.used.tobytes()}
    with suppress(CoordfitError):
        for _ in range(_MOST_ROUNDS):
            tests = fit.linearised_tests
            failed = tests.p_value < min(tests.level, _LOOSEST_LEVEL)
            passed = control & (protected | fit.held | ~failed)
            if passed.tobytes() in tried:
                break
            tried.add(passed.tobytes())
            fit = Fit.of(fit.points, fit.settings, passed)
    return fit
