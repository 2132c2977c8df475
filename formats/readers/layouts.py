"""What the columns of a table without a header are, judged by their number and their values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..text.numerals import readings
from ..text.table import Row
from .names import SKIP

_PAIRS = (
    "source_x source_y target_x target_y",
    "source_x source_y source_z target_x target_y target_z",
)
PAIR_LAYOUTS = (
    *_PAIRS,
    *(f"{layout} {last}" for last in ("enable", "target_sigma") for layout in _PAIRS),
)
LIST_LAYOUTS = (
    *("x y", "x y sigma", "x y sigma_x sigma_y", "x y" + 3 * " covariance"),
    *("x y z", "x y z sigma", "x y z sigma_x sigma_y sigma_z", "x y z" + 6 * " covariance"),
)
_LARGEST_SIGMA = 0.01  # of the points' extent


def plausible_layouts(
    rows: Sequence[Row], layouts: Sequence[str], has_ids: bool = False
) -> list[list[str]]:
    """All that the values allow. `has_ids` settles that the first column names the points."""
    values = sample_values(rows)
    numeric = np.flatnonzero(np.isfinite(values).mean(axis=0) >= 0.5).tolist()
    texts = [column for column in range(values.shape[1]) if column not in numeric]

    def fitting(id_column: int | None) -> list[list[str]]:
        columns, found = [column for column in numeric if column != id_column], []
        for layout in map(str.split, layouts):
            if len(layout) == len(columns) and _allows(values[:, columns], layout):
                meanings = {id_column: "id", **dict(zip(columns, layout))}
                found.append([meanings.get(column, SKIP) for column in range(values.shape[1])])
        return found

    if has_ids or 0 in texts or _counts(values[:, 0]):
        return fitting(0)
    numbered, bare = fitting(0), fitting(texts[0] if texts else None)
    if not (numbered and bare):
        return numbered or bare
    if not looks_like_ids(values[:, 0]) or "enable" in bare[0]:
        return bare
    return numbered if np.nansum(values[:, 1:] % 1) else numbered + bare


def sample_values(rows: Sequence[Row]) -> np.ndarray:
    """The first rows, as wide as most are; NaN for text."""
    rows = rows[:200]
    lengths = [len(row.cells) for row in rows]
    columns = range(max(lengths, key=lambda length: (lengths.count(length), length)))
    return np.array(
        [[next(iter(readings(row.cell(c)).values()), np.nan) for c in columns] for row in rows]
    )


def looks_like_ids(column: np.ndarray) -> bool:
    """Text, or whole numbers that do not repeat."""
    if np.isnan(column).mean() > 0.5:
        return True
    return bool((column % 1 == 0).all() and (column >= 0).all() and len(set(column)) == len(column))


def _counts(column: np.ndarray) -> bool:
    return len(column) > 2 and bool((np.diff(column) == 1).all())


def _allows(values: np.ndarray, layout: Sequence[str]) -> bool:
    values = values[np.isfinite(values).all(axis=1)]
    if not len(values):
        return True  # the reading will name the line
    plan = [meaning in ("x", "y", "target_x", "target_y") for meaning in layout]
    small = _LARGEST_SIGMA * np.ptp(values[:, plan], axis=0).max()
    for column, meaning in zip(values.T, layout):
        if meaning == "enable" and not np.isin(column, (0, 1)).all():
            return False
        if "sigma" in meaning and not (column.any() and 0 <= column.min() <= column.max() <= small):
            return False
        if meaning == "covariance" and np.abs(column).max() > small**2:
            return False
    return True
