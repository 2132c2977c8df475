"""What a search starts from: a job, and the rough way to the target that its pairs give."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Protocol

import numpy as np

from ...core.errors import CoordfitError
from ...core.fitting import fit_points
from ...core.matching.points import Transformation
from ...core.points.editing import no_points
from ...core.points.inputs import ControlPoints, Settings, control_points
from ...core.text import tr
from ..crs.proj import are_same, convert_in_plan
from ..crs.properties import crs_title
from ..job import Job
from ..systems import Systems
from .found import require_flat

_ENOUGH_FOR_AFFINE = 4
_MARGIN = 0.6  # of the source's width


class Side(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def crs(self) -> str | None: ...


def blank(source: Side, reference: Side) -> Job:
    return Job(no_points(), Systems(source.name, reference.name, source.crs, reference.crs))


def continued(start: Job, job: Job) -> Job:
    """The `job`, which has no points yet, with the pairs and the crop of an earlier fit."""
    require_flat(start)
    ours, theirs = job.systems, start.systems
    if ours.source_crs and theirs.source_crs and not are_same(ours.source_crs, theirs.source_crs):
        text = tr(
            "The start's source points are in {theirs}, but {name} is in {ours}. Start from a fit "
            "that was made for it."
        )
        titles = {"ours": crs_title(ours.source_crs), "theirs": crs_title(theirs.source_crs)}
        raise CoordfitError(text.format(name=ours.source_name, **titles))
    is_pixels = theirs.source_space == "pixel"
    systems = replace(
        theirs,
        source_name=ours.source_name,
        target_name=ours.target_name,
        source_crs=None if is_pixels else ours.source_crs or theirs.source_crs,
    )
    whole = replace(job, points=start.points, systems=systems, crop=start.crop, search=start.search)
    if ours.target_crs in (None, theirs.target_crs):
        return whole
    return replace(whole.with_target_crs(ours.target_crs), origin=job.origin)


def starts(job: Job) -> list[Transformation]:
    """Into the fit's CRS; none without two pairs. Two pairs leave it open whether to mirror."""
    points = pairs_to_start_from(job.points)
    if points is None:
        return []
    mirror = job.settings.mirror
    is_open = mirror == "auto" and _is_on_one_line(points.source)
    stretches = job.settings.model not in ("rigid", "similarity") and not is_open
    if stretches and len(points) >= _ENOUGH_FOR_AFFINE:
        with suppress(CoordfitError):
            return [fit_points(points, Settings("affine", outliers="robust")).transformation]
    mirrors = (False, True) if is_open else (mirror,)
    try:
        return [fit_points(points, Settings(mirror=each)).transformation for each in mirrors]
    except CoordfitError as refusal:
        text = tr("The pairs that are there give no start. {cause}", cause=refusal)
        raise CoordfitError(text) from None


def surroundings(job: Job, places: np.ndarray, crs: str | None) -> np.ndarray | None:
    """Two corners of a box in `crs`, beyond which the start leaves no partner for these source
    places. So a reference may be far larger than could be searched. None if there is no start."""
    guesses = starts(job)
    if not guesses or not len(places):
        return None
    placed = np.vstack([guess(places) for guess in guesses])
    margin = _MARGIN * np.ptp(placed, axis=0).max()
    steps = np.linspace(placed.min(axis=0) - margin, placed.max(axis=0) + margin, 9)
    lattice = np.stack(np.meshgrid(*steps.T), axis=-1).reshape(-1, 2)
    lattice = convert_in_plan(lattice, job.systems.fit_crs, crs)
    box = np.array([lattice.min(axis=0), lattice.max(axis=0)])
    return box if np.isfinite(box).all() else None


def pairs_to_start_from(points: ControlPoints) -> ControlPoints | None:
    """The user's own if they are enough, so that a search can be made again without bias."""
    in_use = points.roles != "off"
    for chosen in (in_use & ~points.found, in_use):
        if chosen.sum() >= 2:
            return control_points(points.source[chosen], points.target[chosen])
    return None


def _is_on_one_line(places: np.ndarray) -> bool:
    length, width = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    return bool(width < 0.1 * length)
