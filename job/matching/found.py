"""Found pairs in a job, beside the user's own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import CoordfitError
from ...core.points import editing
from ...core.points.inputs import ControlPoints, control_points
from ...core.text import tr
from ..job import Job
from ..search import Search


def without_found(job: Job) -> Job:
    """The user's own pairs, which may be none."""
    if not job.points.found.any():
        return job
    own = editing.without_found(job.points) or editing.no_points()
    return replace(job.with_points(own), search=None)


def with_found(
    job: Job,
    source: np.ndarray,
    target: np.ndarray,
    kind: str,
    searched: np.ndarray,
    ids: Sequence[str] | None = None,
    count: int | None = None,
) -> Job:
    """In place of those found earlier. `target` is in the job's fit CRS, and `searched` has all
    places of the source that were looked at. A place that the user has paired is passed over.
    `count` is that of all pairs that were found, if these are a sample of them."""
    require_flat(job)
    own = without_found(job).points
    new = ~(_is_among(source, own.source) | _is_among(target, own.target))
    if not new.any():
        raise CoordfitError(tr("The pairs that were found are all there already."))
    search = Search.over(kind, searched, count or len(source))
    if not len(own):
        return as_first(job, control_points(source, target, ids=ids, found=new), search)
    points = editing.with_pairs(own, source[new], target[new], found=True)
    if ids is not None:
        points = replace(points, ids=(*own.ids, *np.array(ids)[new].tolist()))
    return replace(job.with_points(points), search=search)


def as_first(job: Job, found: ControlPoints, search: Search) -> Job:
    """For a job with no pairs of the user's: these settle the plane to fit in."""
    sides = job.origin.source, job.origin.target
    job = replace(job.with_points(found), search=search)
    job = job.with_sigmas(*(side.precision.sigma for side in sides))
    return job if job.systems.working_crs else job.prepared()


def require_flat(job: Job) -> None:
    if len(job.points) and (job.points.dimension == 3 or job.systems.geocentric):
        raise CoordfitError(
            tr("Pairs are found in the plane, and this fit is in 3D. Start from a fit in 2D.")
        )


def _is_among(places: np.ndarray, others: np.ndarray) -> np.ndarray:
    """To the digits that survive the way through a file or another CRS."""
    step = 1e-6 * np.ptp(places, axis=0).max() or 1.0
    keys = [np.round(each / step) @ (1, 1j) for each in (places, others)]
    return np.isin(*keys)
