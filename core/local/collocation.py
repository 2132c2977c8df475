"""From a fit's residuals to a transformation with local distortion."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..distributions import f_tail
from ..errors import CoordfitError
from ..result import Fit
from ..solver.geometry import require_no_repeats
from ..text import name_points, tr
from .fields import Bend, Pins
from .signal import estimate_signal
from .sites import Sites, distances
from .transformation import LocalTransformation

MOST_POINTS = 5000
_FEWEST_POINTS = 6
_LEAST_NOISE = 1e-4  # of a typical point's; pins take a held point the rest of the way
_TILT_LEVEL = 0.002
_FOLD_GRID = 50


def collocate(result: Fit, *, exact: bool = False) -> LocalTransformation:
    """Add the local distortion that the residuals of a 2D fit show.

    The covariance function, its range and the share of noise are estimated from the points that
    the fit used. If they show no pattern, nothing is added, and a warning says so.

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
    pinned = result.used if exact else result.held
    if exact:
        require_no_repeats(result.points, pinned)
    # Sorted, so that their order does not matter. A pair given twice is no evidence of a pattern.
    pairs = np.hstack([result.points.source, result.points.target])[result.used]
    rows = np.flatnonzero(result.used)[np.unique(pairs, axis=0, return_index=True)[1]]
    trend = result.transformation
    sites, gaps = (
        Sites(trend(result.points.source[rows]), _noise(result, rows)),
        -result.residuals[rows],
    )

    local = _smooth_part(result, sites, gaps, ~result.held[rows])
    pins = pinned[rows]
    if pins.any() and (exact or local.bend):
        at = Sites(sites.positions[pins], sites.noise[pins])
        offsets = result.points.target[rows[pins]] - at.positions - local.shifts(at.positions)
        local = replace(local, pins=Pins(at, offsets, sites.spacing))
    warnings = (*local.warnings, *_rejections(result), *_folds(local, sites, result, rows))
    return replace(local, warnings=warnings)


def _rejections(result: Fit) -> list[str]:
    text = tr(
        "The rejected {points} took no part in the local distortion. They were judged against the "
        "global fit, and may mark the very places where the map bends most: put back those that "
        "are right.",
        points=result.points.name(result.rejected),
    )
    return [text] if result.rejected.any() else []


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


def _noise(result: Fit, rows: np.ndarray) -> np.ndarray:
    """Each residual's stated variance, over that of the median point."""
    blocks = result.points.covariance().per_point().misclosure_variance(result.slopes)
    variances = np.broadcast_to(np.trace(blocks), len(result.points))[rows]
    typical = np.median(variances[variances > 0]) if variances.any() else 1.0
    return np.maximum(variances / typical, _LEAST_NOISE)


def _smooth_part(
    result: Fit, sites: Sites, gaps: np.ndarray, free: np.ndarray
) -> LocalTransformation:
    before = result.leave_one_out_rmse
    reason = tr("The residuals show no pattern, so no smooth distortion was added.")
    spread = np.linalg.svd(sites.plane(sites.positions), compute_uv=False)
    if len(gaps) < _FEWEST_POINTS or spread[-1] < 1e-4 * spread[0] or before is None:
        reason = tr(
            "The points are too few, or too nearly on one line, to show a pattern, so no smooth "
            "distortion was added."
        )
    elif not result.adjustment.is_perfect:
        signal = estimate_signal(sites, gaps)
        if signal.strength or _is_tilted(result, sites, gaps):
            bend, left_out = Bend.through(sites, signal, gaps)
            after = float(np.sqrt((left_out[free] ** 2).sum() / free.sum()))
            if after < before:
                return LocalTransformation(result.transformation, bend, None, after)
    return LocalTransformation(result.transformation, None, None, before, (reason,))


def _is_tilted(result: Fit, sites: Sites, gaps: np.ndarray) -> bool:
    """Whether the residuals hold a scale or a shear that the model could not follow (F test)."""
    extra = max(6 - result.settings.model_in(2).unknowns, 0)
    weights, spare = sites.noise[:, None] ** -0.5, 2 * len(gaps) - 6
    basis = np.linalg.qr(sites.plane(sites.positions) * weights)[0]
    explained = basis @ (basis.T @ (gaps * weights))
    variance = max(((gaps * weights - explained) ** 2).sum() / spare, 1e-200)
    return bool(
        extra and f_tail((explained**2).sum() / extra / variance, extra, spare) < _TILT_LEVEL
    )


def _folds(
    local: LocalTransformation, sites: Sites, result: Fit, rows: np.ndarray
) -> tuple[str, ...]:
    """Looked for on a grid, between neighbours, and in front of each pin."""
    if not local.fields:
        return ()
    steps = np.linspace(-1.2, 1.2, _FOLD_GRID) * sites.radius
    places = [sites.centre + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)]
    places += [(sites.positions + sites.positions[each]) / 2 for each in sites.neighbours.T]
    if local.pins:
        lengths = np.maximum(np.hypot(*local.pins.offsets.T), 1e-300)[:, None]
        places.append(
            local.pins.sites.positions + local.pins.offsets / lengths * 0.6 * sites.spacing
        )
    tried = np.vstack(places)
    folded = tried[np.linalg.det(local.stretch(tried)) <= 0]
    if not len(folded):
        return ()
    nearest = sites.in_chunks(lambda part: distances(part, sites.positions).argmin(axis=1), folded)
    text = tr(
        "The local distortion folds the map over near {points}. Check them and their neighbours: "
        "points close together must not disagree by more than their distance.",
        points=name_points(result.points.ids, np.unique(rows[nearest]).tolist()),
    )
    return (text,)
