"""The CRSs of points from a file: which apply, and whether the numbers bear them out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs import proj
from ...job.crs.properties import crs_title, horizontal, is_geographic, short_crs
from ...job.job import Job

_MARGIN = 10  # degrees: grids are used well beyond their official area


def with_crs(job: Job, side: str, chosen: str | None, declared: str | None) -> Job:
    """What the user has `chosen` overrules what the file has `declared`."""
    points, notes, crs = getattr(job.points, side)[:, :2], [], chosen
    if declared and not chosen:
        try:
            crs = short_crs(declared)
        except CoordfitError:
            notes.append(tr("The file's CRS is unknown to PROJ, and was not used. Choose one."))
    if crs and is_geographic(crs) and (np.abs(points) > (360, 90)).any():
        text = tr(
            "The {side} is declared as {crs}, in degrees, but its numbers are too large for that.",
            side=side,
            crs=crs_title(crs),
        )
        if chosen:
            raise CoordfitError(f"{text} {tr('Choose the CRS that it is really in.')}")
        notes.append(f"{text} {tr('That CRS was not used: choose the right one.')}")
        crs = None
    elif crs and _lies_elsewhere(points, crs):
        notes.append(
            tr(
                "The {side} points lie far outside the area of {crs}. Is it their CRS?",
                side=side,
                crs=crs_title(crs),
            )
        )
    elif side == "target" and _could_be_degrees(job) and not is_geographic(crs):
        notes.append(
            tr(
                "The targets look like degrees, but were fitted as they stand. If they are, choose "
                "their CRS."
            )
        )
    systems = replace(job.systems, **{f"{side}_crs": crs})  # type: ignore[arg-type]
    return replace(job, systems=systems, notes=(*job.notes, *notes))


def _lies_elsewhere(points: np.ndarray, crs: str) -> bool:
    own = horizontal(crs)
    area = own.get("bbox")
    if own["type"] not in ("ProjectedCRS", "GeographicCRS") or not area:
        return False
    longitude, latitude = proj.convert(np.median(points, axis=0)[None], crs, "EPSG:4326")[0]
    if not np.isfinite(longitude):
        return True
    west = area["west_longitude"] - _MARGIN
    span = ((area["east_longitude"] - area["west_longitude"]) % 360 or 360) + 2 * _MARGIN
    inside = area["south_latitude"] - _MARGIN <= latitude <= area["north_latitude"] + _MARGIN
    return not (inside and (longitude - west) % 360 <= span)


def _could_be_degrees(job: Job) -> bool:
    """Small numbers with many decimals, from a source with much larger ones."""
    source, target = job.points.source[:, :2], job.points.target[:, :2]
    shrunk = np.ptp(source, axis=0).max() > 50 * np.ptp(target, axis=0).max()
    return bool(shrunk and (np.abs(target) <= (180, 90)).all() and (target % 1).any())
