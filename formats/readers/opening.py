"""Knowing a file's format by its content."""

from __future__ import annotations

import json
import re
from itertools import islice
from pathlib import Path

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.job import Job
from ..files import require_readable_size
from ..text.encoding import has_stray_zeros, is_binary, read_text, text_encoding, text_lines
from ..text.table import open_table
from .dialects import refuse_foreign
from .gdal_layers import Layer, layer_names, open_layer
from .options import ReadOptions
from .programs import ozi
from .programs.gcp_options import holds_gcp_options, read_gcp_options
from .programs.iiif import read_annotation
from .programs.raster_gcps import read_gcps

_LINES, _CHARACTERS = 30, 4000  # at a file's start, that tell its format


def open_file(path: Path, options: ReadOptions, of_pairs: bool) -> Layer | Job:
    """A table, or the pairs of a format that has no columns."""
    start = _start(path)
    if start is None and has_stray_zeros(path):
        text = tr("{name} is text, but holds NUL characters. Remove them in a text editor.")
        raise CoordfitError(text.format(name=path.name))
    if start is None or start.startswith("<"):
        return open_layer(path, options.sheet, of_pairs) or read_gcps(path)
    if start.startswith("{"):
        return _open_json(path, options, of_pairs)
    if options.sheet:
        raise CoordfitError(tr("{name} is a text file, and has no sheets.", name=path.name))
    if start.startswith(ozi.SIGNATURE):
        return ozi.read_ozi_map(path.name, read_text(path), bool(options.target_crs))
    if holds_gcp_options(start):
        return read_gcp_options(path.name, read_text(path))
    if not options.columns:
        refuse_foreign(path.name, start)
    declared = re.match(r'"?#CRS:(.*)', start)
    crs = declared[1].strip(" \t,;") if declared else crs_beside(path)
    return Layer(open_table(path), (None, crs or None))


def sheets_in(path: Path) -> list[str]:
    """The sheets or layers that can be chosen."""
    start = _start(path)
    return layer_names(path) if start is None or start.startswith("<") else []


def crs_beside(path: Path) -> str | None:
    """Of a .prj, as it stands there."""
    besides = [path.with_suffix(ending) for ending in (".prj", ".PRJ")]
    return next((read_text(each).strip() or None for each in besides if each.is_file()), None)


def _start(path: Path) -> str | None:
    """None for a file that is no text. Only such a one may be of any size."""
    if is_binary(path):
        return None
    require_readable_size(path)
    lines = filter(None, map(str.strip, text_lines(path, text_encoding(path))))
    return "\n".join(
        line if "#CRS:" in line[:6] else line[:_CHARACTERS] for line in islice(lines, _LINES)
    )


def _open_json(path: Path, options: ReadOptions, of_pairs: bool) -> Layer | Job:
    try:
        document = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise CoordfitError(
            tr("{name} is damaged JSON: {error}.", name=path.name, error=error)
        ) from None
    if "format_version" in document:
        raise CoordfitError(tr("{name} is a saved fit. Open it, or apply it.", name=path.name))
    if document.get("type") == "FeatureCollection" and (
        layer := open_layer(path, options.sheet, of_pairs)
    ):
        return layer
    return read_annotation(path.name, document, options)
