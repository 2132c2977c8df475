"""What can make a reading a guess, even where it has no rival."""

from __future__ import annotations

from ....core.text import tr
from ..sheets.header import stated_order, suggested_order
from ..sheets.names import SKIP
from .sides import Side


def doubt_of_direction(source: Side, target: Side) -> str:
    """A fit is as good backwards, so only the size of the numbers can speak against the names."""
    named = (source.position, target.position) if source.position and target.position else None
    if named and (stated_order(*named) or not suggested_order(*named) or named[0].is_in_pixels):
        return ""
    sizes = source.is_on_the_globe, target.is_on_the_globe
    is_a_map = named and "map" in (named[0].x.mark, named[1].x.mark)
    if sizes == (False, True) or not (is_a_map or sizes == (True, False)):
        return ""
    return tr(
        "{name}: {source} was taken as the source's and {target} as the target's, but it may be "
        "the other way round. If so, assign the columns.",
        name=source.sheet.table.name,
        source=source.sheet.title(source.columns[0]),
        target=target.sheet.title(target.columns[0]),
    )


def doubt_of_pairs(source: Side) -> str:
    """Without names, a list of id, x, y and height is as wide as a table of pairs."""
    sample, (x, y) = source.sheet.sample, source.columns[:2]
    is_numbered = sample.counts(x) or (sample.looks_like_ids(x) and not sample.is_whole(y))
    if source.position or "id" in source.meanings or len(sample.values) < 3 or not is_numbered:
        return ""
    return tr(
        "{name}: {column} was taken as the source's x, but it looks like the points' numbers. If "
        "this lists one side only, give the other side's file too.",
        name=source.sheet.table.name,
        column=source.sheet.title(x),
    )


def doubts_of_heights(*sides: Side) -> list[str]:
    """Heights under a name that is not known would make a fit in space one in plan."""
    flat = [side for side in sides if len(side.columns) == 2]
    following = [max(side.columns) + 1 for side in flat]
    for side, column in zip(flat, following):
        sheet = side.sheet
        if not (sheet.header and column in sheet.sample.numeric and side.meanings[column] == SKIP):
            return []
        if "own" not in sheet.header.names[column].kinds or sheet.sample.is_whole(column):
            return []
    text = tr("{name}: {column} was not used. If it holds heights, assign the columns.")
    return [
        text.format(name=side.sheet.table.name, column=side.sheet.title(column))
        for side, column in zip(flat, following)
    ]


def doubt_of_degrees(side: Side) -> str:
    """Old maps count from Paris or Ferro, or in grades; and instruments pack DMS into decimals."""
    for name in (side.position.x, side.position.y) if side.position and side.says_degrees else ():
        if "foreign" in name.kinds and not side.crs:
            advice = tr("If it has another meridian or unit, choose its CRS.")
        elif "dms" in name.words and not side.sheet.sample.holds_angles(name.column):
            advice = tr("If 50.3915 stands for 50° 39′ 15″ there, put DD.MMSS in its name.")
        else:
            continue
        text = tr("{name}: {column} was taken as decimal degrees from Greenwich. {advice}")
        return text.format(name=side.sheet.table.name, column=name.spelling, advice=advice)
    return ""
