"""The way in: from two sets of points to their pairs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import as_numbers, indices
from ..errors import CoordfitError
from ..points.inputs import Settings
from ..text import name_points, tr
from .cloud import Cloud, as_complex, middle
from .partners import partners
from .placements import Limits
from .refusals import NoMatchError, no_match
from .search import Search
from .verdict import FEWEST_PAIRS, Trial, confirmed, decided

MOST_POINTS = 200_000  # on each side
_LARGEST = 1e30
_START_REACH = 0.75  # of the source's radius: about a quarter of its width
_MEANT_AS_ONE = 0.01  # of the distance to a point's sixth neighbour
_LEAST_REACH = 3  # spacings

Transformation = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Match:
    pairs: np.ndarray  # (k, 2) rows of the source and of the target
    evidence: float  # minus the logarithm of the chance of such an agreement


def match(
    source: Any,
    target: Any,
    model: str = "similarity",
    *,
    mirror: bool | str = "auto",
    start: Transformation | None = None,
) -> np.ndarray:
    """Find which points of two sets are the same, from their positions alone.

    The sets may be shifted, turned, scaled and mirrored, overlap only in part, and both have
    points that the other lacks. No tolerance is needed.

    Parameters
    ----------
    source, target : (n, 2) and (m, 2) array-likes
        From 4 to 200,000 points each. Of repeated points, only the first can be paired.
    model : str
        As for `fit`. "rigid" looks only at a scale near 1. Any beyond "similarity" also looks
        for axes of clearly different scales. All allow for a sheet that is slightly bent.
    mirror : "auto", True or False
    start : callable, optional
        A rough transformation from source to target, such as a fit's. The match is looked for
        within about a quarter of the source's width of it, and is mirrored if the start is.

    Returns
    -------
    (k, 2) array of int
        For each pair, its row in `source` and its row in `target`; in the source's order.

    Raises
    ------
    CoordfitError
        If there is no match, or there are several. The message says which.
    """
    return find_match(source, target, Settings(model, mirror), start).pairs


def find_match(
    source: Any,
    target: Any,
    settings: Settings,
    start: Transformation | None = None,
    report: Callable[[float], None] = lambda _done: None,
    twins_are_one: bool = False,
) -> Match:
    """As `match`. `report` is told the share that is done, and may raise to stop the work.

    With `twins_are_one`, any of several points that lie too close to be told apart will do, as
    for the ends of lines that do not quite meet.
    """
    source, target = _checked(source, tr("source")), _checked(target, tr("target"))
    if start is None:
        sides = _Side.of(source), _Side.of(target)
    else:
        sides = _in_one_frame(_started(source, start), target)
    limits = _limits(settings, sides[0].sparse, sides[1].sparse, start is not None)
    search = Search(sides[0].sparse, sides[1].sparse, limits, report)
    return _in_full(decided(search), sides, search, twins_are_one)


def match_in_place(
    source: np.ndarray, target: np.ndarray, report: Callable[[float], None], twins_are_one: bool
) -> Match:
    """Of points that another match has laid on each other, so that no search is needed."""
    sides = _in_one_frame(_checked(source, tr("source")), _checked(target, tr("target")))
    clouds = sides[0].sparse, sides[1].sparse
    limits = Limits((False,), reach=max(cloud.spacing for cloud in clouds))
    search = Search(*clouds, limits, report)
    return _in_full(confirmed(search), sides, search, twins_are_one)


def distinct(points: np.ndarray) -> np.ndarray:
    """The rows that remain if places which were meant to be one, such as a shared corner, are."""
    places, rows = np.unique(as_complex(points), return_index=True)
    if len(rows) < FEWEST_PAIRS:
        return rows
    return rows[Cloud(places - middle(places)).distinct(_MEANT_AS_ONE)]


def _in_one_frame(source: np.ndarray, target: np.ndarray) -> tuple[_Side, _Side]:
    origin = middle(as_complex(target))
    return _Side.of(source, origin), _Side.of(target, origin)


def _in_full(
    trial: Trial, sides: tuple[_Side, _Side], search: Search, twins_are_one: bool
) -> Match:
    """With the near twins too, and in the caller's rows."""
    limits = search.limits
    pairs = np.column_stack([side.distinct[rows] for side, rows in zip(sides, trial.found.pairs.T)])
    if twins_are_one or any(len(side.sparse) < len(side.whole) for side in sides):
        whole, placement = (sides[0].whole, sides[1].whole), trial.found.placement
        pairs = partners(
            *whole, placement, pairs, limits.stretchy, search.carry_on, twins_are_one
        ).pairs
    if len(pairs) < FEWEST_PAIRS:
        raise no_match(limits.reach is not None)
    pairs = np.column_stack([side.rows[rows] for side, rows in zip(sides, pairs.T)])
    return Match(pairs[np.argsort(pairs[:, 0])], float(trial.winner.evidence))


@dataclass(frozen=True)
class _Side:
    rows: np.ndarray  # the caller's, of the points in `whole`
    whole: Cloud  # without repeats; sorted, so that the caller's order does not matter
    distinct: np.ndarray  # the rows of `whole` that are in `sparse`
    sparse: Cloud  # for the search, in which near twins would count as evidence twice

    @classmethod
    def of(cls, points: np.ndarray, origin: complex | None = None) -> _Side:
        places = as_complex(points)
        places, rows = np.unique(
            places - (middle(places) if origin is None else origin), return_index=True
        )
        _require_enough(len(rows))
        whole = Cloud(places)
        distinct = whole.distinct()
        if not FEWEST_PAIRS <= len(distinct) < len(whole):
            return cls(rows, whole, np.arange(len(whole)), whole)
        return cls(rows, whole, distinct, Cloud(places[distinct]))


def _require_enough(count: int) -> None:
    if count < FEWEST_PAIRS:
        raise NoMatchError(
            tr(
                "No match can be found: it takes at least {fewest} different points on each side, "
                "and one side has {count}. Add points, or pair them by their ids.",
                fewest=FEWEST_PAIRS,
                count=count,
            )
        )


def _checked(values: Any, side: str) -> np.ndarray:
    points = as_numbers(values, side)
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise CoordfitError(
            tr(
                "Pairs are found in the plane: the {side} must have the shape (n, 2), not {shape}.",
                side=side,
                shape=points.shape,
            )
        )
    _require_enough(len(points))
    if len(points) > MOST_POINTS:
        raise CoordfitError(
            tr(
                "The {side} has {count:,} points, and pairs are found among {most:,} at most. Cut "
                "it down to the area that both sides show.",
                side=side,
                count=len(points),
                most=MOST_POINTS,
            )
        )
    unusable = ~(abs(points) < _LARGEST).all(axis=1)
    if unusable.any():
        raise CoordfitError(
            tr(
                "A {side} coordinate is missing (NaN) or infinite at {points}. "
                "Complete it, or remove the point.",
                side=side,
                points=name_points(range(1, len(points) + 1), indices(unusable)),
            )
        )
    return points


def _started(source: np.ndarray, start: Any) -> np.ndarray:
    start = getattr(start, "transformation", start)  # a whole fit will do
    placed: np.ndarray = as_numbers(start(source), "start") if callable(start) else np.empty(0)
    if placed.shape != source.shape or not (abs(placed) < _LARGEST).all():
        raise CoordfitError(
            tr("start must be a transformation that maps (n, 2) points, such as a fit's.")
        )
    return placed


def _limits(settings: Settings, source: Cloud, target: Cloud, has_start: bool) -> Limits:
    stretchy = settings.model not in ("rigid", "similarity") and min(len(source), len(target)) > 5
    if has_start:
        spacing = max(source.spacing, target.spacing)
        reach = max(_START_REACH * source.radius, _LEAST_REACH * spacing)
        return Limits((False,), stretchy=stretchy, reach=reach)
    mirrors = (False, True) if settings.mirror == "auto" else (bool(settings.mirror),)
    return Limits(mirrors, settings.model == "rigid" and settings.scale is None, stretchy)
