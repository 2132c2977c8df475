"""The global model that the points support."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .comparison import comparable_models, compare_models, f_test
from .curved.limits import reaches
from .curved.transformation import CurvedTransformation
from .errors import CoordfitError
from .local.collocation import can_bend, with_distortion
from .local.rejection import rejudged
from .points.inputs import ControlPoints, Settings
from .result import Fit

# The simplest first. Not rigid: that the scale is 1 is for the user to know.
CANDIDATES = ("similarity", "orthogonal", "orthogonal-rows", "affine")
# Local distortion follows a slight perspective as well, and is safer beyond the points.
_PERSPECTIVE_GAIN, _PERSPECTIVE_LEVEL = 3.0, 0.001  # of Sigma0; of the F test

Fitter = Callable[[ControlPoints, Settings], Fit]


def with_chosen_model(points: ControlPoints, settings: Settings, fitter: Fitter) -> Fit:
    """The simplest model that no freer one beats.

    Gross errors are sought under the freest, lest a shear be taken for them.
    """
    freest = _freest_fit(points, settings, fitter)
    chosen = _supported(freest)
    if (settings.outliers == "keep" and not points.groups) or chosen is freest:
        return chosen
    return fitter(points, chosen.settings)


def rejudged_and_chosen(fit: Fit) -> Fit:
    """With its gross errors judged against the map as it bends, and the model that then suits."""
    judged = rejudged(fit)
    return fit if np.array_equal(judged.used, fit.used) else _supported(judged)


def _supported(fit: Fit) -> Fit:
    comparison = compare_models(fit, CANDIDATES)
    if not comparison.fits:
        return fit
    flat = comparison.fits[comparison.recommended]
    return _in_perspective(flat) or flat


def _in_perspective(flat: Fit) -> Fit | None:
    """The projective fit, if the map was plainly photographed at a slant."""
    if flat.adjustment.is_perfect or "projective" not in comparable_models(flat):
        return None
    try:
        slanted = Fit.of(flat.points, replace(flat.settings, model="projective"), flat.used)
    except CoordfitError:
        return None
    curve = slanted.transformation
    if not (isinstance(curve, CurvedTransformation) and _is_far_better(slanted, flat)):
        return None
    # One far point can pull a horizon near, but the others then do not predict it.
    rival = with_distortion(flat) if can_bend(flat.points) else flat
    predicts = (slanted.leave_one_out_rmse or np.inf) < (rival.leave_one_out_rmse or 0)
    return slanted if predicts and reaches(curve, flat.points.source[flat.used]) else None


def _is_far_better(freer: Fit, simpler: Fit) -> bool:
    if simpler.sigma0 is None or freer.sigma0 is None:
        return False
    is_far = simpler.sigma0 > _PERSPECTIVE_GAIN * freer.sigma0
    return is_far and f_test(simpler, freer)[1] < _PERSPECTIVE_LEVEL


def _freest_fit(points: ControlPoints, settings: Settings, fitter: Fitter) -> Fit:
    """If no model can be fitted, the refusal is that of the simplest."""
    simplest, *others = CANDIDATES
    for name in reversed(others):
        try:
            return fitter(points, replace(settings, model=name))
        except CoordfitError:
            continue
    return fitter(points, replace(settings, model=simplest))
