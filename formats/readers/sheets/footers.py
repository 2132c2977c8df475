"""Rows below the points that are no points: sums, means and closing remarks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from ...text.angles import evident_value
from ...text.cells import Row, count_numbers, is_number
from .vocabulary import COUNTED, SUMMARIES, letters

_LONGEST = 10  # rows
_MOST_SUMMED = 2000
_CENTRES = ("c", "m", "o")  # how the names of a point in the middle start


def without_footer(rows: Iterable[Row], footer: list[Row]) -> Iterator[Row]:
    """Once the rows are exhausted, `footer` holds those that were kept back."""
    rows = iter(rows)
    held, is_whole = list(islice(rows, _MOST_SUMMED)), True
    while more := list(islice(rows, _MOST_SUMMED)):
        yield from held[:-_LONGEST]
        held, is_whole = held[-_LONGEST:] + more, False
    start = max(len(held) - _LONGEST, 1)
    values = _values(held) if is_whole else np.zeros((0, 0))
    kinds = [
        _is_remark(held[i], held[0]) or _is_summary(held[i], held[:i], values[: i + 1])
        for i in range(start, len(held))
    ]
    end = len(held)
    while kinds and kinds.pop():
        end -= 1
    footer += held[end:]
    yield from held[:end]


def _is_remark(row: Row, point: Row) -> bool:
    """Words, where a faulty point would have an id and then cells like those of the others."""
    filled = [cell for cell in row.cells if cell]
    words = " ".join(filled).split()
    is_a_count = len(words) == 2 and letters(words[1]) in COUNTED
    is_prose = is_a_count or (len(words) > 1 and not any(map(is_number, words[:2])))
    is_rule = not letters("".join(filled))
    ends = letters(filled[0]) in ("end", "eof", "ende", "fin") if filled else False
    is_other = len(row.cells) != len(point.cells) or len(row.cells) > len(filled)
    return is_other and count_numbers(filled) < 2 and (is_prose or is_rule or ends)


def _is_summary(row: Row, points: Sequence[Row], values: np.ndarray) -> bool:
    """By its label, or because its numbers are the sums or the means of those above."""
    labels = [cell for cell in row.cells if cell and not is_number(cell)]
    kinds = {SUMMARIES.get(letters(word)) for label in labels for word in label.split()[:2]}
    leads = bool(labels) and labels[0] == next(filter(None, row.cells))
    if leads and SUMMARIES.get(letters(labels[0])) == "certain":
        return True
    if len(values) < 3:
        return False
    own, above = values[-1], values[:-1]
    if kinds - {None}:  # other summaries may stand between it and the points
        ends = range(max(len(above) - _LONGEST, 1), len(above))
        measures = (np.sum, np.mean, np.min, np.max)
        return any(_equals(own, above[: end + 1], each) for end in ends for each in measures)
    column = row.cells.index(labels[0]) if labels else 0
    label = letters(row.cell(column))
    if any(map(str.isdigit, label)):
        return False
    if len(above) > 3 and len(label) != 1 and _equals(own, above, np.sum):
        return True
    # The middle of a regular grid is a mean as well, but it is named like the other points.
    numbered = all(any(map(str.isdigit, point.cell(column))) for point in points)
    is_a_centre = label in _CENTRES or label.startswith("cent")
    return numbered and not is_a_centre and _equals(own, above, np.mean)


def _equals(own: np.ndarray, above: np.ndarray, measure: Callable[..., np.ndarray]) -> bool:
    """In two columns at least, and in most; to the digits that a sheet shows."""
    usable = np.isfinite(own) & np.isfinite(above).all(axis=0)
    own, above = own[usable], above[:, usable]
    with np.errstate(over="ignore", invalid="ignore"):
        spread = np.ptp(above, axis=0)
        agrees = np.abs(measure(above, axis=0) - own) <= 1e-3 * spread
    varies = spread > 0
    return bool(agrees[varies].sum() >= max(2, varies.sum() - 1))


def _values(rows: Sequence[Row]) -> np.ndarray:
    columns = range(min(len(rows[0].cells), 20) if rows else 0)
    return np.array([[evident_value(row.cell(c)) for c in columns] for row in rows], dtype=float)
