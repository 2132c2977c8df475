"""From a fit's residuals to a transformation with local distortion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import CoordfitError
from ..points.inputs import ControlPoints
from ..result import Fit
from ..solver.geometry import require_no_repeats
from ..text import name_points, tr
from .folds import sites_at_folds
from .leftovers import Leftovers
from .pins import Pins
from .rejection import rejudged
from .sites import Sites
from .smoothing import smooth_part
from .transformation import LocalTransformation

MOST_POINTS = 5000


def collocate(result: Fit, *, exact: bool = False) -> LocalTransformation:
    """Add the local distortion that the residuals of a 2D fit show.

    It is the mean over many covariance functions, each weighted by how well it explains the points
    that the fit used. If it is too small to matter, nothing is added, and a warning says so.

    Parameters
    ----------
    result : Fit
        From `fit`, in 2D, with at most 5,000 points in use.
    exact : bool
        Keep every such point exactly on its target. Held points are kept there in any case.

    Returns
    -------
    LocalTransformation
        It is called and inverted like ``result.transformation``.
    """
    local = with_distortion(result, exact)
    return replace(local, warnings=(*local.warnings, *_rejections(result)))


def with_distortion(
    result: Fit, exact: bool = False, negligible: float = 0.0
) -> LocalTransformation:
    """`collocate`. Shifts with a root mean square below `negligible` are not worth adding."""
    _require_suitable(result)
    if exact:
        require_no_repeats(result.points, result.used)
    leftovers = Leftovers(result)
    local = smooth_part(leftovers, negligible)
    pinned = (result.used if exact else result.held)[leftovers.rows]
    if pinned.any() and (exact or local.bend):
        local = replace(local, pins=_pins(local, leftovers, pinned))
    return replace(local, warnings=(*local.warnings, *_folds(local, leftovers)))


def can_bend(points: ControlPoints) -> bool:
    return bool(points.dimension == 2 and points.is_control.sum() <= MOST_POINTS)


def _require_suitable(result: Fit) -> None:
    if not isinstance(result, Fit):
        raise CoordfitError(tr("collocate takes what fit returned."))
    if result.points.dimension != 2:
        raise CoordfitError(
            tr("Local distortion is modelled in 2D only. Fit in 2D, or go without it.")
        )
    if result.used.sum() > MOST_POINTS:
        raise CoordfitError(
            tr(
                "Local distortion takes up to {most:,} points, and this fit uses {count:,}. Make "
                "the others check points, or work sheet by sheet.",
                most=MOST_POINTS,
                count=int(result.used.sum()),
            )
        )


def _pins(local: LocalTransformation, leftovers: Leftovers, pinned: np.ndarray) -> Pins:
    sites = leftovers.sites
    at = Sites(sites.positions[pinned], sites.noise[pinned])
    targets = leftovers.fit.points.target[leftovers.rows[pinned]]
    return Pins(at, targets - at.positions - local.shifts(at.positions), sites.spacing)


def _rejections(result: Fit) -> list[str]:
    """A fit knows nothing of the distortion to come, unless it is automatic."""
    cleared = result.rejected & rejudged(result).used if result.rejected.any() else result.rejected
    text = tr(
        "The rejected {points} took no part in the local distortion, but would pass the test "
        "against the map as it bends. Put back what is right.",
        points=result.points.name(cleared),
    )
    return [text] if cleared.any() else []


def _folds(local: LocalTransformation, leftovers: Leftovers) -> list[str]:
    if not local.fields:
        return []
    rows = np.sort(leftovers.rows[sites_at_folds(local, leftovers.sites)])
    text = tr(
        "The local distortion folds the map over near {points}. Check them and their neighbours: "
        "points close together must not disagree by more than their distance.",
        points=name_points(leftovers.fit.points.ids, rows.tolist()),
    )
    return [text] if len(rows) else []
