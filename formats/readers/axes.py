"""Which of a side's two columns is the easting, where their names do not say."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.text import tr
from .misfit import is_mirrored
from .names import SKIP
from .sides import Input, Side
from .weighing import Reading


def with_axes_weighed(given: Input, reading: Reading) -> Reading:
    """Hemisphere letters, names and the CRS are heard first, and then the other side."""
    sides = given.sides(reading)
    swaps = [_is_swapped(side) for side in sides]
    source, target = given.pairs(reading)
    mirrored = is_mirrored(source, target)
    for own, other in ((0, 1), (1, 0)):
        # Rows that count downward mirror a fit just as well.
        may_be_a_scan = sides[1].is_on_the_globe and _may_count_rows(sides[0])
        if swaps[own] is None and swaps[other] is not None and not may_be_a_scan:
            fits_swapped = mirrored != swaps[other]
            swaps[own] = None if fits_swapped and not swaps[other] else fits_swapped
    doubts = [_doubt(side, swap, sides[0]) for side, swap in zip(sides, swaps)]
    for place, swap in enumerate(swaps):
        if swap:
            tables = list(reading.tables)
            tables[-place] = given.sides(reading)[place].swapped()
            reading = replace(reading, tables=tuple(tables))
    return reading.doubted(*dict.fromkeys(doubts))


def _is_swapped(side: Side) -> bool | None:
    """None if that is open."""
    if lettered := _lettered(side):
        return lettered == "y"
    if side.position and side.position.tells_axes:
        return False
    as_read, swapped = side.lies_in_its_crs(), side.lies_in_its_crs(swapped=True)
    return None if as_read == swapped else swapped


def _lettered(side: Side) -> str:
    """The axis that hemisphere letters give to the column taken as x."""
    first, second = map(side.sheet.sample.axis_of, side.columns[:2])
    return first or {"x": "y", "y": "x"}.get(second, "")


def _may_count_rows(source: Side) -> bool:
    if source.position and source.position.is_in_pixels:
        return bool((source.plan[:, 1] >= 0).all())
    return bool(source.prefix and not source.is_on_the_globe and (source.plan >= 0).all())


def _doubt(side: Side, swap: bool | None, source: Side) -> str:
    x, y = map(side.sheet.title, side.columns[:2])
    is_named = side.position and side.position.tells_axes
    if swap and (is_named or not _lettered(side)):
        reason = tr("as only then do the points fit their CRS, their letters or the other side")
        east, north = y, x
    elif swap is None and (reason := _suspicion(side, source)):
        east, north = x, y
    else:
        return ""
    taken = tr(
        "{east} was taken as the easting and {north} as the northing", east=east, north=north
    )
    advice = tr("If that is wrong, assign the columns.")
    return f"{side.sheet.table.name}: {taken}, {reason}. {advice}"


def _suspicion(side: Side, source: Side) -> str:
    """Why north might come first."""
    plan, columns = side.plan, side.columns
    if not len(plan):
        return ""
    x, y = np.median(plan, axis=0)
    is_geocentric = np.nanmax(np.abs(side.sheet.sample.values[:, columns[2:]]), initial=0) > 1e5
    like_utm = [1e5 < east < 9e5 and 1e6 < north < 1e7 for east, north in ((x, y), (y, x))]
    if like_utm[0] or is_geocentric or (side.crs and not side.lies_in_its_crs()):
        return ""
    if like_utm[1] and not side.crs:
        return tr("but the values look like a northing before an easting")
    if side.position:
        return tr("but some who write y first mean it as east") * (columns[0] > columns[1])
    in_degrees = side.says_degrees or (side.crs and side.is_on_the_globe and abs(x) <= 90)
    if in_degrees and not (source.plan[:, 1] < 0).all():
        return tr("but nothing tells the longitude from the latitude")
    is_described = side.meanings[0] == "id" and side.meanings[-1] == SKIP and not side.prefix
    if is_described and len(columns) == 3:
        return tr("but lists with a height and a description often give north first")
    return ""
