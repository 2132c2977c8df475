"""A fit whose points are clicked or typed one by one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.points.inputs import control_points
from ..core.points.precision import Precision
from .job import Job
from .origin import SideOrigin


def with_picked_pair(job: Job, source: np.ndarray, target: np.ndarray) -> Job:
    """`target` is in the target's CRS. The first pair settles the plane to fit in."""
    if len(job.points):
        return job.with_pair(source, target)
    systems = replace(job.systems, working_crs=None, geocentric=False)
    first = replace(job.with_points(control_points([source], [target])), systems=systems)
    return first.with_sigmas(*_stated_sigmas(job)).prepared()


def with_stated_sigmas(job: Job, source: float | None, target: float | None) -> Job:
    """None withdraws a value that was stated for clicks, but not what an input has brought."""
    if (source, target) == _stated_sigmas(job):
        return job
    if not job.origin.datasets and _stated_sigmas(job) != (None, None):
        origin = replace(job.origin, source=SideOrigin(), target=SideOrigin())
        job = replace(job, points=replace(job.points, precision=Precision()), origin=origin)
    return job.with_sigmas(source, target)


def _stated_sigmas(job: Job) -> tuple[float | None, float | None]:
    return job.origin.source.precision.sigma, job.origin.target.precision.sigma
