"""Source points that may have been taken on an image: their unit, and the direction of y."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import CoordfitError
from ...core.points.inputs import control_points
from ...core.text import tr
from ...job.geotransform import Raster, space_of
from ...job.job import Job
from ...job.systems import Systems
from ..rasters import describe_raster

_VECTOR_ENDINGS = (".dxf", ".dwg", ".dgn", ".shp", ".geojson", ".gml", ".kml", ".fgb", ".mif")


def image_job(
    name: str,
    kind: str,
    rows: np.ndarray,
    ids: list[str] | None = None,
    crs: str | None = None,
    in_pixels: bool = True,
) -> Job:
    """From rows of column, line, x, y and perhaps z."""
    points, reading = control_points(rows[:, :2], rows[:, 2:4], ids=ids), [f"{name}: {kind}."]
    if rows[:, 4:].any():
        reading.append(tr("The control points' heights were not used."))
    job = Job(points, Systems(name, name, None, crs), reading=tuple(reading))
    return with_rows_downward(job) if in_pixels else job


def raster_beside(path: Path) -> Raster | None:
    """The Georeferencer saves the points of scan.tif as scan.tif.points."""
    is_beside = path.suffix.lower() == ".points" and path.with_suffix("").is_file()
    if is_beside and not is_of_a_drawing(path):
        with suppress(CoordfitError):
            return describe_raster(path.with_suffix(""))
    return None


def is_of_a_drawing(path: Path) -> bool:
    """It also saves those of plan.dxf as plan.dxf.points, and these are no pixels."""
    return Path(path.stem).suffix.lower() in _VECTOR_ENDINGS


def with_rows_downward(job: Job) -> Job:
    source = job.points.source * (1, -1, 1)[: job.points.dimension] + 0.0
    sentence = tr("The source is in pixels with y growing downward, and is kept as (column, -row).")
    return _as(job, "pixel", sentence, source)


def with_space(job: Job, raster: Raster | None, of_an_image: bool) -> Job:
    """`of_an_image`: the format is for images, and leaves open whether it holds pixels."""
    if raster is not None:
        job = replace(job, systems=replace(job.systems, source_geotransform=raster.geotransform))
    if job.systems.source_space == "pixel" or job.points.dimension == 3:
        return job
    if raster is not None:
        return _from_inches(job, raster) or _on_the_raster(job, raster)
    column, row = np.median(job.points.source, axis=0) * (1, -1)
    if of_an_image and column >= 0 and row > 0 and not job.systems.source_crs:
        return _with_rows_upward(job)
    return _as(job, "map", tr("Coordinates are taken as they stand, with y growing upward."))


def _with_rows_upward(job: Job) -> Job:
    sentence = tr("The source is in pixels as (column, -row), with y growing upward.")
    return _as(job, "pixel", sentence)


def _from_inches(job: Job, raster: Raster) -> Job | None:
    if not raster.dots_per_inch or raster.geotransform or job.points.source.min() <= 0:
        return None
    pixels = job.points.source * raster.dots_per_inch - (0, raster.height)
    sentence = tr(
        "The source is in inches from the bottom left of {name}, and was turned into pixels at "
        "{dots:g} dpi.",
        name=raster.name,
        dots=raster.dots_per_inch,
    )
    return _as(job, "pixel", sentence, pixels) if space_of(pixels, raster) else None


def _on_the_raster(job: Job, raster: Raster) -> Job:
    source = job.points.source
    space = space_of(source, raster)
    if space == "pixel":
        return _with_rows_upward(job)
    if space is None:
        if space_of(source * (1, -1), replace(raster, geotransform=None)):
            return with_rows_downward(job)
        note = tr("The source points do not lie on {name}. Is it the right raster?")
        job = replace(job, notes=(*job.notes, note.format(name=raster.name)))
    systems = replace(job.systems, source_crs=job.systems.source_crs or raster.crs)
    sentence = tr("The source is in the map coordinates of {name}, not in its pixels.")
    return _as(replace(job, systems=systems), "map", sentence.format(name=raster.name))


def _as(job: Job, space: str, sentence: str, source: np.ndarray | None = None) -> Job:
    points = job.points if source is None else replace(job.points, source=source)
    systems = replace(job.systems, source_space=space)
    return replace(job, points=points, systems=systems, reading=(*job.reading, sentence))
