"""Points that are read again, joined with what the user had made of the earlier ones."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from math import dist, hypot
from typing import Any

import numpy as np

from ..core.errors import CoordfitError
from ..core.points.editing import moved, point_sigmas, with_pairs, with_sigmas, without
from ..core.text import listing, tr
from .crs.proj import convert_in_plan
from .crs.properties import crs_title, is_geographic
from .edits import Edit, Pair, pairs_of, same_points
from .job import Job
from .origin import Origin
from .pairing import PointList


@dataclass(frozen=True)
class Refreshed:
    job: Job
    changes: tuple[str, ...]  # in sentences


def read_from(job: Job, origin: Origin) -> Job:
    """For a job that has just been read, and is not yet prepared."""
    points, systems, precision = job.points, job.systems, job.points.precision
    names = "\n".join(map(str, (systems.source_crs, systems.target_crs, *points.ids)))
    names = "\n".join([names, *map(str, points.groups)])
    pairs = _digest(names, points.source, points.target, points.is_control)
    sides = (_digest("", side, precision.joint) for side in (precision.source, precision.target))
    return replace(job, origin=replace(origin, digests=(pairs, *sides), edits=()))


def digests_of_lists(
    source: PointList, target: PointList, joint: np.ndarray | None
) -> tuple[str, ...]:
    """As `read_from` makes them, but of all points: any of them may gain a partner by position."""
    names = "\n".join(map(str, (source.crs, target.crs, source.ids, target.ids)))
    names = "\n".join([names, *source.groups, *target.groups])
    sides = (_digest("", side.sigma, side.covariance, joint) for side in (source, target))
    return _digest(names, source.coordinates, target.coordinates), *sides


def is_out_of_date(job: Job, fresh: Job) -> bool:
    """`fresh` was read from the job's origin. A stated value overrules the precision there."""
    sides = job.origin.source, job.origin.target
    counts = [True, *(side.precision.sigma is None for side in sides)]
    return any(c and a != b for c, a, b in zip(counts, job.origin.digests, fresh.origin.digests))


def prepared_like(fresh: Job, job: Job) -> Job:
    """In the coordinates that `job` is fitted in, as far as they still suit."""
    systems, chosen = job.systems, job.origin.target_crs
    as_before = job.origin.options.get("target_crs") == fresh.origin.options.get("target_crs")
    if as_before and chosen and chosen != fresh.systems.target_crs and not systems.geocentric:
        fresh = fresh.with_target_crs(chosen)
    same_crs = fresh.systems.target_crs == systems.target_crs
    if not same_crs or systems.geocentric:
        return fresh.prepared(systems.geocentric)
    is_deliberate = job.plane != "usual" or is_geographic(systems.fit_crs)
    kept = systems.fit_crs if is_deliberate else systems.working_crs
    return replace(fresh.prepared(False, kept), plane=job.plane)


def refreshed(job: Job, fresh: Job) -> Refreshed:
    """The prepared `fresh` with the roles, deletions, corrections and added points of `job`."""
    earlier, later = _as_read(job), pairs_of(fresh.points)
    pairs = [edit.as_read for edit in earlier if edit.as_read]
    places = same_points(pairs, later, _has_own_ids(fresh))
    known = {place: earlier[number] for number, place in places.items()}
    deleted = sorted(place for place, edit in known.items() if edit.row is None)
    points = without(fresh.points, deleted)
    if points is None:
        raise CoordfitError(tr("Every point of this input has been deleted. Start a new fit."))
    kept = sorted(set(range(len(later))) - set(deleted))
    carried = {
        row: (known[place], later[place]) for row, place in enumerate(kept) if place in known
    }
    carrier = _Carrier(job, replace(fresh, points=points), carried)
    edits = [*(Edit(None, later[place]) for place in deleted), *carrier.carry_all()]

    gone = [e.as_read for n, e in enumerate(earlier) if n not in places and e.row is not None]
    new = [pair for place, pair in enumerate(later) if place not in known]
    changes = [*_differences(job, fresh, carried, new, gone), *carrier.remarks]
    origin = replace(fresh.origin, edits=tuple(edits), scan=fresh.origin.scan or job.origin.scan)
    whole = replace(fresh, points=carrier.points, origin=origin, crop=job.crop)
    whole = replace(whole, search=fresh.search or job.search)
    return Refreshed(replace(whole, settings=job.settings, local=job.local), tuple(changes))


class _Carrier:
    """Does to new points what the user did to the earlier ones."""

    def __init__(self, job: Job, fresh: Job, carried: dict[int, tuple[Edit, Pair]]) -> None:
        """`carried` has, by the new row, the earlier edit and the point as it is read now."""
        self._job, self._carried = job, carried
        self._source, self._target = _in_coordinates_of(job, fresh, carried)
        self.points = fresh.points
        self.remarks: list[str] = []

    def carry_all(self) -> list[Edit]:
        edits = []
        for row, (edit, now) in self._carried.items():
            if edit.changed and edit.row is not None:
                self._carry(edit.changed, edit.row, row)
                edits.append(Edit(row, now, edit.changed))
        return edits + self._append([edit for edit in self._job.origin.edits if not edit.as_read])

    def _append(self, added: list[Edit]) -> list[Edit]:
        rows, first = [edit.row for edit in added if edit.row is not None], len(self.points)
        if not rows:
            return []
        if self._source.shape[1] < self.points.dimension:
            names = listing([self._job.points.ids[row] for row in rows])
            self.remarks.append(tr("Added points without heights are left out: {ids}.", ids=names))
            return []
        points = with_pairs(self.points, self._source[rows], self._target[rows])
        self.points = replace(
            points, found=np.append(self.points.found, self._job.points.found[rows])
        )
        for row, (earlier, edit) in enumerate(zip(rows, added), first):
            self._carry(("id", "role", *edit.changed), earlier, row)
        return [replace(edit, row=row) for row, edit in enumerate(added, first)]

    def _carry(self, aspects: tuple[str, ...], earlier: int, row: int) -> None:
        old, d = self._job.points, self._source.shape[1]
        for side, places in (("source", self._source), ("target", self._target)):
            if side in aspects:
                position = getattr(self.points, side)[row].copy()
                position[:d] = places[earlier]
                self.points = moved(self.points, row, **{side: position})
        if "precision" in aspects:
            self.points = with_sigmas(self.points, row, *point_sigmas(old)[earlier])
        if "role" in aspects:
            here = np.arange(len(self.points)) == row
            decided: dict[str, Any] = {
                name: np.where(here, getattr(old, name)[earlier], getattr(self.points, name))
                for name in ("roles", "held", "trusted")
            }
            self.points = replace(self.points, **decided)
        if "id" in aspects:
            self._rename(row, str(old.ids[earlier]))

    def _rename(self, row: int, name: str) -> None:
        ids = list(map(str, self.points.ids))
        if name in ids[:row] + ids[row + 1 :]:
            text = tr("The input now has a point {id}, so yours is called {other}.")
            self.remarks.append(text.format(id=name, other=ids[row]))
        else:
            self.points = replace(self.points, ids=(*ids[:row], name, *ids[row + 1 :]))


def _as_read(job: Job) -> list[Edit]:
    """One for each point that was read, changed or not."""
    edits = job.origin.edits
    touched = {edit.row for edit in edits}
    others = (
        Edit(row, pair) for row, pair in enumerate(pairs_of(job.points)) if row not in touched
    )
    return [*others, *(edit for edit in edits if edit.as_read)]


def _has_own_ids(job: Job) -> bool:
    numbered = all(str(name) == str(row) for row, name in enumerate(job.points.ids, 1))
    return bool(job.origin.source.id_field) or (job.origin.way == "file" and not numbered)


def _in_coordinates_of(
    job: Job, fresh: Job, carried: dict[int, tuple[Edit, Pair]]
) -> tuple[np.ndarray, np.ndarray]:
    """The job's sources and targets for use in `fresh`, with the axes that both have."""
    old, new, points = job.systems, fresh.systems, job.points
    d = min(points.dimension, fresh.points.dimension)
    if (old.fit_crs, old.geocentric, old.target_crs) == (
        new.fit_crs,
        new.geocentric,
        new.target_crs,
    ):
        return points.source[:, :d], points.target[:, :d]
    sources, targets = old.source_from_fit(points.source), old.from_fit_crs(points.target)
    # If the input was only given another CRS, then what was typed beside it was meant in that too.
    read = new.from_fit_crs(fresh.points.target)
    unmoved = [
        np.allclose(targets[e.row, :2], read[row, :2], 1e-9) for row, (e, _) in carried.items()
    ]
    if 2 * sum(unmoved) <= len(unmoved):
        targets = convert_in_plan(targets, old.target_crs, new.target_crs)
    if new.geocentric and points.dimension == 2:  # as the input's own, at a height of 0
        sources, targets = (np.pad(side, ((0, 0), (0, 1))) for side in (sources, targets))
        d = 3
    return new.source_to_fit(sources[:, :d]), new.to_fit_crs(targets[:, :d])


def _moved_sides(before: Pair | None, after: Pair) -> set[str]:
    """By more than the way through another CRS and back moves them."""
    places = {side: (getattr(before, side), getattr(after, side)) for side in ("source", "target")}
    return {side for side, (a, b) in places.items() if dist(a, b) > 1e-12 * hypot(*a)}


def _differences(
    job: Job, fresh: Job, carried: dict[int, tuple[Edit, Pair]], new: list[Any], gone: list[Any]
) -> list[str]:
    sentences, crs = [], fresh.systems.target_crs
    if crs != job.systems.target_crs:
        sentences.append(tr("The target's CRS is now {crs}.", crs=crs_title(crs)))
    comparable = (crs, fresh.systems.fit_crs) == (job.systems.target_crs, job.systems.fit_crs)
    moves = [(now, _moved_sides(edit.as_read, now), edit) for edit, now in carried.values()]
    shifted = [now for now, sides, _ in moves if comparable and sides]
    overruled = [now for now, sides, edit in moves if comparable and sides & set(edit.changed)]
    for text, pairs in (
        (tr("Moved: {ids}."), shifted),
        (tr("New: {ids}."), new),
        (tr("No longer in the input: {ids}."), gone),
        (tr("Your own coordinates stand, though the input has new ones: {ids}."), overruled),
    ):
        if pairs:
            sentences.append(text.format(ids=listing([pair.id for pair in pairs])))
    return sentences


def _digest(text: str, *arrays: np.ndarray | None) -> str:
    digest = hashlib.sha256(text.encode(errors="replace"))
    for array in arrays:
        digest.update(b"-" if array is None else np.asarray(array, "<f8").tobytes())
    return digest.hexdigest()[:16]
