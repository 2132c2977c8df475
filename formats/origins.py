"""Reading a file of points so that the job remembers it, and can read it again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.text import tr
from ..job.geotransform import Raster
from ..job.job import Job
from ..job.origin import Dataset, Origin, SideOrigin
from ..job.refresh import read_from
from .readers import read_control_points
from .readers.options import ReadOptions

_KEPT_ELSEWHERE = ("dimension", "raster")


def file_origin(paths: Sequence[Path], options: ReadOptions, scan: Dataset | None = None) -> Origin:
    """Of a file of pairs, or of the source's list and the target's."""
    chosen = {
        each.name: getattr(options, each.name)
        for each in fields(options)
        if each.name not in _KEPT_ELSEWHERE and getattr(options, each.name) != each.default
    }
    source, target = [*(SideOrigin(Dataset.of_file(path)) for path in paths), SideOrigin()][:2]
    return Origin("file", source, target, dimension=options.dimension, options=chosen, scan=scan)


def options_of(origin: Origin, raster: Raster | None = None) -> ReadOptions:
    known = {each.name for each in fields(ReadOptions)} - set(_KEPT_ELSEWHERE)
    if not origin.options.keys() <= known:
        raise CoordfitError(
            tr("A newer Coordfit read this file. Update Coordfit to read it again.")
        )
    return ReadOptions(**origin.options, dimension=origin.dimension, raster=raster)


def read_file_origin(origin: Origin, raster: Raster | None) -> Job:
    """`raster` describes the origin's scan."""
    first, *second = (dataset.path for dataset in origin.datasets if dataset.path)
    job = read_from(read_control_points(first, options_of(origin, raster), *second), origin)
    return job.with_sigmas(origin.source.precision.sigma, origin.target.precision.sigma)


def read_files(
    path: Path, options: ReadOptions, target_path: Path | None, scan: Path | None
) -> Job:
    """`scan` is the file that the options' raster describes."""
    paths = [path, target_path] if target_path else [path]
    origin = file_origin(paths, options, Dataset.of_file(scan) if scan else None)
    return read_from(read_control_points(path, options, target_path), origin)
