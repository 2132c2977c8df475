"""From a fit's residuals to a transformation with local distortion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import CoordfitError
from ..quality.reliability import PointTests
from ..result import Fit
from ..solver.geometry import require_no_repeats
from ..text import name_points, tr
from .averaging import average
from .bend import MeanBend
from .folds import sites_at_folds
from .hypotheses import LeftOut
from .judging import tests_against
from .leftovers import Leftovers
from .pins import Pins
from .sites import Sites
from .transformation import LocalTransformation

MOST_POINTS = 5000
# A distortion matters if its mean square is this share of a prediction's squared error …
_LEAST_SHARE = 0.01
_CHANCE = 2.0  # … and more than this many points' share, which noise alone would often give.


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
    _require_suitable(result)
    if exact:
        require_no_repeats(result.points, result.used)
    leftovers = Leftovers(result)
    local = _smooth_part(leftovers)
    pinned = (result.used if exact else result.held)[leftovers.rows]
    if pinned.any() and (exact or local.bend):
        local = replace(local, pins=_pins(local, leftovers, pinned))
    warnings = (*local.warnings, *_rejections(result), *_folds(local, leftovers))
    return replace(local, warnings=warnings)


def tests_with_bend(result: Fit) -> PointTests:
    """`collocate(result).point_tests`, and nothing else."""
    _require_suitable(result)
    return _smooth_part(Leftovers(result)).point_tests or result.point_tests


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


def _smooth_part(leftovers: Leftovers) -> LocalTransformation:
    result = leftovers.fit
    if not leftovers.can_show_a_pattern:
        reason = tr(
            "The points are too few, or too nearly on one line, to show a pattern, so no smooth "
            "distortion was added."
        )
        return _unbent(result, reason)
    reason = tr("The residuals show no pattern, so no smooth distortion was added.")
    if result.adjustment.is_perfect:
        return _unbent(result, reason)
    sheet = leftovers.sheet
    mean = average(sheet, leftovers.gaps)
    bend = MeanBend(sheet.sites, mean.plane, mean.noise_variance, sheet.axes, mean.terms)
    misses = mean.left_out.misses[~result.held[leftovers.rows]]
    error = float(np.sqrt((misses**2).sum(axis=1).mean()))
    if not _matters(bend, error, result):
        return _unbent(result, reason)
    of_used = LeftOut(*(column[leftovers.site_of_used] for column in mean.left_out))
    tests = tests_against(result, bend, of_used, leftovers.noise)
    return LocalTransformation(result.transformation, bend, None, error, point_tests=tests)


def _unbent(result: Fit, reason: str) -> LocalTransformation:
    return LocalTransformation(
        result.transformation,
        leave_one_out_rmse=result.leave_one_out_rmse,
        warnings=(reason,),
        point_tests=result.point_tests,
    )


def _matters(bend: MeanBend, error: float, result: Fit) -> bool:
    places = bend.sites.between
    shifts = bend(places)
    if result.settings.model_in(2).unknowns >= 6:  # to take back a needless shear is no distortion
        design = bend.sites.plane(places)
        shifts -= design @ np.linalg.lstsq(design, shifts, rcond=None)[0]
    share = max(_LEAST_SHARE, _CHANCE / len(bend.sites.positions))
    return bool((shifts**2).sum(axis=1).mean() > share * error**2)


def _pins(local: LocalTransformation, leftovers: Leftovers, pinned: np.ndarray) -> Pins:
    sites = leftovers.sites
    at = Sites(sites.positions[pinned], sites.noise[pinned])
    targets = leftovers.fit.points.target[leftovers.rows[pinned]]
    return Pins(at, targets - at.positions - local.shifts(at.positions), sites.spacing)


def _rejections(result: Fit) -> list[str]:
    text = tr(
        "The rejected {points} took no part in the local distortion. They were judged against the "
        "global fit, and may mark the very places where the map bends most: put back those that "
        "are right.",
        points=result.points.name(result.rejected),
    )
    return [text] if result.rejected.any() else []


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
