"""The projection in which a map was drawn, as far as its points tell."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.errors import CoordfitError
from ..core.fitting import fit_points
from ..core.local.leftovers import Leftovers
from ..core.local.planes import evidence_of_plane
from ..core.points.inputs import ControlPoints, Settings
from ..core.quality.likeness import radius, similarity_misfits, strays
from ..core.result import Fit
from .crs.area import outside_area
from .crs.ground import area_scale
from .crs.planes import Plane, candidate_planes
from .crs.proj import convert_in_plan
from .crs.properties import is_geographic, unit_size
from .ruler import EARTH_RADIUS
from .systems import Systems

_MOST_COMPARED = 60  # points
_MATTERS = 0.2  # of the misfit: planes that differ by less are as one
_ODDS_FOR_THE_TARGET = 20.0  # its own projection stays, unless another is so much likelier


def own_plane(points: ControlPoints, systems: Systems, settings: Settings) -> str | None:
    """A CRS in which the targets suit the source better than in the present one, if there is one.

    A known scale or rotation holds in the present plane only.
    """
    crs, model = systems.fit_crs, settings.model_in(2)
    if crs is None or points.dimension != 2 or model.scale is not None or model.rotation != "free":
        return None
    try:
        fit = fit_points(points, replace(settings, model="affine"))
        return _likeliest(Leftovers(fit), systems, crs)
    except CoordfitError:  # too few points, or a CRS that is not on a globe
        return None


def _likeliest(leftovers: Leftovers, systems: Systems, crs: str) -> str | None:
    fit, rows = leftovers.fit, leftovers.rows
    if fit.adjustment.is_perfect or not leftovers.is_spread:
        return None
    source, target = fit.points.source, fit.points.target
    rows = rows[~strays(source[rows], target[rows])]
    rivals = _rivals(fit, systems, crs, rows)
    if not rivals:
        return None
    some = slice(None, None, len(rows) // (_MOST_COMPARED + 1) + 1)

    def evidence(crs: str, targets: np.ndarray) -> float:
        sides, scales = (source[rows[some]], targets[some]), area_scale(targets[some], crs)
        return evidence_of_plane(*sides, leftovers.noise[rows[some]], scales)

    odds = 1.0 if is_geographic(systems.target_crs) else _ODDS_FOR_THE_TARGET
    to_beat = evidence(crs, target[rows]) + np.log(odds)
    scores = {plane.crs: evidence(plane.crs, plane.targets) for plane in rivals}
    better = [plane for plane, score in scores.items() if score > to_beat > -np.inf]
    whole = [plane for plane in better if np.isfinite(convert_in_plan(target, crs, plane)).all()]
    return max(whole, key=scores.__getitem__, default=None)


def _rivals(fit: Fit, systems: Systems, crs: str, rows: np.ndarray) -> list[Plane]:
    """The planes that differ from the present one by enough to matter."""
    target = fit.points.target[rows]
    least = _MATTERS * radius(fit.residuals[rows]) / radius(target)
    angle = radius(target) * unit_size(crs) / (1 if is_geographic(crs) else EARTH_RADIUS)
    if angle < least:  # to spare the work: that is about how much projections differ
        return []
    given = systems.from_fit_crs(target)
    if outside_area(given, systems.target_crs).mean() > 0.5:
        return []
    return [
        plane
        for plane in candidate_planes(str(systems.target_crs), given)
        if min(similarity_misfits(target, plane.targets)) > least
        and not (_has_target_precision(fit.points) and unit_size(plane.crs) != unit_size(crs))
    ]


def _has_target_precision(points: ControlPoints) -> bool:
    """It is stated in the present plane's unit."""
    sides = points.precision.target, points.precision.joint
    return any(side is not None and side.any() for side in sides)
