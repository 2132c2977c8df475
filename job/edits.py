"""What the user has changed of points that were read, kept so that it survives a new reading."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..core.points.editing import point_sigmas
from ..core.points.inputs import ControlPoints

ASPECTS = ("id", "source", "target", "precision", "role")
# What two points must share to be the same one, the surest first.
_EVIDENCE = (
    ("id", "source", "target"),
    ("source", "target"),
    ("id", "source"),
    ("id", "target"),
    ("source",),
    ("target",),
)


class Pair(NamedTuple):
    """In the plane of the fit's coordinates."""

    id: str
    source: tuple[float, ...]
    target: tuple[float, ...]


@dataclass(frozen=True)
class Edit:
    row: int | None  # among the fit's points; None if the point was deleted
    as_read: Pair | None  # None if it was added
    changed: tuple[str, ...] = ()  # of ASPECTS


def pairs_of(points: ControlPoints) -> list[Pair]:
    sides = (map(tuple, side[:, :2].tolist()) for side in (points.source, points.target))
    return list(map(Pair, map(str, points.ids), *sides))


def same_points(earlier: Sequence[Pair], later: Sequence[Pair], trust_ids: bool) -> dict[int, int]:
    """For each earlier point that is still there, its place among the later ones.

    Places count for more than ids, which shift where they are only the numbers of rows.
    """
    found: dict[int, int] = {}
    for shared in (*_EVIDENCE, ("id",)) if trust_ids else _EVIDENCE:
        key, taken = attrgetter(*shared), set(found.values())
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for place, pair in enumerate(later):
            if place not in taken:
                waiting[key(pair)].append(place)
        for place, pair in enumerate(earlier):
            if place not in found and waiting.get(key(pair)):
                found[place] = waiting[key(pair)].popleft()
    return found


def edits_after(
    edits: Sequence[Edit], before: ControlPoints, after: ControlPoints
) -> tuple[Edit, ...]:
    """`edits` led to `before`; those that lead to `after`."""
    pairs, later = pairs_of(before), pairs_of(after)
    rows = same_points(pairs, later, trust_ids=True)
    if len(pairs) == len(later):  # a point may be given a new id and new places at once
        rows.update({row: row for row in set(range(len(pairs))) - {*rows, *rows.values()}})
    by_row = {edit.row: edit for edit in edits}
    changes = _changes(before, after, rows)
    kept = [edit for edit in edits if edit.row is None]
    for row, pair in enumerate(pairs):
        edit = by_row.get(row) or Edit(row, pair)
        if row not in rows:
            kept += [Edit(None, edit.as_read)] if edit.as_read else []
        elif row in by_row or row in changes:
            changed = {*edit.changed, *changes.get(row, ())}
            aspects = tuple(aspect for aspect in ASPECTS if aspect in changed)
            kept.append(replace(edit, row=rows[row], changed=aspects))
    added = sorted(set(range(len(later))) - set(rows.values()))
    return (*kept, *(Edit(row, None) for row in added))


def with_targets(
    edits: Sequence[Edit], converted: Callable[[np.ndarray], np.ndarray]
) -> tuple[Edit, ...]:
    """For a fit whose targets go into another CRS."""
    pairs = [edit.as_read for edit in edits if edit.as_read]
    targets = converted(np.array([pair.target for pair in pairs])).tolist() if pairs else []
    new = {pair: pair._replace(target=tuple(target)) for pair, target in zip(pairs, targets)}
    return tuple(replace(edit, as_read=edit.as_read and new[edit.as_read]) for edit in edits)


def _changes(
    before: ControlPoints, after: ControlPoints, rows: dict[int, int]
) -> dict[int, list[str]]:
    """By the row before, of the points that differ."""
    changes: dict[int, list[str]] = defaultdict(list)
    if rows:
        old, new = np.array(list(rows.items())).T
        for aspect, was, now in zip(ASPECTS, _aspects(before), _aspects(after)):
            for row in old[(was[old] != now[new]).any(axis=1)].tolist():
                changes[row].append(aspect)
    return dict(changes)


def _aspects(points: ControlPoints) -> list[np.ndarray]:
    """A row for each point, in the order of ASPECTS."""
    ids = np.array(list(map(str, points.ids)))[:, None]
    roles = np.column_stack([points.roles, points.held, points.trusted])
    return [ids, points.source, points.target, point_sigmas(points), roles]
