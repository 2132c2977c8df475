"""From what two sides show to a job with their pairs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.errors import CoordfitError
from ...core.matching.kinds import Kinds, comparable, match_kinds
from ...core.matching.points import MOST_POINTS
from ...core.matching.refusals import NoMatchError
from ...core.matching.verdict import FEWEST_PAIRS
from ...core.points.inputs import ControlPoints
from ...core.text import listing, tr
from ..crs.proj import convert_in_plan
from ..job import Job
from ..pairing import Pairing, PointList, paired_points
from ..search import Search
from .found import as_first, require_flat, with_found, without_found
from .landmarks import Landmarks, true_to_shape
from .start import starts

MOST_FROM_SHAPES = 2000  # pairs; more would only slow the table and local distortion


def with_matched(
    job: Job,
    source: Landmarks,
    reference: Landmarks,
    report: Callable[[float], None] = lambda _done: None,
    joint: np.ndarray | None = None,
) -> Job:
    """The job's own pairs are the start. They stay as they are; those found earlier go.

    `joint` is a covariance over the listed points of both sides.
    """
    require_flat(job)
    guesses, systems = starts(job), job.systems
    ours, theirs = source.kinds, reference.kinds
    flat: tuple[Kinds, Kinds]
    if guesses:
        crss = reference.crs, systems.fit_crs
        flat = ours, {kind: _reachable(convert_in_plan(xy, *crss)) for kind, xy in theirs.items()}
    else:
        flat = _true_to_shape(source), _true_to_shape(reference)
    _require_comparable(source, reference)
    kinds, match = match_kinds(*flat, job.settings, guesses, report)

    rows, partners = match.pairs.T
    searched, ids = ours[kinds[0]], None
    notes = (*job.notes, *_notes(source.listed), *_notes(reference.listed))
    job = replace(job, notes=tuple(dict.fromkeys(notes)))
    if kinds == ("points", "points"):
        pairing = _pairing(source, reference, rows, partners)
        if not len(without_found(job).points):
            points = paired_points(source.listed, reference.listed, pairing, joint)
            return _of_lists(job, points, reference.crs, searched)
        ids = pairing.ids
    elif len(rows) > MOST_FROM_SHAPES:
        rows, partners = match.pairs[_spread(searched[rows], MOST_FROM_SHAPES)].T
    targets = convert_in_plan(theirs[kinds[1]][partners], reference.crs, systems.fit_crs)
    kind = kinds[1] if kinds[0] == "points" else kinds[0]
    return with_found(job, searched[rows], targets, kind, searched, ids, len(match.pairs))


def _true_to_shape(side: Landmarks) -> Kinds:
    """All kinds in the one projection."""
    kinds = side.kinds
    ends = np.cumsum([len(places) for places in kinds.values()])
    flat = true_to_shape(np.vstack(list(kinds.values())), side.crs)
    return dict(zip(kinds, np.split(flat, ends[:-1])))


def _reachable(places: np.ndarray) -> np.ndarray:
    """What the fit's CRS cannot hold is put far away."""
    return np.nan_to_num(places, nan=1e12, posinf=1e12, neginf=1e12)


def _require_comparable(source: Landmarks, reference: Landmarks) -> None:
    if comparable(source.kinds, reference.kinds):
        return
    for side in (source, reference):
        counts = [len(places) for places in side.kinds.values()]
        if max(counts) > MOST_POINTS:
            raise too_many(side.name)
        if max(counts) < FEWEST_PAIRS:
            text = tr(
                "No match can be found: {name} has {count} points or corners, and it takes at "
                "least {fewest}. Choose another layer, or give the pairs yourself."
            )
            figures = {"name": side.name, "count": max(counts), "fewest": FEWEST_PAIRS}
            raise NoMatchError(text.format(**figures))
    text = tr(
        "No match can be found: {source} and {reference} have too few things of one kind. Choose "
        "layers that show the same things, or give the pairs yourself."
    )
    raise NoMatchError(text.format(source=source.name, reference=reference.name))


def too_many(name: str) -> CoordfitError:
    text = tr(
        "{name} is too large: pairs are found among {most:,} points or shapes at most. Filter it, "
        "or cut it down to the area that both sides show."
    )
    return CoordfitError(text.format(name=name, most=MOST_POINTS))


def _pairing(
    source: Landmarks, reference: Landmarks, rows: np.ndarray, partners: np.ndarray
) -> Pairing:
    """A pair is called after both of its points, by their ids or else by their numbers."""
    listed = source.usable_rows[rows].tolist(), reference.usable_rows[partners].tolist()
    ids = [
        f"{_label(source.listed, row)}={_label(reference.listed, partner)}"
        for row, partner in zip(*listed)
    ]
    return Pairing(*listed, ids, 0, ())


def _notes(points: PointList) -> list[str]:
    """Points without a partner are only counted, in the report: there may be thousands."""
    notes = list(points.notes)
    for reason in dict.fromkeys(points.faults.values()):
        labels = [points.label(row) for row, fault in points.faults.items() if fault == reason]
        text = tr("Left out of {name} ({reason}): {points}.")
        notes.append(text.format(name=points.name, reason=reason, points=listing(labels)))
    return notes


def _label(points: PointList, row: int) -> str:
    return (points.ids[row] if points.ids else "") or str(row + 1)


def _of_lists(job: Job, points: ControlPoints, crs: str | None, searched: np.ndarray) -> Job:
    """With their heights and their precision. The targets are in `crs`."""
    targets = convert_in_plan(points.target, crs, job.systems.fit_crs)
    points = replace(points, target=targets, found=np.ones(len(points), dtype=bool))
    return as_first(job, points, Search.over("points", searched, len(points)))


def _spread(places: np.ndarray, count: int) -> np.ndarray:
    """The rows of so many places, taken evenly along strips."""
    low, size = places.min(axis=0), np.ptp(places, axis=0).max()
    strips = np.floor((places[:, 0] - low[0]) / size * count**0.5)
    order = np.lexsort((places[:, 1], strips))
    return np.sort(order[np.linspace(0, len(places) - 1, count).astype(int)])
