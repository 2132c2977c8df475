"""What the columns of a table of pairs, or of two lists, are: the rule of `weighing` at work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product

from ....core.text import tr
from ...text.advice import advice_on_cells
from ..options import ReadOptions
from ..sheets.header import Position, stated_order, suggested_order
from ..sheets.names import SKIP
from ..sheets.sheet import Sheet
from .axes import with_axes_weighed
from .doubts import doubt_of_degrees, doubt_of_direction, doubt_of_pairs, doubts_of_heights
from .layouts import credit_of_ids, interleaved_layouts, list_layouts, pair_layouts
from .misfit import fitting
from .named import id_columns, named_positions, named_reading
from .sides import Input, id_key
from .weighing import Meanings, Reading, UnsettledError, Witness, decide, preferring, weigh

_EXAMPLE = "id,source_x,source_y,target_x,target_y"
_MOST_IDS = 3  # columns that may name a list's points


def reading_of(given: Input, options: ReadOptions) -> Reading:
    """What the user has assigned is settled."""
    assigned = (options.columns, options.target_columns or options.columns)[: len(given.sheets)]
    if all(assigned):
        return Reading(assigned)
    if len(given.sheets) == 2:
        reading = _of_lists(given, assigned, options.dimension)
    else:
        reading = _of_named_pairs(given) if given.sheets[0].header else _of_bare_pairs(given)
        source, target = given.sides(reading)
        reading = reading.doubted(doubt_of_pairs(source) or doubt_of_direction(source, target))
    reading = reading.doubted(*map(doubt_of_degrees, given.sides(reading)))
    if not options.dimension:
        reading = reading.doubted(*doubts_of_heights(*given.sides(reading)))
    return with_axes_weighed(given, reading) if not any(assigned) else reading


def _of_named_pairs(given: Input) -> Reading:
    sheet, positions = given.sheets[0], named_positions(given.sheets[0])
    if len(positions) < 2:
        text = tr(
            "As far as its names are understood, {name} has one position per point. Give the other "
            "side's file too, or assign the columns, as --columns {example}"
        )
        text = text.format(name=sheet.table.name, example=_EXAMPLE)
        raise UnsettledError(advice_on_cells(sheet.table.name, sheet.head) or text, None)
    first = tr("the names do not tell source from target: the source was taken to come first.")
    ends: dict[Reading, tuple[Position, Position]] = {}
    for source, target in permutations(positions, 2):
        reading = named_reading(sheet, {"source_": source, "target_": target})
        custom = first if source.plan < target.plan else ""
        ends[replace(reading, custom=custom)] = source, target
    left = weigh(
        list(ends),
        preferring(lambda r: (ends[r][0].x.mark == "source") + (ends[r][1].x.mark == "target")),
        preferring(lambda r: stated_order(*ends[r])),
        preferring(lambda r: suggested_order(*ends[r])),
        _within_the_crss(given),
        preferring(lambda r: sum(map(_plainness, ends[r]))),
    )
    return decide(left, given.names, _EXAMPLE)


def _of_bare_pairs(given: Input) -> Reading:
    sheet = given.sheets[0]
    sample, usual = sheet.sample, pair_layouts(sheet)
    left = weigh(
        [*usual, *interleaved_layouts(sheet)],
        fitting(given),
        preferring(lambda r: r in usual),
        preferring(lambda r: "enable" in r.tables[0]),
        preferring(lambda r: credit_of_ids(sample, r.tables[0]) if r.custom else -1),
    )
    return decide(left, given.names, _EXAMPLE)


def _of_lists(given: Input, assigned: tuple[Meanings, ...], dimension: int | None) -> Reading:
    proposed = [_list_readings(*each) for each in zip(given.sheets, assigned)]
    readings = [
        Reading(
            source.tables + target.tables,
            source.doubts + target.doubts,
            source.custom and target.custom,
        )
        for source, target in product(*proposed)
    ]
    shares_ids, samples = _share_ids(*given.sheets), [sheet.sample for sheet in given.sheets]
    is_named = any(sheet.header for sheet in given.sheets)
    left = weigh(
        readings,
        preferring(lambda r: shares_ids and _starts_with_no_coordinate(r)),
        preferring(lambda r: _agree_on("id", r)),
        _within_the_crss(given) if is_named else list,
        fitting(given),
        preferring(lambda r: len(given.pairs(r)[0]) > 0),
        preferring(lambda r: -sum(map(_rank_of_ids, given.sheets, r.tables))),
        preferring(lambda r: sum(map(credit_of_ids, samples, r.tables))),
        preferring(lambda r: _plainness_of_sides(given, r)),
        preferring(lambda r: _has_dimension(r, dimension)),
    )
    return decide(left, given.names, "id,x,y")


def _list_readings(sheet: Sheet, assigned: Meanings) -> list[Reading]:
    if assigned:
        meanings = tuple(meaning.strip().lower() for meaning in assigned)
        sheet.assigned(meanings, of_pairs=False)  # refuses what cannot be
        return [Reading((meanings[: sheet.width],), custom=tr("its columns were assigned."))]
    if not sheet.header:
        return list_layouts(sheet)
    first = tr("of its positions, the first was taken.")
    id_choices: Sequence[int | None] = id_columns(sheet)[:_MOST_IDS]
    return [
        replace(named_reading(sheet, {"": position}, ids), custom="" if place else first)
        for place, position in enumerate(named_positions(sheet))
        for ids in id_choices or [None]
    ]


def _starts_with_no_coordinate(reading: Reading) -> bool:
    return all(table[0] in ("id", SKIP) for table in reading.tables)


def _agree_on(meaning: str, reading: Reading) -> bool:
    """Whether both lists have such a column, or neither has."""
    return len({meaning in table for table in reading.tables}) == 1


def _has_dimension(reading: Reading, dimension: int | None) -> bool:
    """The one that is asked for, or else the same in both lists."""
    is_wanted = not dimension or ("z" in reading.tables[0]) == (dimension == 3)
    return is_wanted and _agree_on("z", reading)


def _plainness_of_sides(given: Input, reading: Reading) -> int:
    return sum(_plainness(side.position) for side in given.sides(reading) if side.position)


def _rank_of_ids(sheet: Sheet, meanings: Meanings) -> int:
    named = id_columns(sheet)
    return next((rank for rank, c in enumerate(named) if meanings[c : c + 1] == ("id",)), 0)


def _share_ids(source: Sheet, target: Sheet) -> bool:
    """Names are common to the two lists; coordinates seldom are."""

    def common(column: int) -> int:
        ours, theirs = ({id_key(row.cell(column)) for row in s.head} for s in (source, target))
        return len(ours & theirs)

    return common(0) > max(min(len(source.head), len(target.head)) / 2, 2 * common(1))


def _within_the_crss(given: Input) -> Witness:
    return preferring(lambda r: sum(side.lies_in_its_crs() for side in given.sides(r)))


def _plainness(position: Position) -> int:
    """Degrees beside a grid repeat it, and E_check beside E is another thing."""
    return -2 * position.is_in_degrees - ("own" in position.x.kinds)
