"""Other programs' text files that say what they are: read as that, or refused by name."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from ...core.errors import CoordfitError
from ...core.text import tr
from ..text.cells import count_numbers, is_number
from .sheets.sheet import Sheet

_PAIRS = ("source_x", "source_y", "target_x", "target_y")
_PAIRS_IN_SPACE = ("source_x", "source_y", "source_z", "target_x", "target_y", "target_z")
_NUMBER = r"[-+]?[\d.]+"
_OPEN_DRONE_MAP = re.compile(
    rf"(?im)\A.*\n+(?:\s*{_NUMBER}|\s+nan){{5}}\s+\S+\.(jpe?g|tiff?|png)\b"
)


class Dialect(NamedTuple):
    kind: str
    columns: tuple[str, ...] = ()  # if the format fixes them
    is_of_an_image: bool = False  # its source may be in pixels
    counts_rows_downward: bool = False


def dialect_of(sheet: Sheet, path: Path) -> Dialect:
    names = [name.lower() for name in sheet.names.cells] if sheet.names else []
    if names[:2] == ["mapx", "mapy"]:
        return Dialect(tr("QGIS Georeferencer points"), is_of_an_image=True)
    remarks, first = [row.text for row in sheet.table.comments], sheet.head[0].cells
    is_grass = path.name.endswith("POINTS") or "Ground Control Points File" in "".join(remarks)
    if is_grass and len(first) == count_numbers(first) and len(first) in (5, 7):
        axes = _PAIRS if len(first) == 5 else _PAIRS_IN_SPACE
        return Dialect(tr("GRASS control points"), (*axes, "enable"))
    is_labelled = len(first) > 4 and count_numbers(first[:4]) == 4 and not is_number(first[4])
    if path.suffix.lower() == ".gcp" and is_labelled and not names:
        return Dialect(tr("Global Mapper control points"), (*_PAIRS, "id"), True, True)
    if names:
        return Dialect(tr("a table"))
    return Dialect(tr("a table without names, as from ArcGIS or MapAnalyst"))


def refuse_foreign(name: str, start: str) -> None:
    """By the `start` of its text. Read as plain tables, these would give a wrong fit."""
    if _OPEN_DRONE_MAP.match(start):
        kind = tr("a list of ground control for OpenDroneMap")
        advice = tr("It ties many tilted photos to the ground, which no single fit can.")
    elif re.match(r"\s*; *ENVI\b", start):
        kind = tr("a file of control points from ENVI")
        advice = tr(
            "Its pixels count from 1, and downward. Save the points as a table with the columns "
            "column,row,easting,northing, counted from 0."
        )
    elif re.match(r"\*?11[\d.]{4}[+-]\w+ \d\d[\d.]{4}[+-]", start):
        kind, advice = tr("a Leica GSI file"), tr("Export its points as CSV.")
    elif re.match(r'(?is)\s*!table\b.*Type "RASTER"', start):
        kind, advice = tr("a MapInfo raster registration"), tr("Choose the raster itself.")
    else:
        return
    text = tr("{name} is {kind}, which Coordfit does not read. {advice}")
    raise CoordfitError(text.format(name=name, kind=kind, advice=advice))
