"""The readings that the values propose, where no header is understood."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from ....core.text import listing, tr
from ..sheets.names import SKIP
from ..sheets.sample import Sample
from ..sheets.sheet import Sheet
from .weighing import Reading

_SOURCE, _TARGET = (tuple(f"{side}_{axis}" for axis in "xyz") for side in ("source", "target"))
_PAIRS = (_SOURCE[:2] + _TARGET[:2], _SOURCE + _TARGET, _SOURCE + _TARGET[:2])
_INTERLEAVED = ("source_x", "target_x", "source_y", "target_y")
_PRECISIONS = {
    2: (("sigma",), ("sigma_x", "sigma_y"), ("covariance",) * 3),
    3: (("sigma",), ("sigma_x", "sigma_y", "sigma_z"), ("covariance",) * 6),
}
_EVIDENT_SIGMA, _EVIDENT_SHARE = 0.5, 1e-3  # no code or height is so small, throughout


def pair_layouts(sheet: Sheet) -> list[Reading]:
    """[id], the source, the target, and perhaps a flag or a sigma."""
    readings = []
    for id_column, columns in starts(sheet.sample):
        for axes in _PAIRS:
            if len(columns) < len(axes) or (len(axes) == 5 and len(columns) > 5):
                continue
            found, rest = dict(zip(columns, axes)), columns[len(axes) :]
            plan = [column for column in found if found[column] in _TARGET[:2]]
            last = _ending(sheet.sample, rest, plan, [("enable",), ("target_sigma",)])
            is_usual = len(axes) != 5 and len(last) == len(rest)
            readings.append(_reading(sheet, id_column, {**found, **last}, is_usual))
    return readings


def interleaved_layouts(sheet: Sheet) -> list[Reading]:
    """[id], both x, both y. It is so rare that only the points' fit can speak for it."""
    found = [(ids, dict(zip(rest, _INTERLEAVED))) for ids, rest in starts(sheet.sample) if rest[3:]]
    return [_reading(sheet, *each, is_usual=False) for each in found if len(sheet.head) > 3]


def list_layouts(sheet: Sheet) -> list[Reading]:
    """[id] x y [z], and perhaps their precision."""
    readings = []
    for id_column, columns in starts(sheet.sample):
        for d in (2, 3):
            found, rest = dict(zip(columns, "xyz"[:d])), columns[d:]
            last = _ending(sheet.sample, rest, columns[:2], _PRECISIONS[d])
            is_usual = len(last) == len(rest)
            if len(found) == d and (is_usual or d == 3):
                readings.append(_reading(sheet, id_column, {**found, **last}, is_usual))
    return readings


def starts(sample: Sample) -> Iterator[tuple[int | None, list[int]]]:
    """The column of ids, and those of the numbers after it. The first may be ids or codes."""
    numeric = sample.numeric
    texts = [c for c in range(len(sample.cells)) if c not in numeric and c not in sample.parts]
    names = [column for column in texts if not column or sample.is_distinct(column)]
    yield next(iter(names), None), numeric
    if numeric and (not numeric[0] or sample.looks_like_ids(numeric[0])):
        yield (0 if sample.is_distinct(0) else numeric[0]), numeric[1:]
    whole = _whole_before_decimals(sample)
    if whole[1:] or (whole and whole[0] and not sample.looks_like_ids(whole[0])):
        # Beside other ids, 1, 2, 3 … only count the lines.
        ids = [c for c in range(whole[-1] + 1) if sample.is_distinct(c)]
        yield min(ids, key=sample.counts, default=None), numeric[len(whole) :]


def credit_of_ids(sample: Sample, meanings: Sequence[str]) -> int:
    """1 if the first numbers look like what they are taken for, -1 if not, 0 if that is open."""
    numeric, whole = sample.numeric, _whole_before_decimals(sample)
    if not numeric:
        return 0
    first, as_ids = numeric[0], 1 if meanings[numeric[0]] in ("id", SKIP) else -1
    is_named = bool(first) and sample.is_distinct(0)
    if len(whole) + is_named > 1 and len(sample.values) > 2:
        # A code is no x to a y with decimals; but two whole columns may be pixels or a grid.
        last = meanings[whole[-1]]
        return -1 if last.endswith("x") else int(last in ("id", SKIP) or last.endswith("y"))
    if is_named:
        return as_ids if sample.counts(first) else -as_ids
    if not sample.looks_like_ids(first):
        # A point may be measured twice, in a list whose last column describes it.
        is_described = numeric[-1] < len(sample.cells) - 1
        if is_described and [sample.is_whole(column) for column in numeric[:2]] == [True, False]:
            return as_ids
        return -as_ids * (not sample.is_whole(first) or all(map(sample.is_whole, numeric[:2])))
    return as_ids * (sample.counts(first) or not all(map(sample.is_whole, numeric[1:3])))


def _whole_before_decimals(sample: Sample) -> list[int]:
    """The first columns of whole numbers, if two with decimals follow. An id may be 66.301."""
    whole = list(takewhile(lambda column: not column or sample.is_whole(column), sample.numeric))
    following = sample.numeric[len(whole) :][:2]
    are_decimals = len(following) == 2 and not sample.is_whole(following[1])
    return whole if whole and sample.is_whole(whole[-1]) and are_decimals else []


def laid_out(sample: Sample, id_column: int | None, found: dict[int, str]) -> list[str]:
    """A meaning for each column."""
    columns = range(len(sample.cells))
    return sample.with_angle_parts(
        [found.get(c, "id" if c == id_column else SKIP) for c in columns]
    )


def _ending(
    sample: Sample, rest: list[int], plan: list[int], endings: Sequence[Sequence[str]]
) -> dict[int, str]:
    """The meanings of the `rest`, if it can be one of the `endings`."""
    for ending in endings:
        found = dict(zip(rest, ending))
        is_allowed = all(sample.allows(column, found[column], plan) for column in found)
        are_codes = "enable" not in ending and all(map(sample.is_whole, rest))
        if len(ending) == len(rest) and is_allowed and not are_codes:
            return found
    return {}


def _reading(sheet: Sheet, id_column: int | None, found: dict[int, str], is_usual: bool) -> Reading:
    meanings = laid_out(sheet.sample, id_column, found)
    custom = tr("it was read in the usual order, as {columns}.", columns=",".join(meanings))
    doubts = [f"{sheet.table.name}: {doubt}" for doubt in _doubts(sheet, meanings)]
    return Reading((tuple(meanings),), tuple(doubts), custom if is_usual else "")


def _doubts(sheet: Sheet, meanings: list[str]) -> Iterator[str]:
    sample, advice = sheet.sample, tr("If that is wrong, assign the columns.")
    if sheet.names:
        text = tr("the header was not understood, so the columns were taken as {columns}.")
        yield f"{text.format(columns=','.join(meanings))} {advice}"
        return
    if [meaning for meaning in meanings if meaning in _INTERLEAVED] == list(_INTERLEAVED):
        text = tr("the points fit only if the columns are {columns}, so they were taken as that.")
        yield f"{text.format(columns=','.join(meanings))} {advice}"
    unused = [sheet.title(column) for column in sample.numeric if meanings[column] == SKIP]
    if unused:
        text = tr("nothing tells what the numbers in {columns} are, so they were not used.")
        yield f"{text.format(columns=listing(unused))} {advice}"
    for column, meaning in enumerate(meanings):
        if not _is_evident(sample, column, meanings):
            text = tr("{column} was taken as {meaning}, though it may hold something else.")
            yield f"{text.format(column=sheet.title(column), meaning=meaning)} {advice}"


def _is_evident(sample: Sample, column: int, meanings: list[str]) -> bool:
    meaning = meanings[column]
    if meaning == "enable":
        return bool(sample.complete([column]).all())  # else points are left out
    if meaning == "target_sigma":  # no program is known to write it
        return False
    values = sample.complete([column])[:, 0]
    if meaning.startswith("sigma"):
        extent = np.ptp(sample.complete([meanings.index("x")]))
        return bool(values.max() <= max(_EVIDENT_SIGMA, _EVIDENT_SHARE * extent))
    if meaning[-1] not in "xyz":
        return True
    # Codes are whole numbers that repeat, beside coordinates with decimals.
    beside = [c for c, m in enumerate(meanings) if m[:-1] == meaning[:-1] and m[-1] in "xy"]
    repeats = values.any() and 2 * len(set(values)) <= len(values)
    return not (repeats and sample.is_whole(column) and not all(map(sample.is_whole, beside)))
