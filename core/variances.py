"""Each group's precision from the residuals: variance components, safe from gross errors."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .distributions import f_tail
from .errors import CoordfitError
from .points.groups import GroupPrecision, numbered
from .points.inputs import ControlPoints, Settings
from .quality.components import Shares, shares_of
from .result import Fit
from .text import tr

_FEWEST_POINTS = 3  # with fewer, a gross error would pass for the group's precision
_LEAST_FREEDOM = 1.0
_LEAST_RATIO = 1e-12  # of two groups' variances, which the solver still bears
_TOLERANCE, _MOST_STEPS, _MOST_ROUNDS = 1e-5, 100, 10
_DOUBTED_SHARE = {"keep": 0.25, "snoop": 0.25, "robust": 0.5}


class _Estimate(NamedTuple):
    fit: Fit  # with the variances, to the points that they rest on
    variances: np.ndarray  # the squares of the factors
    freedom: np.ndarray


def with_estimated_precision(
    points: ControlPoints, settings: Settings, fitter: Callable[[ControlPoints, Settings], Fit]
) -> ControlPoints:
    """With each group's standard deviations times its factor. `fitter` heeds `settings.outliers`.

    A gross error would inflate its group's factor and hide behind it. So each group's worst points
    are set aside, and count again only if they pass a test against the rest of their group.
    """
    labels, places = numbered(points.groups)
    _require_independent(points, places)
    estimator = _Estimator(points, settings, places, len(labels))
    estimate = estimator.estimate(points.is_control, np.ones(len(labels)))
    with suppress(CoordfitError):  # the other points cannot carry the model
        doubted = _worst_of_each_group(fitter(estimate.fit.points, settings), places)
        if doubted.any():
            estimate = estimator.without_gross_errors(doubted, estimate)
    counts = np.bincount(places[estimate.fit.used], minlength=len(labels))
    rows = zip(np.sqrt(estimate.variances).tolist(), counts.tolist(), estimate.freedom.tolist())
    estimated = {label: GroupPrecision(*row) for label, row in zip(labels, rows)}
    return replace(estimate.fit.points, group_precision=estimated)


class _Estimator(NamedTuple):
    points: ControlPoints
    settings: Settings
    places: np.ndarray  # of each point's group
    size: int  # how many groups there are

    def estimate(self, used: np.ndarray, start: np.ndarray) -> _Estimate:
        """Förstner's iteration, which ends at the restricted maximum of the likelihood."""
        told = np.bincount(self.places[used], minlength=self.size) >= _FEWEST_POINTS
        variances = start
        for _ in range(_MOST_STEPS):
            fit = self._fit(used, variances)
            if not fit.redundancy or fit.adjustment.is_perfect:
                return _Estimate(fit, variances, np.zeros(self.size))
            shares = shares_of(fit.adjustment, self.places, self.size)
            told &= shares.freedom(told) >= _LEAST_FREEDOM
            estimate = _Estimate(fit, variances, shares.freedom(told))
            variances = _improved(variances, shares, told)
            if np.abs(variances / estimate.variances - 1).max() < _TOLERANCE:
                break
        return estimate

    def without_gross_errors(self, doubted: np.ndarray, whole: _Estimate) -> _Estimate:
        """The `doubted` points are taken back as they pass. `whole` rests on all."""
        estimate = whole
        for _ in range(_MOST_ROUNDS):
            estimate = self.estimate(self.points.is_control & ~doubted, estimate.variances)
            failed = doubted & self._failed(estimate)
            if not failed.any():
                return whole
            if (failed == doubted).all():
                break
            doubted = failed
        return estimate

    def _failed(self, estimate: _Estimate) -> np.ndarray:
        """Of unused points: the F test, with their own group's freedom and not the whole fit's."""
        tests, freedom = estimate.fit.linearised_tests, estimate.freedom[self.places]
        p_values = f_tail(tests.statistic, self.points.dimension, np.maximum(freedom, 1))
        return (freedom > 0) & (p_values < tests.level)

    def _fit(self, used: np.ndarray, variances: np.ndarray) -> Fit:
        factors = np.sqrt(variances)[self.places]
        precision = self.points.precision.scaled(factors, self.points.dimension)
        return Fit.of(replace(self.points, precision=precision), self.settings, used)


def _improved(variances: np.ndarray, shares: Shares, told: np.ndarray) -> np.ndarray:
    squares = variances * shares.objective  # as under the precision that was stated
    improved = np.full(len(variances), squares.sum() / shares.redundancy.sum())
    improved[told] = squares[told] / shares.redundancy[told]
    return np.maximum(improved, _LEAST_RATIO * improved.max())


def _worst_of_each_group(fit: Fit, places: np.ndarray) -> np.ndarray:
    points, doubted = fit.points, np.zeros(len(places), dtype=bool)
    ranked = fit.linearised_tests.worst_first(points.is_control & ~fit.held)
    share = _DOUBTED_SHARE[fit.settings.outliers]
    for place in np.unique(places):
        own = ranked[places[ranked] == place]
        count = min(int(share * len(own)), len(own) - _FEWEST_POINTS)
        doubted[own[: max(count, 0)]] = True
    return doubted


def _require_independent(points: ControlPoints, places: np.ndarray) -> None:
    for matrix in vars(points.precision).values():
        if matrix is not None and matrix.ndim == 2:
            own = np.resize(np.repeat(places, points.dimension), len(matrix))
            if matrix[own[:, None] != own].any():
                raise CoordfitError(
                    tr(
                        "The covariance ties points of different groups, so their precision cannot "
                        "be estimated apart. Join those groups, or give none."
                    )
                )
