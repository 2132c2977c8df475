"""Changes to control points. Each returns new points and leaves the old ones for undoing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import indices
from ..errors import CoordfitError
from ..text import tr
from .inputs import ControlPoints, control_points
from .precision import Precision


def no_points() -> ControlPoints:
    """For a fit that is only begun."""
    return _taken(control_points([(0, 0)], [(0, 0)]), np.arange(0))


def with_role(points: ControlPoints, rows: Sequence[int], role: str) -> ControlPoints:
    """`role` may also be "held", or "trusted": a control point that is never rejected."""
    chosen = _mask(points, rows)
    return replace(
        points,
        roles=np.where(chosen, role if role in ("check", "off") else "control", points.roles),
        held=np.where(chosen, role == "held", points.held),
        trusted=np.where(chosen, role == "trusted", points.trusted),
    )


def without(points: ControlPoints, rows: Sequence[int]) -> ControlPoints | None:
    """None if no point remains."""
    kept = np.flatnonzero(~_mask(points, rows))
    return _taken(points, kept) if len(kept) else None


def without_found(points: ControlPoints) -> ControlPoints | None:
    """The user's own pairs; None if there are none."""
    return without(points, indices(points.found))


def with_pair(points: ControlPoints, source: np.ndarray, target: np.ndarray) -> ControlPoints:
    return with_pairs(points, np.array([source]), np.array([target]))


def with_pairs(
    points: ControlPoints, source: np.ndarray, target: np.ndarray, found: bool = False
) -> ControlPoints:
    """More control points, with the next free numbers and the others' median precision."""
    _require_uncorrelated(points)
    last, count = len(points), len(points) + len(source)
    added = list(range(last, count))
    grown = with_role(_taken(points, np.arange(count) % last), added, "control")
    numbers = [int(name) for name in map(str, points.ids) if name.isdecimal() and len(name) < 10]
    first = max([last, *numbers]) + 1
    ids = (*points.ids, *map(str, range(first, first + len(source))))
    if points.precision.given:
        typical = np.median(point_sigmas(points), axis=0)
        grown = with_sigmas(grown, added, *typical)
    if points.groups:
        label = tr("found") if found else tr("added")
        grown = replace(grown, groups=(*points.groups, *[label] * len(source)))
    sides = np.vstack([points.source, source]), np.vstack([points.target, target])
    checked = control_points(*sides, ids=ids)
    flags = np.append(points.found, np.full(len(source), found))
    return replace(grown, source=checked.source, target=checked.target, ids=ids, found=flags)


def moved(points: ControlPoints, row: int, source: Any = None, target: Any = None) -> ControlPoints:
    """A side that is not given stays. A found pair becomes the user's own."""
    sides = points.source.copy(), points.target.copy()
    for side, position in zip(sides, (source, target)):
        side[row] = side[row] if position is None else position
    checked = control_points(*sides, ids=points.ids)
    found = points.found & ~_mask(points, [row])
    return replace(points, source=checked.source, target=checked.target, found=found)


def renamed(points: ControlPoints, row: int, name: str) -> ControlPoints:
    ids, name = list(map(str, points.ids)), name.strip()
    if not name or (name in ids and name != ids[row]):
        raise CoordfitError(tr("Give the point an id that no other point has."))
    ids[row] = name
    return replace(points, ids=tuple(ids))


def point_sigmas(points: ControlPoints) -> np.ndarray:
    """The source's and the target's standard deviation in effect, over all axes; (n, 2)."""
    blocks = points.precision.covariance(len(points), points.dimension).per_point()
    sides = [
        np.broadcast_to(np.trace(side), len(points)) for side in (blocks.source, blocks.target)
    ]
    return np.sqrt(np.column_stack(sides) / points.dimension)


def with_sigmas(
    points: ControlPoints, row: int | list[int], source: float, target: float
) -> ControlPoints:
    """The other points keep what is in effect for them."""
    _require_uncorrelated(points)
    if not 0 <= min(source, target) <= max(source, target) < 1e100:
        raise CoordfitError(tr("A standard deviation is a positive number, or 0 for exact."))
    n, d, sides = len(points), points.dimension, []
    blocks = points.precision.covariance(n, d).per_point()
    for side, sigma in ((blocks.source, source), (blocks.target, target)):
        each = np.broadcast_to(side.transpose(2, 0, 1), (n, d, d)).copy()
        each[row] = sigma**2 * np.eye(d)
        sides.append(each[:1] if (each == each[0]).all() else each)
    return replace(points, precision=Precision(*sides))


def _require_uncorrelated(points: ControlPoints) -> None:
    if any(each is not None and each.ndim == 2 for each in vars(points.precision).values()):
        raise CoordfitError(
            tr(
                "These points share a covariance matrix, which cannot be changed point by point. "
                "Change its file, or give each side one standard deviation."
            )
        )


def _taken(points: ControlPoints, rows: np.ndarray) -> ControlPoints:
    n, d = points.source.shape

    def of(covariance: np.ndarray | None) -> np.ndarray | None:
        if covariance is None or len(covariance) == 1:
            return covariance
        if covariance.ndim == 3:
            return covariance[rows]
        places = np.arange(len(covariance)).reshape(-1, n, d)[:, rows].ravel()
        return covariance[np.ix_(places, places)]

    return ControlPoints(
        points.source[rows],
        points.target[rows],
        tuple(points.ids[row] for row in rows.tolist()),
        Precision(*map(of, vars(points.precision).values())),
        points.roles[rows],
        points.held[rows],
        points.trusted[rows],
        points.found[rows],
        tuple(points.groups[row] for row in rows.tolist()) if points.groups else (),
    )


def _mask(points: ControlPoints, rows: Sequence[int]) -> np.ndarray:
    return np.isin(np.arange(len(points)), rows)
