"""`coordfit apply`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import CoordfitError
from ..core.text import tr
from ..formats.exports.changes import listing_changes
from ..formats.files import require_distinct
from ..formats.rasters import COMPRESSIONS, RESAMPLING_METHODS
from ..formats.saved.record import open_fit
from ..formats.streams.drawings import transform_drawing
from ..formats.streams.point_clouds import POINT_CLOUD_ENDINGS, transform_point_cloud
from ..formats.streams.tables import TEXT_ENDINGS, transform_table
from ..job.changes import Changes
from ..job.mapping import Mapping
from ..job.route import Route
from .console import names, progress, require_qgis, say, warn

if TYPE_CHECKING:
    from ..gis.vector.transform import VectorOptions

_Report = Callable[[float], None]

SUMMARY = "transform a table, point cloud, drawing, vector file or raster"
EXAMPLES = """\
  coordfit apply fit.json points.csv moved.csv
  coordfit apply fit.json scan.jpg placed.tif --resample
  coordfit apply fit.json scan.jpg placed.kmz --crop outline.gpkg --compression jpeg
"""


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("fit", type=Path, metavar="FIT.json", help="or an output that records its fit")
    add("input", type=Path, metavar="INPUT")
    add(
        "output", type=Path, metavar="OUTPUT", help="for a raster: .tif, .kmz, .vrt or a world file"
    )
    add("--inverse", action="store_true", help="from target to source")
    add("--in-fit-crs", action="store_true", help="end in the CRS that the fit was made in")
    add("--columns", type=names, default=(), help="text tables: such as id,x,y,z")
    add("--densify", action="store_true", help="vectors: let lines bend with the fit")
    add("--add-precision", action="store_true", help="point layers: add sigmas and the ellipse")
    add("--z-field", default="", metavar="NAME", help="vectors: take the heights from this field")
    add("--update-fields", action="store_true", help="vectors: update fields that hold x, y or z")
    add("--changes", type=Path, metavar="LIST.csv", help="list old and new areas and coordinates")
    add("--resample", nargs="?", const="auto", choices=RESAMPLING_METHODS, help="rasters: north-up")
    add("--cell-size", type=float, help="rasters: resample to this size, in the output's units")
    add("--crop", type=Path, metavar="POLYGONS", help="rasters: keep what lies in these polygons")
    add("--compression", choices=COMPRESSIONS, default=COMPRESSIONS[0], help="rasters")
    add("--replace-world-file", action="store_true", help="rasters: if one is there already")


def run(given: Namespace) -> None:
    require_distinct(given.output, filter(None, [given.fit, given.crop]))
    mapping, changes = open_fit(given.fit).mapping, Changes()
    mapping = mapping.inverse() if given.inverse else mapping
    mapping = mapping.in_fit_crs() if given.in_fit_crs else mapping
    with progress() as report, ExitStack() as listing:
        if given.changes:
            others = given.fit, given.input, given.output
            listing.enter_context(listing_changes(given.changes, changes, others))
        notices = _apply(given, mapping, report, changes if given.changes else None)
    warn(notices)
    say(changes.notices)


def _apply(
    given: Namespace, mapping: Mapping, report: _Report, changes: Changes | None
) -> list[str]:
    source, output, ending = given.input, given.output, given.input.suffix.lower()
    if given.crop or given.compression != COMPRESSIONS[0]:
        _require_a_raster(source)
    if ending in POINT_CLOUD_ENDINGS:
        if changes:
            raise CoordfitError(tr("A point cloud gets no list of changes. Leave out --changes."))
        return transform_point_cloud(source, output, mapping, report)
    is_drawing = {ending, output.suffix.lower()} == {".dxf"}
    if (ending in TEXT_ENDINGS or given.columns) and not is_drawing:
        return transform_table(source, output, mapping, given.columns, report, changes)
    if changes:
        _require_qgis(source)
        from ..gis.standalone import measure_file

        measure_file(source, mapping, _vector_options(given), changes, report)
    if is_drawing:
        return transform_drawing(source, output, Route(mapping, None, source.name), report)
    return _apply_in_qgis(given, mapping, report)


def _require_qgis(source: Path) -> None:
    way_out = tr("If {name} is a text table, let its name end in .csv or .txt.", name=source.name)
    require_qgis(tr("Vector and raster files"), way_out)


def _require_a_raster(source: Path) -> None:
    _require_qgis(source)
    from ..gis.standalone import is_raster

    if source.exists() and (source.suffix.lower() in TEXT_ENDINGS or not is_raster(source)):
        text = tr("{name} is no raster. Leave out --crop and --compression.")
        raise CoordfitError(text.format(name=source.name))


def _vector_options(given: Namespace) -> VectorOptions:
    from ..gis.vector.transform import VectorOptions

    return VectorOptions(given.add_precision, given.densify, given.z_field, given.update_fields)


def _apply_in_qgis(given: Namespace, mapping: Mapping, report: _Report) -> list[str]:
    _require_qgis(given.input)
    from ..gis.raster.options import RasterOptions
    from ..gis.raster.placing.crops import crop_of_file
    from ..gis.standalone import transform_file

    if given.crop:
        mapping = replace(mapping, crop=crop_of_file(given.crop, mapping.systems))
    raster = RasterOptions(
        resample=bool(given.resample),
        method=given.resample or "auto",
        cell_size=given.cell_size,
        replace_world_file=given.replace_world_file,
        compression=given.compression,
    )
    options = _vector_options(given), raster
    return transform_file(given.input, given.output, mapping, options, report)
