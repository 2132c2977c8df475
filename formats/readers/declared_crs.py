"""The CRSs of points from a file: which apply, and whether the numbers bear them out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs.area import beyond_degrees, look_like_degrees
from ...job.crs.properties import crs_title, is_geographic, short_crs
from ...job.job import Job


def with_crs(job: Job, side: str, chosen: str | None, declared: str | None) -> Job:
    """What the user has `chosen` overrules what the file has `declared`."""
    points, notes, crs = getattr(job.points, side)[:, :2], [], chosen
    if declared and not chosen:
        try:
            crs = short_crs(declared)
        except CoordfitError:
            notes.append(tr("The file's CRS is unknown to PROJ, and was not used. Choose one."))
    if crs and is_geographic(crs) and _are_no_degrees(points, crs):
        text = tr(
            "The {side} is declared as {crs}, in degrees, but its numbers are too large for that.",
            side=side,
            crs=crs_title(crs),
        )
        if chosen:
            raise CoordfitError(f"{text} {tr('Choose the CRS that it is really in.')}")
        notes.append(f"{text} {tr('That CRS was not used: choose the right one.')}")
        crs = None
    elif side == "target" and not is_geographic(crs) and look_like_degrees(job.points):
        notes.append(
            tr(
                "The targets look like degrees, but were fitted as they stand. If they are, choose "
                "their CRS."
            )
        )
    systems = replace(job.systems, **{f"{side}_crs": crs})  # type: ignore[arg-type]
    return replace(job, systems=systems, notes=(*job.notes, *notes))


def _are_no_degrees(points: np.ndarray, crs: str) -> bool:
    """Either way round. A few faulty points, or swapped axes, are named with the fit."""
    return all(beyond_degrees(each, crs).mean() > 0.5 for each in (points, points[:, ::-1]))
