"""Whether the best placement is a match: beyond chance, and without a rival."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from .evidence import agreement
from .growth import Solution
from .partners import Partners, partners
from .placements import Limits
from .refusals import no_match, several_matches
from .search import Round, Search

FEWEST_PAIRS = 4
_FALSE_ALARMS = 1e-3  # the number of matches to expect between points at random
_RIVALRY = 0.6  # of the winner's evidence
_LEAST_SHARE, _AMPLE_SHARE = 0.15, 0.4  # of the points where the two sides overlap
_NEAR_START = 0.35  # of the spacing
_CLEAR_LEAD = 2.5  # standard deviations


@dataclass(frozen=True)
class Trial:
    """A solution with all its pairs, and with the others that could be taken for it."""

    winner: Solution
    found: Partners
    share: float
    rivals: list[Solution]


def decided(search: Search) -> Trial:
    """Raises NoMatchError or SeveralMatchesError."""
    needed = _needed_evidence(search, search.limits)
    seen: list[Solution] = []
    best, trial = needed, None
    for kind, solutions in search.batches():
        seen += solutions
        leader = max(solutions, key=lambda each: each.evidence, default=None)
        # A rival that was met on the way may be the better one.
        while leader and leader.evidence > best and len(leader.pairs) >= FEWEST_PAIRS:
            trial = _tried(search, leader, kind, seen)
            best = leader.evidence * 1.1
            leader = max(trial.rivals, key=lambda each: each.evidence, default=None)
        if trial and _is_final(search, trial, needed):
            break
    has_start = search.limits.reach is not None
    if trial is None:
        raise no_match(has_start)
    others = _different(seen + trial.rivals, trial.found.pairs)
    if trial.share < _LEAST_SHARE or len(trial.found.pairs) < FEWEST_PAIRS:
        raise no_match(has_start)
    rivals = [each for each in others if each.evidence > _RIVALRY * trial.winner.evidence]
    if not rivals or (has_start and _start_decides(search, trial, rivals)):
        return trial
    if trial.share < _AMPLE_SHARE or not _pairs_most(search, trial.winner, 0.5):
        raise no_match(has_start)
    raise several_matches(has_start)


def confirmed(search: Search) -> Trial:
    """Of clouds that are known to be in place. Raises NoMatchError."""
    winner = max(search.in_place(), key=lambda each: each.evidence, default=None)
    if winner and winner.evidence > _needed_evidence(search, search.limits):
        trial = _completed(search, winner)
        if trial.share >= _LEAST_SHARE:
            return trial
    raise no_match(True)


def _needed_evidence(search: Search, limits: Limits) -> float:
    """So many placements can be tried that some are bound to look good."""
    n, m = len(search.source), len(search.target)
    placements = n * n * m * m * len(limits.mirrors) / 2
    if limits.reach is not None:
        within_reach = np.pi * (limits.reach / search.target.spacing) ** 2
        placements = n * n * min(within_reach, m) ** 2 / 4
    return math.log(placements * min(n, m) / _FALSE_ALARMS)


def _tried(search: Search, winner: Solution, kind: Round, seen: list[Solution]) -> Trial:
    trial = _completed(search, winner)
    rivals = search.rivals(winner, kind, trial.found.pairs, search.limits)
    return replace(trial, rivals=_different(rivals + seen, trial.found.pairs))


def _completed(search: Search, winner: Solution) -> Trial:
    source, target, stretchy = search.source, search.target, search.limits.stretchy
    found = partners(source, target, winner.placement, winner.pairs, stretchy, search.carry_on)
    crowding = source.crowding / found.placement.area_scale
    share = agreement(found.places[None], crowding[None], target, 0).share[0]
    return Trial(winner, found, share, [])


def _different(solutions: list[Solution], pairs: np.ndarray) -> list[Solution]:
    def keys(rows: np.ndarray) -> np.ndarray:
        return rows[:, 0] + (rows[:, 1].astype(np.int64) << 32)

    return [each for each in solutions if np.isin(keys(each.pairs), keys(pairs)).mean() <= 0.5]


def _is_final(search: Search, trial: Trial, needed: float) -> bool:
    """Whether to search on would be in vain: the winner is clear, or nothing could beat it."""
    winner = trial.winner
    if _pairs_most(search, winner, 0.8):
        return winner.evidence > 2 * needed
    strongest = max((each.evidence for each in trial.rivals), default=0)
    return trial.share > _AMPLE_SHARE and winner.evidence > max(2 * needed, 3 * strongest)


def _pairs_most(search: Search, solution: Solution, share: float) -> bool:
    return len(solution.pairs) > share * min(len(search.source), len(search.target))


def _start_decides(search: Search, trial: Trial, rivals: list[Solution]) -> bool:
    """On a grid a start may be a step off, so the edges must bear it out."""
    rows, partners = trial.found.pairs.T
    moves = abs(search.source.points[rows] - search.target.points[partners])
    if np.median(moves) > _NEAR_START * search.target.spacing:
        return False
    for rival in rivals:
        lead = len(rows) - len(rival.pairs)
        disputed = min(
            len(np.setxor1d(trial.found.pairs[:, side], rival.pairs[:, side])) for side in (0, 1)
        )
        if lead <= _CLEAR_LEAD * math.sqrt(disputed):
            return False
    return True
