"""OziExplorer's .map. GDAL's driver needs the image, and hides the points behind its own fit."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.job import Job
from ...text.angles import read_angle
from ...text.numerals import readings
from ..pixels import image_job
from ..sheets.vocabulary import letters

SIGNATURE = "OziExplorer Map Data File"
_DATUM_LINE = 4
_DEGREES = {  # by the start of the datum's name
    "wgs84": "EPSG:4326",
    "wgs72": "EPSG:4322",
    "nad83": "EPSG:4269",
    "nad27": "EPSG:4267",
    "european1950": "EPSG:4230",
    "pulkovo1942": "EPSG:4284",
    "ordsrvygrtbritn": "EPSG:4277",
    "potsdamrauenberg": "EPSG:4314",
    "ch1903": "EPSG:4149",
    "tokyo": "EPSG:4301",
    "australiangeodetic1966": "EPSG:4202",
    "australiangeodetic1984": "EPSG:4203",
    "australiangeocentric1994": "EPSG:4283",
    "geodeticdatum1949": "EPSG:4272",
}


def read_ozi_map(name: str, text: str, has_crs: bool) -> Job:
    """`has_crs`: the user has chosen the target's, so nothing needs to be said of the file's."""
    lines = [[cell.strip() for cell in line.split(",")] for line in text.splitlines()]
    points = {
        number: cells + [""] * 17
        for number, cells in enumerate(lines, 1)
        if re.fullmatch(r"Point\d+", cells[0]) and any(cells[2:4])
    }
    if not points or len(lines) <= _DATUM_LINE:
        raise CoordfitError(tr("{name} holds no calibration points.", name=name))
    in_degrees = all(cells[6] for cells in points.values())
    rows = np.array([_row(name, line, cells, in_degrees) for line, cells in points.items()])
    datum = lines[_DATUM_LINE][0]
    crs = next((crs for key, crs in _DEGREES.items() if letters(datum).startswith(key)), None)
    note = tr("Its datum, {datum}, is not known here, and was taken as WGS 84.", datum=datum)
    if not in_degrees:
        zones = {(cells[13], cells[16]) for cells in points.values()}
        if len(zones) > 1:
            raise CoordfitError(tr("{name} has points in several zones. Keep to one.", name=name))
        is_utm = "(UTM)" in text and crs == "EPSG:4326"
        crs = _utm_zone(*zones.pop()) if is_utm else None
        note = tr("Its points are on a grid whose CRS is not known here.")
    notes = () if crs or has_crs else (f"{name}: {note} {tr('Choose the CRS of the target.')}",)
    ids = [cells[0].removeprefix("Point").lstrip("0") for cells in points.values()]
    kind = tr("OziExplorer calibration, on the datum {datum}", datum=datum)
    job = image_job(name, kind, rows, ids, crs or ("EPSG:4326" if in_degrees else None))
    roles = np.where([cells[4] == "ex" for cells in points.values()], "off", job.points.roles)
    return replace(job, points=replace(job.points, roles=roles), notes=notes)


def _row(name: str, line: int, cells: list[str], in_degrees: bool) -> list[float]:
    """Column, row, and longitude and latitude or else easting and northing."""
    values = [readings(cell).get(".") for cell in (*cells[2:4], *cells[14:16])]
    if in_degrees:
        parts = cells[9:12], cells[6:9]
        angles = [read_angle(f"{d} {m if m.strip('0.') else ''} {side}") for d, m, side in parts]
        values[2:] = [angle.degrees if angle else None for angle in angles]
    if None in values:
        problem = tr(
            "{name}, line {line}: the point is incomplete. Give all points in degrees, or all on "
            "the grid."
        )
        raise CoordfitError(problem.format(name=name, line=line))
    return [value or 0.0 for value in values]


def _utm_zone(zone: str, hemisphere: str) -> str | None:
    if not (zone.isdecimal() and 1 <= int(zone) <= 60):
        return None
    return f"EPSG:{(32700 if hemisphere == 'S' else 32600) + int(zone)}"
