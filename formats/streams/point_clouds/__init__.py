"""Applying a fit to a LAS or LAZ file, a chunk of points at a time. It needs laspy."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.mapping import Mapping
from ....job.notices import losses_first
from ...files import require_distinct, staged
from .cloud import Cloud, laspy_for
from .crs import route_of, state_crs
from .directions import Directions
from .grid import set_grid, steps_at
from .records import complete, copy_external_waveforms, drop_outdated

POINT_CLOUD_ENDINGS = (".las", ".laz")


def transform_point_cloud(
    source: Path, output: Path, mapping: Mapping, report: Callable[[float], None]
) -> list[str]:
    """`report` is told the share that is done. Returns what the user must know."""
    if output.suffix.lower() not in POINT_CLOUD_ENDINGS:
        raise CoordfitError(tr("A point cloud stays one: let the output end in .las or .laz."))
    require_distinct(output, [source])
    laspy = laspy_for(source, output)
    cloud = Cloud(laspy, source)
    route, notices = route_of(cloud, mapping)
    directions = Directions(cloud.header.point_format, route)
    # Heights that stay as they are keep their very integers.
    axes = 3 if mapping.dimension == 3 or route.entry.moves_heights else 2

    def moved(start: float) -> Iterator[tuple[Any, np.ndarray, np.ndarray]]:
        done = 0
        for chunk in cloud.chunks():
            points = np.column_stack([chunk.x, chunk.y, chunk.z])
            yield chunk, points, route(points[:, :axes])
            done += len(chunk)
            report(start + done / cloud.header.point_count / 2)

    header = copy.deepcopy(cloud.header)
    notices += drop_outdated(header, cloud) + state_crs(laspy, header, mapping.to_crs)
    # The header's bounds may be stale, so a first pass finds the true ones.
    ends = [end for *_, new in moved(0.0) for end in (new.min(axis=0), new.max(axis=0))]
    if ends:
        place = next(moved(0.0))[1][0, :axes]
        notices += set_grid(header, np.array(ends), steps_at(place, header.scales[:axes], route))
    with staged(output) as stand_in:
        with _writer(laspy, stand_in, header) as writer:
            for chunk, old, new in moved(0.5):
                directions.turn(chunk, old)
                for name, values, offset, scale in zip("XYZ", new.T, header.offsets, header.scales):
                    chunk.array[name] = np.rint((values - offset) / scale)
                writer.write_points(laspy.PackedPointRecord(chunk.array, header.point_format))
        notices += complete(stand_in, cloud) + copy_external_waveforms(stand_in, cloud)
    return losses_first(notices + directions.notices())


def _writer(laspy: Any, path: Path, header: Any) -> Any:
    if header.version.minor < 2:  # laspy writes no 1.0. The layout is that of 1.2: see `complete`
        header.version = laspy.header.Version(1, 2)
    # laspy holds names that are not ASCII as bytes, and then writes them as they are.
    return laspy.open(path, "w", header=header, encoding_errors="ignore")
