"""Which columns of a table a fit is to move. The reader's rule holds, and a guess is refused."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs.properties import is_geographic
from ...job.mapping import Mapping
from ...job.route import Route
from ..readers.columns.axes import doubt_of_order
from ..readers.columns.layouts import credit_of_ids, laid_out, starts
from ..readers.columns.named import named_positions, named_reading, rivals_of
from ..readers.columns.sides import Side
from ..readers.columns.weighing import Meanings, Reading, Witness, preferring, unsettled, weigh
from ..readers.sheets.angle_columns import ANGLE_PARTS
from ..readers.sheets.header import stated_order
from ..readers.sheets.names import SKIP
from ..readers.sheets.sheet import Sheet

_FAR = 10  # times as far from the control points
_FARTHER = 3
_NEAR_IN_ANY_CASE = 300  # units, on a map
_NEAR_IN_DEGREES = 5


def columns_to_move(sheet: Sheet, route: Route) -> Meanings:
    """x, y and any z."""
    left = _named(sheet, route) if sheet.header else [] if sheet.names else _bare(sheet, route)
    if len(left) == 1:
        left = _both_ways_round(Side(sheet, left[0].tables[0]), route)
    if len(left) != 1:
        raise unsettled(left, [sheet.table.name], "id,x,y" + ",z" * route.mapping.needs_z)
    return left[0].tables[0]


def _named(sheet: Sheet, route: Route) -> list[Reading]:
    mapping, positions = route.mapping, named_positions(sheet)
    moved = (*"xyz"[: mapping.dimension], *ANGLE_PARTS)
    sides: dict[Reading, Side] = {}
    for position in positions:
        named = named_reading(sheet, {"": position}).tables[0]
        meanings = tuple(meaning if meaning in (*moved, "z") else SKIP for meaning in named)
        sides[Reading((meanings,))] = Side(sheet, meanings, crs=route.crs)
    own = dict(zip(sides, positions))
    direction = -1 if mapping.backwards else 1
    left = weigh(
        list(sides),
        preferring(lambda r: not sides[r].says_degrees or _starts_from_degrees(sides[r], route)),
        preferring(lambda r: not _lies_at_the_end(sides[r], route)),
        preferring(lambda r: sum(direction * stated_order(own[r], p) for p in positions)),
        preferring(lambda r: own[r].is_in_pixels == takes_pixels(mapping)),
        _nearest(sheet, route, _FAR),
    )
    is_rivalled = len(left) == 1 and any(
        rivals_of(name, sheet) for meaning, name in own[left[0]].names.items() if meaning in moved
    )
    return [] if is_rivalled else left


def _bare(sheet: Sheet, route: Route) -> list[Reading]:
    sample, readings = sheet.sample, []
    for id_column, columns in starts(sample):
        meanings = laid_out(sample, id_column, dict(zip(columns, "xyz")))
        if len(columns) >= 2:
            readings.append(Reading((tuple(meanings),)))
    left = weigh(
        readings,
        preferring(lambda r: "z" in r.tables[0] or not route.mapping.needs_z),
        _nearest(sheet, route, _FAR),
    )
    by_looks = weigh(left, preferring(lambda r: credit_of_ids(sample, r.tables[0])))
    # Where their looks and their place speak for different readings, nothing is settled.
    nearest = weigh(left, _nearest(sheet, route, _FARTHER))
    return [reading for reading in by_looks if reading in nearest] or left


def _both_ways_round(side: Side, route: Route) -> list[Reading]:
    """Two readings if north may stand where east is expected."""
    as_read, swapped = Reading((side.meanings,)), Reading((side.swapped(),))
    lettered = side.sheet.sample.axis_of(side.columns[0])
    if lettered or (side.position and side.position.tells_axes):
        return [swapped if lettered == "y" else as_read]
    far, near = (_distance(Side(side.sheet, r.tables[0]), route) for r in (as_read, swapped))
    is_usual = side.position and side.columns[0] < side.columns[1]
    floor = 1 if is_geographic(route.mapping.from_crs) else _NEAR_IN_ANY_CASE
    factor = _FAR if is_usual else _FARTHER
    return [swapped, as_read] if far > factor * max(near, floor / _FARTHER) else [as_read]


def _nearest(sheet: Sheet, route: Route, factor: float) -> Witness:
    """Read the wrong way, the points usually lie far from the control points."""

    def witness(readings: Sequence[Reading]) -> list[Reading]:
        sides = [(Side(sheet, each.tables[0]), each) for each in readings]
        distances = [
            min(_distance(side, route), _distance(Side(sheet, side.swapped()), route))
            for side, _ in sides
        ]
        limit = factor * min(distances)
        return [reading for reading, distance in zip(readings, distances) if distance <= limit]

    return witness


def _distance(side: Side, route: Route) -> float:
    plan = side.plan
    try:
        plan = route.enter(plan) if len(plan) else plan
    except CoordfitError:
        return np.inf
    centre = route.mapping.from_centre[:2]
    if takes_pixels(route.mapping):  # rows may count downward
        plan, centre = np.abs(plan), np.abs(centre)
    return _median_distance(plan, centre)


def _lies_at_the_end(side: Side, route: Route) -> bool:
    """Whether it is where the fit leads to, and not where it starts."""
    end = route.mapping.inverse().from_centre[:2]
    return _FAR * _median_distance(side.plan, end) < _distance(side, route)


def _median_distance(plan: np.ndarray, centre: np.ndarray) -> float:
    return float(np.median(np.hypot(*(plan - centre).T))) + 1e-9 if len(plan) else np.inf


def takes_pixels(mapping: Mapping) -> bool:
    return mapping.systems.source_space == "pixel" and not mapping.backwards


def _rules_out_degrees(route: Route) -> bool:
    crs = route.crs or route.mapping.from_crs
    if crs:
        return not is_geographic(crs)
    return takes_pixels(route.mapping) or np.abs(route.mapping.from_centre[:2]).max() > 360


def _starts_from_degrees(side: Side, route: Route) -> bool:
    """Without a CRS, small coordinates are more often a site's own than degrees far from these."""
    if _rules_out_degrees(route):
        return False
    return bool(route.crs or route.mapping.from_crs) or _distance(side, route) < _NEAR_IN_DEGREES


def doubts_of_axes(side: Side, route: Route) -> list[str]:
    """Where north may come first, and the place of the control points cannot tell."""
    as_read, swapped = (_distance(s, route) for s in (side, Side(side.sheet, side.swapped())))
    return [] if swapped > _FARTHER * as_read else list(filter(None, [doubt_of_order(side)]))


def require_suited_unit(side: Side, route: Route) -> None:
    """Degrees are not to be taken for metres."""
    plan = side.plan
    if side.says_degrees and (np.abs(plan) <= 360).all() and _rules_out_degrees(route):
        text = tr(
            "{name} is in degrees, but the fit does not start from degrees. Put a .prj with its "
            "CRS beside it, or apply the fit the other way."
        )
        raise CoordfitError(text.format(name=side.sheet.table.name))
