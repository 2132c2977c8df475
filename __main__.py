"""The command line: `coordfit`, or `python -m coordfit`."""

from __future__ import annotations

import os
import signal
import sys
import time
import warnings
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from .core.errors import CoordfitError
from .core.helmert import CONVENTIONS
from .core.models import MODELS, ROTATIONS
from .core.points.inputs import OUTLIERS, Settings
from .core.text import tr
from .formats.exports import export, exports
from .formats.files import require_distinct, write_text
from .formats.rasters import RESAMPLING_METHODS, describe_raster
from .formats.readers import read_control_points
from .formats.readers.options import ReadOptions
from .formats.resources import version
from .formats.saved.fit import fit_to_text, load_fit, save_fit
from .formats.streams.point_clouds import POINT_CLOUD_ENDINGS, transform_point_cloud
from .formats.streams.tables import TEXT_ENDINGS, transform_table
from .job.mapping import Mapping
from .report.measures import Measures
from .report.page import report_page
from .report.style import Style
from .report.terminal import printable, report_text

_MIRRORS: dict[str, bool | str] = {"auto": "auto", "always": True, "never": False}
_EXAMPLES = {
    "fit": """\
  coordfit fit pairs.csv --model affine -o fit.json
  coordfit fit plan.csv survey.csv --source-sigma 0.2 --target-sigma 0.02 --report report.html
  coordfit fit old.csv new.csv --source-crs EPSG:27700 --target-crs EPSG:4937 --geocentric
""",
    "apply": """\
  coordfit apply fit.json points.csv moved.csv
  coordfit apply fit.json scan.jpg placed.tif --resample
""",
    "export": """\
  coordfit export fit.json --as proj
  coordfit export fit.json --as postgis --inverse
""",
}


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a pipe gets UTF-8, whatever the system's code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    warnings.filterwarnings("ignore", ".*UseExceptions", FutureWarning)  # we cope with either way
    given = _parser().parse_args(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no partial file stays
    try:
        given.run(given)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (CoordfitError, OSError) as refusal:
        _say([f"coordfit: {refusal}"])
        return 1
    except MemoryError:
        _say([tr("coordfit: There is not enough memory for this. Use fewer points.")])
        return 1
    except KeyboardInterrupt:
        _say([tr("coordfit: Cancelled. Nothing was written.")])
        return 130
    return 0


def _fit(given: Namespace) -> None:
    outputs = [path for path in (given.output, given.report) if path]
    for path in outputs:
        require_distinct(path, filter(None, (given.points, given.target_points, given.raster)))
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise CoordfitError(tr("The saved fit and the report need a file each."))
    options = ReadOptions(
        given.columns,
        given.source_crs,
        given.target_crs,
        given.dimension,
        given.raster and describe_raster(given.raster),
        given.map,
        given.target_columns,
    )
    settings = Settings(
        given.model,
        _MIRRORS[given.mirror],
        given.outliers,
        given.alpha,
        given.scale,
        given.rotation,
    )
    job = read_control_points(given.points, options, given.target_points)
    job = job.with_sigmas(given.source_sigma, given.target_sigma).with_named_points(
        given.check, given.hold
    )
    local = "exact" if given.exact else "smooth" if given.local else "none"
    result = (
        replace(job, settings=settings, local=local)
        .prepared(given.geocentric, given.working_crs)
        .solve()
    )
    if given.report or not given.json:
        result = result.examined()
    measures = Measures(result, Style(convention=given.convention))
    if given.report:
        write_text(given.report, report_page(measures))
    if given.output:
        save_fit(result, given.output)
    sys.stdout.write(fit_to_text(result) if given.json else report_text(measures))
    _warn(result.warnings)


def _apply(given: Namespace) -> None:
    require_distinct(given.output, [given.fit])
    mapping, ending = load_fit(given.fit).mapping, given.input.suffix.lower()
    mapping = mapping.inverse() if given.inverse else mapping
    with _progress() as report:
        if ending in POINT_CLOUD_ENDINGS:
            notices = transform_point_cloud(given.input, given.output, mapping, report)
        elif ending in TEXT_ENDINGS or given.columns:
            notices = transform_table(given.input, given.output, mapping, given.columns, report)
        else:
            notices = _apply_in_qgis(given, mapping, report)
    _warn(notices)


def _apply_in_qgis(
    given: Namespace, mapping: Mapping, report: Callable[[float], None]
) -> list[str]:
    try:
        from .gis.raster.transform import RasterOptions
        from .gis.standalone import transform_file
        from .gis.vector.transform import VectorOptions
    except ImportError:
        raise CoordfitError(
            tr(
                "Vector and raster files need QGIS, which this Python lacks. Use the Python that "
                "comes with QGIS. If {name} is a text table, let its name end in .csv or .txt.",
                name=given.input.name,
            )
        ) from None
    resample = bool(given.resample or given.cell_size)
    raster = RasterOptions(
        resample, given.resample or "auto", given.cell_size, given.replace_world_file
    )
    options = VectorOptions(given.add_precision, given.densify), raster
    return transform_file(given.input, given.output, mapping, options, report)


def _export(given: Namespace) -> None:
    text, remarks = export(load_fit(given.fit), given.kind, given.inverse, given.convention)
    sys.stdout.write(text)
    _warn(remarks)


def _say(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def _warn(texts: Iterable[str]) -> None:
    _say(tr("Warning: {warning}", warning=text) for text in texts)


@contextmanager
def _progress() -> Iterator[Callable[[float], None]]:
    """Silent for quick work. A terminal's line is overwritten; a log gets one now and then."""
    live, due, shown = sys.stderr.isatty(), time.monotonic() + 2, False

    def report(done: float) -> None:
        nonlocal due, shown
        if time.monotonic() > due:
            due, shown = time.monotonic() + (0.2 if live else 10), True
            print(f"{100 * done:3.0f} %", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live and shown:
            print(" " * 5, end="\r", file=sys.stderr)


def _parser() -> ArgumentParser:
    def described(text: str, examples: str) -> dict[str, Any]:
        return {
            "description": text,
            "epilog": f"examples:\n{examples}",
            "formatter_class": RawDescriptionHelpFormatter,
            "allow_abbrev": False,  # or a new flag could break a script
        }

    about = "Fit a coordinate transformation to control points, and apply it."
    parser = ArgumentParser("coordfit", **described(about, "".join(_EXAMPLES.values())))
    parser.add_argument("--version", action="version", version=f"coordfit {version()}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, text, run, add_arguments in (
        ("fit", "find the transformation, and report on it", _fit, _fit_arguments),
        (
            "apply",
            "transform a table, point cloud, vector file or raster",
            _apply,
            _apply_arguments,
        ),
        ("export", "print a saved fit for another program", _export, _export_arguments),
    ):
        command = commands.add_parser(name, help=text, **described(text, _EXAMPLES[name]))
        command.set_defaults(run=run)
        add_arguments(command)
    return parser


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(","))


def _fit_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("points", type=Path, metavar="POINTS", help="a file of pairs, or the source's list")
    add("target_points", type=Path, nargs="?", metavar="TARGET_POINTS", help="the target's list")
    add("--model", choices=MODELS, default=Settings.model, help="default: %(default)s")
    for side in ("source", "target"):
        add(f"--{side}-sigma", type=float, metavar="S", help=f"in the {side}'s units; 0 for exact")
        add(f"--{side}-crs", metavar="CRS", help="a code such as EPSG:25832, or WKT")
    add("--outliers", choices=OUTLIERS, default="keep", help="what to do about gross errors")
    add("--local", action="store_true", help="add local distortion")
    add("--exact", action="store_true", help="as --local, and keep the points on their targets")
    add("--geocentric", action="store_true", help="a datum transformation: fit in X, Y, Z")
    add("-o", "--output", type=Path, metavar="FIT.json", help="save the fit")
    add("--report", type=Path, metavar="REPORT.html", help="write the whole report")
    add("--json", action="store_true", help="print the saved fit in place of the report")

    add = command.add_argument_group("reading").add_argument
    add(
        "--columns",
        type=_names,
        default=(),
        help="such as id,source_x,source_y,-,target_x,target_y",
    )
    add("--target-columns", type=_names, default=(), help="of TARGET_POINTS, such as id,y,x,sigma")
    add("--dimension", type=int, choices=(2, 3), help="default: 3 if both sides have heights")
    add("--raster", type=Path, help="the image on which the source points were taken")
    add("--map", type=int, metavar="N", help="which map of a IIIF page, from 1")

    add = command.add_argument_group("known values and tests").add_argument
    add("--check", default="", metavar="IDS", help="check points, separated by commas")
    add("--hold", default="", metavar="IDS", help="points to meet exactly")
    add("--scale", type=float, help="a known scale: target units per source unit")
    add("--rotation", choices=ROTATIONS, default="free")
    add("--mirror", choices=_MIRRORS, default="auto")
    add("--alpha", type=float, default=Settings.alpha, help="the tests' level (%(default)s)")
    add("--working-crs", metavar="CRS", help="to fit in; for a target in degrees, its UTM zone")
    add("--convention", choices=CONVENTIONS, default=CONVENTIONS[0], help="of the report's angles")


def _apply_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("fit", type=Path, metavar="FIT.json")
    add("input", type=Path, metavar="INPUT")
    add("output", type=Path, metavar="OUTPUT", help="for a raster: .tif, .vrt or a world file")
    add("--inverse", action="store_true", help="from target to source")
    add("--columns", type=_names, default=(), help="text tables: such as id,x,y,z")
    add("--densify", action="store_true", help="vectors: let lines bend with local distortion")
    add("--add-precision", action="store_true", help="point layers: add sigmas and the ellipse")
    add("--resample", nargs="?", const="auto", choices=RESAMPLING_METHODS, help="rasters: north-up")
    add("--cell-size", type=float, help="rasters: resample to this size, in the output's units")
    add("--replace-world-file", action="store_true", help="rasters: if one is there already")


def _export_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("fit", type=Path, metavar="FIT.json")
    add("--as", dest="kind", choices=exports(), required=True)
    add("--inverse", action="store_true", help="from target to source")
    add("--convention", choices=CONVENTIONS, default=CONVENTIONS[0], help="of 3D rotations")


if __name__ == "__main__":
    sys.exit(main())
