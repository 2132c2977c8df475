"""Which of a side's two columns is the easting, where their names do not say."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.text import tr
from ..sheets.names import SKIP
from .misfit import is_mirrored
from .sides import Input, Side
from .weighing import Reading

_GEOCENTRIC = 1e5  # no height is as large


class _Order(NamedTuple):
    is_swapped: bool = False
    remark: str = ""  # why, or what speaks against it, if the user must know


def with_axes_weighed(given: Input, reading: Reading) -> Reading:
    """Hemisphere letters, names and the CRS are heard first, and then the other side."""
    sides = given.sides(reading)
    own = [_own_order(side) for side in sides]
    pairs = given.pairs(reading)
    mirrored = is_mirrored(*pairs)
    for place, side in enumerate(sides):
        order, other = own[place], own[1 - place]
        if order is None and other is not None and len(pairs[0]) > 2:
            order = _beside(other, mirrored, _may_count_rows(sides[0]))
        order = order or _Order(remark=_suspicion(side, sides[0]))
        if order.is_swapped:
            tables = list(reading.tables)
            tables[-place] = given.sides(reading)[place].swapped()
            reading = replace(reading, tables=tuple(tables))
        reading = reading.doubted(_doubt(side, order))
    return reading


def doubt_of_order(side: Side) -> str:
    """Of a list that has no other side to be compared with; "" if there is none."""
    return "" if _own_order(side) else _doubt(side, _Order(remark=_suspicion(side, side)))


def _own_order(side: Side) -> _Order | None:
    """None if the side itself leaves it open."""
    is_named = side.position and side.position.tells_axes
    if lettered := _lettered(side):
        is_swapped = lettered == "y"
        return _Order(is_swapped, tr("as their letters say") if is_named and is_swapped else "")
    if is_named:
        return _Order()
    as_read, swapped = side.lies_in_its_crs(), side.lies_in_its_crs(swapped=True)
    if as_read != swapped:
        reason = tr("as only then do the points lie in their CRS")
        return _Order(True, reason) if swapped else _Order()
    return _Order() if _looks_like_utm(side.plan) else None


def _beside(other: _Order, mirrored: bool, may_be_a_scan: bool) -> _Order | None:
    """Two sides are seldom mirror images, unless one counts its rows downward."""
    if mirrored == other.is_swapped:
        return _Order()
    if other.is_swapped:
        return None if may_be_a_scan else _Order(True, tr("like the other side's"))
    return None if may_be_a_scan else _Order(False, tr("but then the sides are mirror images"))


def _lettered(side: Side) -> str:
    """The axis that hemisphere letters give to the column taken as x."""
    first, second = map(side.sheet.sample.axis_of, side.columns[:2])
    return first or {"x": "y", "y": "x"}.get(second, "")


def _may_count_rows(source: Side) -> bool:
    named = source.position
    if named and named.is_in_pixels:
        return bool((source.plan[:, 1] >= 0).all())
    if named and (named.x.family != "plain" or named.x.column > named.y.column):
        return False
    is_flat = len(source.columns) == 2 and not source.is_on_the_globe
    return bool(is_flat and (source.plan >= 0).all())


def _looks_like_utm(plan: np.ndarray) -> bool:
    east, north = np.median(plan, axis=0) if len(plan) else (0, 0)
    return bool(1e5 < east < 9e5 and 1e6 < north < 1e7)


def _doubt(side: Side, order: _Order) -> str:
    east, north = map(
        side.sheet.title, side.columns[1::-1] if order.is_swapped else side.columns[:2]
    )
    text = tr(
        "{name}: {east} was taken as the easting and {north} as the northing, {remark}. If that is "
        "wrong, assign the columns."
    )
    values = {"name": side.sheet.table.name, "east": east, "north": north, "remark": order.remark}
    return text.format(**values) if order.remark else ""


def _suspicion(side: Side, source: Side) -> str:
    """Why north might come first."""
    plan, columns = side.plan, side.columns
    is_geocentric = (np.abs(side.sheet.sample.complete(columns[2:])) > _GEOCENTRIC).any()
    if not len(plan) or is_geocentric or not side.lies_in_its_crs():
        return ""
    if _looks_like_utm(plan[:, ::-1]) and not side.crs:
        return tr("but the values look like a northing before an easting")
    if side.position:
        return tr("but some who write y first mean it as east") if columns[0] > columns[1] else ""
    in_degrees = side.says_degrees or (side.crs and side.is_on_the_globe and abs(plan[0, 0]) <= 90)
    if in_degrees and not (source.plan[:, 1] < 0).all():
        return tr("but nothing tells the longitude from the latitude")
    is_described = side.meanings[0] == "id" and side.meanings[-1] == SKIP and not side.prefix
    if is_described and len(columns) == 3:
        return tr("but lists with a height and a description often give north first")
    return ""
