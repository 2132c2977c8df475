"""The one reader of control points. It knows each format by its content."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.geotransform import Raster
from ...job.job import Job
from ..files import require_readable_size
from ..rasters import describe_raster
from ..text.encoding import is_binary, read_text, text_encoding, text_lines
from ..text.table import open_table
from .declared_crs import with_crs
from .gdal_files import open_layer, read_gcps
from .iiif import read_annotation
from .options import ReadOptions
from .pixels import is_mirrored, with_rows_downward, with_space
from .sheet import Sheet
from .tables import read_lists, read_pairs

_DEGREES = "EPSG:4326"


class _Opened(NamedTuple):
    sheet: Sheet
    crs: str | None
    is_layer: bool = False


def read_control_points(path: Path, options: ReadOptions, target_path: Path | None = None) -> Job:
    """From a file of pairs, or from the source's list and the target's."""
    opened, of_an_image, of_lines = _open(path, options), False, False
    if target_path is not None:
        target = _open(target_path, options)
        if isinstance(opened, Job) or isinstance(target, Job):
            raise CoordfitError(tr("One of the two files holds pairs already. Give it alone."))
        job = read_lists(opened.sheet, target.sheet, options)
        header = None if options.columns else opened.sheet.header
        of_an_image = bool(header and header.is_in_pixels)
        if of_an_image and job.points.source[:, 1].min() >= 0:
            job = with_rows_downward(job)
        declared = [each.crs or _named_crs(each.sheet, "") for each in (opened, target)]
    elif isinstance(opened, Job):
        job, declared = opened, [opened.systems.source_crs, opened.systems.target_crs]
    else:
        job, of_an_image = _pairs(opened.sheet, options)
        of_lines = opened.is_layer and opened.crs is not None
        source_crs = opened.crs if of_lines else _named_crs(opened.sheet, "source_")
        declared = [source_crs, opened.crs or _named_crs(opened.sheet, "target_")]
    for side, chosen, own in zip(
        ("source", "target"), (options.source_crs, options.target_crs), declared
    ):
        job = with_crs(job, side, chosen, own)
        if own == _DEGREES and not chosen and not isinstance(opened, Job):
            job = replace(
                job,
                reading=(*job.reading, tr("The {side}'s degrees are taken as WGS 84.", side=side)),
            )
    job = job.in_one_plane() if of_lines else job
    return with_space(job, options.raster or _raster_beside(path), of_an_image)


def table_in(path: Path) -> Sheet | None:
    """For a preview; None for a format without columns."""
    opened = _open(path, ReadOptions(map_number=1))
    return None if isinstance(opened, Job) else opened.sheet


def _open(path: Path, options: ReadOptions) -> _Opened | Job:
    first_line = _first_line(path)
    if first_line is None or first_line.startswith("<"):
        layer = open_layer(path)
        return _Opened(Sheet.of(layer[0]), layer[1], True) if layer else read_gcps(path)
    if first_line.startswith("{"):
        return _open_json(path, options)
    declared = re.match(r'"?#CRS:(.*)', first_line)
    beside = path.with_suffix(".prj")
    crs = declared[1] if declared else read_text(beside) if beside.is_file() else ""
    return _Opened(Sheet.of(open_table(path)), crs.strip(" \t\n,;") or None)


def _first_line(path: Path) -> str | None:
    """None for a file that is no text. Only such a one may be of any size."""
    if is_binary(path):
        return None
    require_readable_size(path)
    return next(
        (line.strip() for line in text_lines(path, text_encoding(path)) if line.strip()), ""
    )


def _open_json(path: Path, options: ReadOptions) -> _Opened | Job:
    text = read_text(path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CoordfitError(
            tr("{name} is damaged JSON: {error}.", name=path.name, error=error)
        ) from None
    if "format_version" in document:
        raise CoordfitError(tr("{name} is a saved fit. Open it, or apply it.", name=path.name))
    if document.get("type") == "FeatureCollection" and (layer := open_layer(path)):
        return _Opened(Sheet.of(layer[0]), layer[1], True)
    return read_annotation(path.name, document, options.map_number)


def _pairs(sheet: Sheet, options: ReadOptions) -> tuple[Job, bool]:
    """And whether the format is one for images."""
    names = [name.lower() for name in sheet.names.cells] if sheet.names else []
    if names[:2] == ["mapx", "mapy"]:
        return read_pairs(sheet, tr("QGIS Georeferencer points"), options), True
    kind = (
        tr("a table") if names else tr("a table without names, as from ArcGIS, GRASS or MapAnalyst")
    )
    job, header = read_pairs(sheet, kind, options), None if options.columns else sheet.header
    in_pixels = bool(header and header.is_in_pixels)
    downward = job.points.source[:, 1].min() >= 0
    # Map Warper's x and y count pixels; in other tables they may be on a map.
    of_map_warper = (
        header
        and {"x", "y", "lon", "lat"} <= set(names)
        and (is_mirrored(job) or len(job.points) < 3)
    )
    if downward and of_map_warper:
        job = replace(job, reading=(job.reading[0].replace(kind, tr("Map Warper CSV"), 1),))
    return with_rows_downward(job) if downward and (in_pixels or of_map_warper) else job, in_pixels


def _named_crs(sheet: Sheet, prefix: str) -> str | None:
    return _DEGREES if sheet.header and sheet.header.is_in_degrees(prefix) else None


def _raster_beside(path: Path) -> Raster | None:
    """The Georeferencer saves the points of scan.tif as scan.tif.points."""
    if path.suffix.lower() == ".points" and path.with_suffix("").is_file():
        with suppress(CoordfitError):
            return describe_raster(path.with_suffix(""))
    return None
