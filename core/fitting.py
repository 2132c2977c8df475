"""The way in: from points and settings to a fit."""

from __future__ import annotations

from typing import Any

from .automatic import rejudged_and_chosen, with_chosen_model
from .local.collocation import can_bend
from .outliers.robust import robust_fit
from .outliers.snooping import snoop
from .points.inputs import ControlPoints, Settings, control_points
from .result import Fit
from .variances import with_estimated_precision


def fit(
    source: Any,
    target: Any,
    model: str = "similarity",
    *,
    source_sigma: Any = None,
    target_sigma: Any = None,
    source_covariance: Any = None,
    target_covariance: Any = None,
    covariance: Any = None,
    ids: Any = None,
    roles: Any = None,
    groups: Any = None,
    mirror: bool | str = "auto",
    outliers: str = "keep",
    alpha: float = 0.05,
    scale: float | None = None,
    rotation: str = "free",
) -> Fit:
    """Fit ``target = M @ source + t`` by constrained total least squares.

    With no precision at all, both sides have weight 1. With one side's only, the other side is
    exact. A point with zero variance on both sides is held: the fit passes through it.

    Parameters
    ----------
    source, target : (n, d) array-likes
        The same points in both systems; d is 2 or 3.
    model : str
        "affine", "orthogonal", "orthogonal-rows", "similarity" or "rigid". In 2D also "projective",
        "polynomial-2" or "polynomial-3", whose `transformation` is a `CurvedTransformation`.
        "auto" takes the simplest that the points support; `Fit.model` names it. In 2D it judges
        gross errors against the map as it bends, and `collocate` completes it.
    source_sigma, target_sigma : number or array-like, optional
        Standard deviations: a number, (n,), or anything that broadcasts to (n, d).
    source_covariance, target_covariance : array-like, optional
        (n, d, d), or (nd, nd) ordered x₁ y₁ x₂ y₂ …
    covariance : (2nd, 2nd) array-like, optional
        All sources, then all targets.
    ids : sequence, optional
        Names for messages and reports; by default 1, 2, 3 …
    roles : sequence of {"control", "check", "off"}, optional
    groups : sequence, optional
        A label per point. Each group's standard deviations are multiplied by a factor that is
        estimated from the residuals; see `Fit.group_factors`.
    mirror : "auto", True or False
        "auto" takes a mirror image only where it fits decisively better, and then warns.
    outliers : {"keep", "snoop", "robust"}
        "snoop" leaves out suspect points one by one; "robust" withstands many gross errors.
    alpha : float
        The tests' level: the chance of a false alarm among all points together.
    scale : float, optional
        A known scale, in target units per source unit, for every axis.
    rotation : {"free", "none", "vertical"}

    Returns
    -------
    Fit

    Raises
    ------
    CoordfitError
        If the input is unusable. The message names the cause and the points.
    """
    settings = Settings(model, mirror, outliers, alpha, scale, rotation)
    points = control_points(
        source,
        target,
        ids=ids,
        roles=roles,
        groups=groups,
        source_sigma=source_sigma,
        target_sigma=target_sigma,
        source_covariance=source_covariance,
        target_covariance=target_covariance,
        covariance=covariance,
    )
    result = fit_points(points, settings)
    return rejudged_and_chosen(result) if model == "auto" and can_bend(points) else result


def fit_points(points: ControlPoints, settings: Settings) -> Fit:
    if settings.model == "auto":
        return with_chosen_model(points, settings, fit_points)
    if points.groups and not points.group_precision:
        points = with_estimated_precision(points, settings, _with_stated_precision)
    return _with_stated_precision(points, settings)


def _with_stated_precision(points: ControlPoints, settings: Settings) -> Fit:
    if settings.outliers == "snoop":
        return snoop(points, settings)
    if settings.outliers == "robust":
        return robust_fit(points, settings)
    return Fit.of(points, settings, points.is_control)
