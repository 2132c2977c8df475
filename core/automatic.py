"""The global model that the points support."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from .comparison import compare_models
from .errors import CoordfitError
from .points.inputs import ControlPoints, Settings
from .result import Fit

# The simplest first. Not rigid: that the scale is 1 is for the user to know.
CANDIDATES = ("similarity", "orthogonal", "orthogonal-rows", "affine")

Fitter = Callable[[ControlPoints, Settings], Fit]


def with_chosen_model(points: ControlPoints, settings: Settings, fitter: Fitter) -> Fit:
    """The simplest model that no freer one beats.

    Gross errors are sought under the freest, lest a shear be taken for them.
    """
    freest = _freest_fit(points, settings, fitter)
    comparison = compare_models(freest, CANDIDATES)
    chosen = comparison.fits[comparison.recommended]
    if (settings.outliers == "keep" and not points.groups) or chosen is freest:
        return chosen
    return fitter(points, chosen.settings)


def _freest_fit(points: ControlPoints, settings: Settings, fitter: Fitter) -> Fit:
    """If no model can be fitted, the refusal is that of the simplest."""
    simplest, *others = CANDIDATES
    for name in reversed(others):
        try:
            return fitter(points, replace(settings, model=name))
        except CoordfitError:
            continue
    return fitter(points, replace(settings, model=simplest))
