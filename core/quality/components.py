"""What one fit's residuals say of each group's variance: the sums of Helmert's estimation."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..solver.adjustment import Adjustment


class Shares(NamedTuple):
    """One entry for each group."""

    objective: np.ndarray  # they sum to Ω
    redundancy: np.ndarray  # they sum to r
    information: np.ndarray  # tr(Qλ Wg Qλ Wh), twice Fisher's on the variances' logarithms

    def freedom(self, among: np.ndarray) -> np.ndarray:
        """Of the groups `among` these, if they are estimated together; 0 for the others.

        It is less than a group's redundancy as far as its residuals show the others' errors.
        """
        freedom = np.zeros(len(among))
        chosen = self.information[np.ix_(among, among)]
        freedom[among] = 1 / np.diag(np.linalg.inv(chosen + 1e-9 * np.eye(len(chosen))))
        return freedom


def shares_of(adjustment: Adjustment, places: np.ndarray, count: int) -> Shares:
    """`places` number each point's group, below `count`. The groups must be uncorrelated."""
    solution, places = adjustment.solution, places[adjustment.used]
    observations = adjustment.observations.select(adjustment.used)
    adjusted = observations.adjust(solution.state.parameters)
    adjusted_source = observations.source + adjusted.source_correction
    design = observations.design(solution.state.parameters, adjusted_source)
    moves = np.tensordot(solution.cofactor_root.T, design, 1)
    weighted = adjusted.weights.solve(moves)
    # How much of each free parameter a group determines. These matrices sum to the identity.
    parts = np.array(
        [
            np.tensordot(moves[..., members], weighted[..., members], ((1, 2), (1, 2)))
            for members in (places == place for place in range(count))
        ]
    )
    ranks, taken = np.bincount(places, adjusted.weights.ranks, count), np.einsum("gkk->g", parts)
    squares = (adjusted.multipliers * adjusted.misclosure).sum(axis=0)
    information = np.diag(ranks - 2 * taken) + np.einsum("gkl,hlk->gh", parts, parts)
    return Shares(np.bincount(places, squares, count), ranks - taken, information)
