"""Doubts about the CRSs, and what the reader must know of the plane."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.text import tr
from ...job.crs.area import inside_if_swapped, look_like_degrees, outside_area
from ...job.crs.planes import lies_near_one_zone
from ...job.crs.properties import crs_title, is_geographic
from ...job.job import Job
from ..measures import Measures
from .finding import DOUBT, REMARK, Finding, Remedy


def target_area(measures: Measures) -> Iterator[Finding]:
    job, crs = measures.result.job, measures.result.job.systems.target_crs
    if crs and not is_geographic(crs) and look_like_degrees(job.given_points()):
        advice = tr("Their CRS, {crs}, is not in degrees. Set the right one.", crs=crs_title(crs))
        yield Finding(
            tr("The targets look like degrees, but were fitted as they stand."),
            explains_misfit=True,
            advice=advice,
        )
    else:
        yield from _outside(job, "target", crs, DOUBT)


def source_area(measures: Measures) -> Iterator[Finding]:
    """A source is often fitted because it is not where its CRS says."""
    job = measures.result.job
    mark = DOUBT if job.systems.geocentric else REMARK
    if job.systems.source_space != "pixel":
        yield from _outside(job, "source", job.systems.source_crs, mark)


def outgrown_zone(measures: Measures) -> Iterator[Finding]:
    systems, ruler = measures.result.job.systems, measures.ruler
    if ruler is None or not (systems.working_crs and is_geographic(systems.target_crs)):
        return
    if measures.result.job.is_automatic and measures.result.job.plane != "given":
        return
    zone = crs_title(systems.working_crs)
    if "UTM zone" in zone and not lies_near_one_zone(ruler.crs, ruler.targets):
        yield Finding(
            tr("The points reach far beyond {zone}, in which they were fitted.", zone=zone),
            remedy=Remedy(tr("Choose a plane"), Job.in_working_crs),
            advice=tr("That bends them. Leave the CRS to fit in to Coordfit, or choose another."),
        )


def ground_distances(measures: Measures) -> Iterator[Finding]:
    ruler, style = measures.ruler, measures.style
    if ruler is None:
        return
    if is_geographic(ruler.crs):
        why = tr("The fit's own figures are in degrees.")
    else:
        ends = dict.fromkeys(
            style.fixed(end, 2) for end in (ruler.scales.min(), ruler.scales.max())
        )
        why = tr(
            "{crs} has the scale {scale} at the points, so its own lengths are not true.",
            crs=crs_title(ruler.crs),
            scale=tr(" to ").join(ends),
        )
    kept = tr("Coordinates, parameters and stated precisions stay those of the plane.")
    yield Finding(tr("Distances are on the ground."), REMARK, advice=f"{why} {kept}")


def _outside(job: Job, side: str, crs: str | None, mark: str) -> Iterator[Finding]:
    if crs is None:
        return
    rows = np.flatnonzero(job.points.roles != "off")
    positions = getattr(job.given_points(), side)[rows]
    outside = outside_area(positions, crs)
    if not outside.any():
        return
    names = {"side": {"source": tr("source"), "target": tr("target")}[side], "crs": crs_title(crs)}
    if outside.all():
        text = tr("The {side} points lie outside the area of {crs}.", **names)
        advice = tr("They are probably in another CRS. Set the right one.")
    else:
        named = job.points.name(np.isin(np.arange(len(job.points)), rows[outside]))
        text = tr("The {side} of {points} lies outside the area of {crs}.", points=named, **names)
        advice = tr("Check the coordinates, and the CRS.")
    remedy = None
    if (inside_if_swapped(positions, crs) == outside).all():
        advice = tr("With x and y swapped, all would lie inside. Give the easting first.")
        if outside.all() and side == "target" and not job.systems.geocentric:
            remedy = Remedy(tr("Swap x and y"), _with_swapped_targets)
    point = None if outside.all() else int(rows[outside][0])
    yield Finding(text, mark, point, remedy, explains_misfit=remedy is not None, advice=advice)


def _with_swapped_targets(job: Job) -> Job:
    given = job.given_points()
    swapped = replace(given, target=given.target[:, [1, 0, 2][: given.dimension]])
    unprojected = replace(job, points=given, systems=replace(job.systems, working_crs=None))
    return unprojected.with_points(swapped).prepared()
