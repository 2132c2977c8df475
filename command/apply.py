"""`coordfit apply`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.text import tr
from ..formats.files import require_distinct
from ..formats.rasters import RESAMPLING_METHODS
from ..formats.saved.fit import load_fit
from ..formats.streams.drawings import transform_drawing
from ..formats.streams.point_clouds import POINT_CLOUD_ENDINGS, transform_point_cloud
from ..formats.streams.tables import TEXT_ENDINGS, transform_table
from ..job.mapping import Mapping
from ..job.route import Route
from .console import names, progress, warn

SUMMARY = "transform a table, point cloud, drawing, vector file or raster"
EXAMPLES = """\
  coordfit apply fit.json points.csv moved.csv
  coordfit apply fit.json scan.jpg placed.tif --resample
"""


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("fit", type=Path, metavar="FIT.json")
    add("input", type=Path, metavar="INPUT")
    add("output", type=Path, metavar="OUTPUT", help="for a raster: .tif, .vrt or a world file")
    add("--inverse", action="store_true", help="from target to source")
    add("--columns", type=names, default=(), help="text tables: such as id,x,y,z")
    add("--densify", action="store_true", help="vectors: let lines bend with local distortion")
    add("--add-precision", action="store_true", help="point layers: add sigmas and the ellipse")
    add("--z-field", default="", metavar="NAME", help="vectors: take the heights from this field")
    add("--update-fields", action="store_true", help="vectors: update fields that hold x, y or z")
    add("--resample", nargs="?", const="auto", choices=RESAMPLING_METHODS, help="rasters: north-up")
    add("--cell-size", type=float, help="rasters: resample to this size, in the output's units")
    add("--replace-world-file", action="store_true", help="rasters: if one is there already")


def run(given: Namespace) -> None:
    require_distinct(given.output, [given.fit])
    mapping, ending = load_fit(given.fit).mapping, given.input.suffix.lower()
    mapping = mapping.inverse() if given.inverse else mapping
    with progress() as report:
        if ending in POINT_CLOUD_ENDINGS:
            notices = transform_point_cloud(given.input, given.output, mapping, report)
        elif {ending, given.output.suffix.lower()} == {".dxf"}:
            route = Route(mapping, None, given.input.name)
            notices = transform_drawing(given.input, given.output, route, report)
        elif ending in TEXT_ENDINGS or given.columns:
            notices = transform_table(given.input, given.output, mapping, given.columns, report)
        else:
            notices = _apply_in_qgis(given, mapping, report)
    warn(notices)


def _apply_in_qgis(
    given: Namespace, mapping: Mapping, report: Callable[[float], None]
) -> list[str]:
    try:
        from ..gis.raster.transform import RasterOptions
        from ..gis.standalone import transform_file
        from ..gis.vector.transform import VectorOptions
    except ImportError:
        raise CoordfitError(
            tr(
                "Vector and raster files need QGIS, which this Python lacks. Use the Python that "
                "comes with QGIS. If {name} is a text table, let its name end in .csv or .txt.",
                name=given.input.name,
            )
        ) from None
    resample = bool(given.resample) or given.cell_size is not None
    raster = RasterOptions(
        resample, given.resample or "auto", given.cell_size, given.replace_world_file
    )
    vector = VectorOptions(given.add_precision, given.densify, given.z_field, given.update_fields)
    return transform_file(given.input, given.output, mapping, (vector, raster), report)
