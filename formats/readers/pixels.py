"""Source points that may have been taken on an image: their unit, and the direction of y."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.points.inputs import control_points
from ...core.text import tr
from ...job.geotransform import Raster, space_of
from ...job.job import Job
from ...job.systems import Systems


def image_job(
    name: str, kind: str, rows: np.ndarray, ids: list[str] | None, crs: str | None
) -> Job:
    """From rows of column, line, x and y."""
    points = control_points(rows[:, :2], rows[:, 2:], ids=ids)
    return with_rows_downward(
        Job(points, Systems(name, name, None, crs), reading=(f"{name}: {kind}.",))
    )


def with_rows_downward(job: Job) -> Job:
    source = job.points.source * (1, -1, 1)[: job.points.dimension] + 0.0
    sentence = tr("The source is in pixels with y growing downward, and is kept as (column, -row).")
    return _as(job, "pixel", sentence, source)


def is_mirrored(job: Job) -> bool:
    source, target = (
        side[:, :2] - side[:, :2].mean(axis=0) for side in (job.points.source, job.points.target)
    )
    cross = target.T @ source
    return bool(np.linalg.det(cross / (np.abs(cross).max() or 1)) < -1e-9)


def with_space(job: Job, raster: Raster | None, of_an_image: bool) -> Job:
    """`of_an_image`: the format is for images, and leaves open whether it holds pixels."""
    source = job.points.source
    if raster is not None:
        job = replace(job, systems=replace(job.systems, source_geotransform=raster.geotransform))
    if job.systems.source_space == "pixel" or job.points.dimension == 3:
        return job
    as_pixels = tr("The source is in pixels as (column, -row), with y growing upward.")
    if raster is None:
        low, high = np.median(source, axis=0) * (1, -1)
        if of_an_image and low >= 0 and high > 0 and not job.systems.source_crs:
            return _as(job, "pixel", as_pixels)
        return _as(job, "map", tr("Coordinates are taken as they stand, with y growing upward."))
    if raster.dots_per_inch and not raster.geotransform and source.min() > 0:
        pixels = source * raster.dots_per_inch - (0, raster.height)
        if space_of(pixels, raster):
            sentence = tr(
                "The source is in inches from the bottom left of {name}, and was turned into "
                "pixels at {dots:g} dpi.",
                name=raster.name,
                dots=raster.dots_per_inch,
            )
            return _as(job, "pixel", sentence, pixels)
    space = space_of(source, raster)
    if space == "pixel":
        return _as(job, "pixel", as_pixels)
    if space is None and space_of(source * (1, -1), replace(raster, geotransform=None)):
        return with_rows_downward(job)
    if space is None:
        job = replace(
            job,
            notes=(
                *job.notes,
                tr(
                    "The source points do not lie on {name}. Is it the right raster?",
                    name=raster.name,
                ),
            ),
        )
    job = replace(
        job, systems=replace(job.systems, source_crs=job.systems.source_crs or raster.crs)
    )
    return _as(
        job,
        "map",
        tr("The source is in the map coordinates of {name}, not in its pixels.", name=raster.name),
    )


def _as(job: Job, space: str, sentence: str, source: np.ndarray | None = None) -> Job:
    points = job.points if source is None else replace(job.points, source=source)
    systems = replace(job.systems, source_space=space)
    return replace(job, points=points, systems=systems, reading=(*job.reading, sentence))
