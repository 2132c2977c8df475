"""The files between which pairs are to be found. A list of points is read by itself, since its ids
and its order say nothing of the other side's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.points.inputs import control_points
from ..core.text import tr
from ..job.job import Job
from ..job.pairing import PointList
from ..job.systems import Systems
from .readers.columns.meanings import reading_of
from .readers.columns.sides import Input
from .readers.declared_crs import with_crs
from .readers.opening import open_file
from .readers.options import ReadOptions
from .readers.sheets.names import SKIP
from .readers.sheets.sheet import Sheet
from .readers.tables import point_list
from .streams.tables import TEXT_ENDINGS

_LIST_ENDINGS = (*TEXT_ENDINGS, ".koo", ".pnt", ".ods", ".xls", ".xlsx")
_DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class MatchInput:
    path: Path
    sheet: str | None  # or layer
    crs: str | None  # that the user has chosen
    listed: PointList | None = None  # None for a vector or raster file
    reading: tuple[str, ...] = ()


def inputs_to_match(source: Path, reference: Path, options: ReadOptions) -> list[MatchInput]:
    ours = MatchInput(source, options.sheet, options.source_crs)
    theirs = MatchInput(reference, options.target_sheet, options.target_crs)
    shared = options.columns if _is_list(reference) else ()
    for path in (source, reference):
        if not path.exists():
            raise CoordfitError(tr("{path} is missing.", path=path))
    return [
        _if_a_list(ours, "source", options.columns, options.dimension),
        _if_a_list(theirs, "target", options.target_columns or shared, options.dimension),
    ]


def _if_a_list(
    given: MatchInput, side: str, columns: Sequence[str], dimension: int | None
) -> MatchInput:
    if not (columns or _is_list(given.path)):
        return given
    return _read(given, side, ReadOptions(tuple(columns), dimension=dimension, sheet=given.sheet))


def _is_list(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in _LIST_ENDINGS


def _read(given: MatchInput, side: str, options: ReadOptions) -> MatchInput:
    layer = open_file(given.path, options, of_pairs=False)
    if isinstance(layer, Job):
        raise CoordfitError(tr("{name} holds pairs already. Fit to it.", name=given.path.name))
    sheet, declared = Sheet.of(layer.table), layer.crs[1]
    twice = Input([sheet, sheet], [given.crs or declared] * 2)
    reading = reading_of(twice, options)
    if twice.sides(reading)[0].says_degrees:
        declared = declared or _DEGREES
    meanings = [SKIP if options.dimension == 2 and m == "z" else m for m in reading.tables[0]]
    sheet = sheet.assigned(tuple(meanings), of_pairs=False)
    listed = point_list(sheet, 2 + ("z" in sheet.meanings))
    alone = Job(control_points(listed.coordinates, listed.coordinates), Systems())
    checked = with_crs(alone, side, given.crs, declared)
    notes = tuple(dict.fromkeys((*reading.doubts, *listed.notes, *checked.notes)))
    listed = replace(listed, crs=getattr(checked.systems, f"{side}_crs"), notes=notes)
    return replace(given, listed=listed, reading=(sheet.statement(tr("a list of points")),))


def alike_in_dimension(
    source: PointList, reference: PointList, dimension: int | None
) -> tuple[PointList, PointList]:
    """With heights only if both have them."""
    d = min(source.coordinates.shape[1], reference.coordinates.shape[1])
    if d < (dimension or 2):
        raise CoordfitError(tr("Not both sides have heights. Assign their columns, or fit in 2D."))
    return source.in_dimension(d), reference.in_dimension(d)
