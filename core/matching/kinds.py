"""Matching sides that offer several kinds of places, such as corners and centroids."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from ..fitting import fit_points
from ..points.inputs import Settings, control_points
from .points import MOST_POINTS, Match, Transformation, find_match, match_in_place
from .refusals import NoMatchError, SeveralMatchesError
from .verdict import FEWEST_PAIRS

Kinds = Mapping[str, np.ndarray]  # (m, 2) places of each

# The source's kind and the target's. The sparse ones come first, as they are quick to search.
_ALIKE = [(kind, kind) for kind in ("centroids", "junctions", "corners", "points")]
_POINTS_ON_SHAPES = [
    kinds
    for kind in ("corners", "centroids", "junctions")
    for kinds in (("points", kind), (kind, "points"))
]
_SEARCHING = 0.9  # of the work
_ENOUGH_FOR_AFFINE = 12


class KindMatch(NamedTuple):
    kinds: tuple[str, str]
    match: Match


def comparable(source: Kinds, target: Kinds) -> list[tuple[str, str]]:
    """Points are laid on shapes only if one side has nothing else: a label is no corner."""
    usable = _searchable(source), _searchable(target)
    wanted = _ALIKE + (_POINTS_ON_SHAPES if {"points"} in usable else [])
    return [(ours, theirs) for ours, theirs in wanted if ours in usable[0] and theirs in usable[1]]


def _searchable(side: Kinds) -> set[str]:
    return {kind for kind, places in side.items() if FEWEST_PAIRS <= len(places) <= MOST_POINTS}


def match_kinds(
    source: Kinds,
    target: Kinds,
    settings: Settings,
    starts: Sequence[Transformation],
    report: Callable[[float], None],
) -> KindMatch:
    """The first kind that matches places the source. The kind that then agrees best gives the
    pairs: all of one kind, so that they are equally precise. Some must be `comparable`."""
    choices = comparable(source, target)
    guesses: Sequence[Transformation | None] = starts or (None,)
    attempts = list(product(choices, guesses))
    refusals: list[NoMatchError | SeveralMatchesError] = []
    for index, (kinds, start) in enumerate(attempts):

        def report_part(done: float, index: int = index) -> None:
            report(_SEARCHING * (index + done) / len(attempts))

        sides = source[kinds[0]], target[kinds[1]]
        try:
            first = find_match(*sides, settings, start, report_part, _of_shapes(kinds))
        except (NoMatchError, SeveralMatchesError) as refusal:
            refusals.append(refusal)
        else:
            return _best(KindMatch(kinds, first), source, target, lambda _: report(_SEARCHING))
    raise max(refusals, key=lambda refusal: isinstance(refusal, SeveralMatchesError))


def _of_shapes(kinds: tuple[str, str]) -> bool:
    """A point has an identity; a corner is only a place."""
    return kinds != ("points", "points")


def _best(
    first: KindMatch, source: Kinds, target: Kinds, report: Callable[[float], None]
) -> KindMatch:
    others = [kinds for kinds in comparable(source, target) if kinds != first.kinds]
    if not others:
        return first
    rows, partners = first.match.pairs.T
    points = control_points(source[first.kinds[0]][rows], target[first.kinds[1]][partners])
    model = "affine" if len(points) >= _ENOUGH_FOR_AFFINE else "similarity"
    placing, found = fit_points(points, Settings(model)).transformation, [first]
    for kinds in others:
        with suppress(NoMatchError):
            sides = placing(source[kinds[0]]), target[kinds[1]]
            found.append(KindMatch(kinds, match_in_place(*sides, report, _of_shapes(kinds))))
    return max(found, key=lambda each: each.match.evidence)
