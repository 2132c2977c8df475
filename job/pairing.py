"""Two lists of points into pairs, with an account of all that is left over."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from unicodedata import normalize

import numpy as np

from ..core.digits import exact
from ..core.errors import CoordfitError
from ..core.points.inputs import ControlPoints, control_points
from ..core.text import listing, tr
from .job import Job
from .systems import Systems

_MOST_LISTED = 200


class UnpairedError(CoordfitError):
    """Neither ids nor order give any pairs."""


@dataclass(frozen=True)
class PointList:
    """One side's m points, in the order of their layer or file."""

    name: str
    crs: str | None
    coordinates: np.ndarray  # (m, d)
    ids: Sequence[str] | None = None  # "" where empty
    faults: dict[int, str] = field(default_factory=dict)  # why a row is unusable
    sigma: np.ndarray | None = None  # (1 or m, 1 or d)
    covariance: np.ndarray | None = None  # (m, d, d) or (md, md)
    notes: tuple[str, ...] = ()
    groups: Sequence[str] = ()  # of precision

    def in_dimension(self, d: int) -> PointList:
        """Of a list whose points are not correlated with each other."""
        sigma = None if self.sigma is None else self.sigma[:, :d]
        blocks = None if self.covariance is None else self.covariance[:, :d, :d]
        return replace(self, coordinates=self.coordinates[:, :d], sigma=sigma, covariance=blocks)

    def label(self, row: int) -> str:
        return (self.ids[row] if self.ids else "") or tr("no. {number}", number=row + 1)


@dataclass(frozen=True)
class Pairing:
    source_rows: list[int]
    target_rows: list[int]
    ids: list[str]
    left_out: int
    notes: tuple[str, ...]


def id_text(value: object) -> str:
    """Numbers are equal by value, so 7 and 7.0 pair. Text stays as it is: 67.150 is not 67.15."""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if np.isnan(float(value)) else exact(float(value))
    return "" if value is None else str(value).strip()


def loose_id(name: str) -> str:
    """Without case and leading zeros. Zeros after a decimal mark count: 6.05 is not 6.5."""
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", normalize("NFC", name).casefold())


def is_paired_by_order(job: Job) -> bool:
    return _by_order() in job.reading


def pair(source: PointList, target: PointList) -> Pairing:
    """By id if both sides have ids, by order if neither has."""
    if (source.ids is None) != (target.ids is None):
        raise UnpairedError(
            tr("Only one side has ids. Give ids for both, or for neither to pair by order.")
        )
    (source_rows, source_rest), (target_rows, target_rest) = _usable(source), _usable(target)
    respelled = _respelled(source, target, source_rows, target_rows)
    target_rows = {respelled.get(key, key): row for key, row in target_rows.items()}
    ids = [key for key in source_rows if key in target_rows]
    notes, left_out = [], 0
    if respelled:
        pairs = [f"{ours} = {theirs}" for theirs, ours in respelled.items()]
        text = tr("Ids that differ only in case or leading zeros were paired: {pairs}.")
        notes.append(text.format(pairs=listing(pairs)))
    for side, rows, rest in (
        (source, source_rows, source_rest),
        (target, target_rows, target_rest),
    ):
        rest.update(dict.fromkeys((rows[key] for key in rows.keys() - ids), tr("no partner")))
        left_out += len(rest)
        for reason in dict.fromkeys(rest.values()):
            labels = dict.fromkeys(side.label(row) for row in sorted(rest) if rest[row] == reason)
            text = tr("Left out of {name} ({reason}): {points}.")
            notes.append(
                text.format(
                    name=side.name, reason=reason, points=listing(list(labels), _MOST_LISTED)
                )
            )
    paired = [source_rows[key] for key in ids], [target_rows[key] for key in ids]
    return Pairing(*paired, ids, left_out, tuple(notes))


def paired_job(source: PointList, target: PointList, joint: np.ndarray | None = None) -> Job:
    """`joint` is a covariance over all rows of the source, then all rows of the target."""
    pairing = pair(source, target)
    if not pairing.ids:
        raise UnpairedError(
            " ".join(
                [
                    tr("No points could be paired. Check the id fields, or pair by order."),
                    *pairing.notes,
                ]
            )[:600]
        )
    systems = Systems(source.name, target.name, source.crs, target.crs)
    notes = (*source.notes, *target.notes, *pairing.notes)
    points = paired_points(source, target, pairing, joint)
    reading = _by_order() if source.ids is None else tr("Paired by id.")
    return Job(points, systems, notes, left_out=pairing.left_out, reading=(reading,))


def _by_order() -> str:
    return tr("Paired by order.")


def _respelled(
    source: PointList, target: PointList, source_rows: dict[str, int], target_rows: dict[str, int]
) -> dict[str, str]:
    """For a target's id without a partner, the source's id that can only mean the same point."""
    lone = source_rows.keys() - target_rows.keys(), target_rows.keys() - source_rows.keys()
    if not all(lone):
        return {}
    counts = [Counter(map(loose_id, side.ids or ())) for side in (source, target)]
    ours = {loose_id(key): key for key in lone[0]}
    theirs = {key: loose_id(key) for key in target_rows if key in lone[1]}
    return {
        key: ours[loose]
        for key, loose in theirs.items()
        if loose in ours and counts[0][loose] == counts[1][loose] == 1
    }


def _usable(points: PointList) -> tuple[dict[str, int], dict[int, str]]:
    """The usable rows by id, and why the others are not."""
    names = points.ids or [str(row + 1) for row in range(len(points.coordinates))]
    keys = [normalize("NFC", name) for name in names]  # macOS may store ü as two characters
    counts, rows, rest = Counter(keys), {}, dict(points.faults)
    for row, key in enumerate(keys):
        if not key:
            rest.setdefault(row, tr("empty id"))
        elif counts[key] > 1:
            rest.setdefault(row, tr("repeated id"))
        elif row not in rest:
            rows[key] = row
    return rows, rest


def paired_points(
    source: PointList, target: PointList, pairing: Pairing, joint: np.ndarray | None
) -> ControlPoints:
    d, precision = source.coordinates.shape[1], {}
    for name, side, rows in (
        ("source", source, pairing.source_rows),
        ("target", target, pairing.target_rows),
    ):
        if side.sigma is not None:
            precision[f"{name}_sigma"] = side.sigma if len(side.sigma) == 1 else side.sigma[rows]
        if side.covariance is not None and side.covariance.ndim == 3:
            precision[f"{name}_covariance"] = side.covariance[rows]
        elif side.covariance is not None:
            precision[f"{name}_covariance"] = _part(
                side.covariance, rows, len(side.coordinates), d, side.name
            )
    if joint is not None:
        before = len(source.coordinates)
        rows = pairing.source_rows + [before + row for row in pairing.target_rows]
        names = listing([source.name, target.name])
        precision["covariance"] = _part(joint, rows, before + len(target.coordinates), d, names)
    coordinates = source.coordinates[pairing.source_rows], target.coordinates[pairing.target_rows]
    groups = _paired_groups(source, target, pairing)
    return control_points(*coordinates, ids=pairing.ids, groups=groups or None, **precision)


def _paired_groups(source: PointList, target: PointList, pairing: Pairing) -> list[str]:
    """Where the two sides name a pair's group differently, each combination is one."""
    sides = (source.groups, pairing.source_rows), (target.groups, pairing.target_rows)
    labels = [[groups[row] for row in rows] for groups, rows in sides if groups]
    return [" / ".join(filter(None, dict.fromkeys(each))) for each in zip(*labels)]


def _part(matrix: np.ndarray, rows: list[int], count: int, d: int, name: str) -> np.ndarray:
    if len(matrix) != count * d:
        raise CoordfitError(
            tr(
                "The covariance matrix has {found} rows, but the {count} points of {name} need "
                "{needed}: {d} for each, paired or not, in their order.",
                found=len(matrix),
                count=count,
                name=name,
                needed=count * d,
                d=d,
            )
        )
    chosen = (np.array(rows)[:, None] * d + np.arange(d)).ravel()
    return matrix[np.ix_(chosen, chosen)]
