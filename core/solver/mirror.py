"""The choice between a fit and its mirror image, which the constraints admit alike."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..distributions import f_quantile
from ..errors import CoordfitError
from ..models import Model
from ..text import tr
from .iteration import NoSolutionError, Solution, solve
from .observations import Observations
from .start import Moments, start_matrices, starts

_ALWAYS_DECISIVE = 100.0
# In the frames all scales should be near 1; past this the iteration has run off to 0 or infinity.
_FLATTENED = 1e-6


@dataclass(frozen=True)
class Problem:
    """Condensed observations, ready to be solved for either handedness."""

    observations: Observations
    moments: Moments
    count: int
    resolution: float

    def solve(self, model: Model, handedness: int) -> Solution:
        """From the best start; a gross error can send that one off to infinity."""
        *others, last = starts(model, self.observations, self.moments, handedness)
        for start in others:
            with suppress(NoSolutionError):
                return self._solve_from(model, start)
        return self._solve_from(model, last)

    def closed_form_misfit(self, model: Model, handedness: int) -> float:
        return self.moments.misfit(start_matrices(model, self.moments, handedness)[0])

    def _solve_from(self, model: Model, start: np.ndarray) -> Solution:
        solution = solve(self.observations, model.constraints, start, self.resolution)
        scales = np.linalg.svd(solution.matrix, compute_uv=False) / (model.scale or 1.0)
        if not _FLATTENED < scales[-1] <= scales[0] < 1 / _FLATTENED:
            raise NoSolutionError
        return solution


def solve_with_mirror(
    problem: Problem, model: Model, mirror: bool | str
) -> tuple[Solution, list[str]]:
    """The solution of the wanted handedness, and what the user must know of it."""
    cause = tr("The usual cause is swapped or flipped axes: north before east, or pixel rows.")
    mirror_is_better = mirror is not True and _mirror_is_decisive(problem, model)
    wanted = -1 if mirror is True or (mirror == "auto" and mirror_is_better) else 1
    forbidden = tr("The points fit a mirror image, but mirroring is off.") + " " + cause
    try:
        solution = problem.solve(model, wanted)
    except NoSolutionError:
        if mirror is False and mirror_is_better:
            raise CoordfitError(forbidden) from None
        raise
    # With a scale per axis, the iteration may pass through zero to the other handedness.
    mirrored = bool(np.linalg.det(solution.matrix) < 0)
    if mirror is False and mirrored:
        raise CoordfitError(forbidden)
    if mirror is True and not mirrored:
        raise CoordfitError(tr("A mirror was asked for, but none fits these points. Turn it off."))
    if mirrored and mirror == "auto":
        return solution, [tr("The transformation is mirrored.") + " " + cause]
    if mirrored:
        return solution, [tr("The transformation is mirrored, as asked.")]
    return solution, [forbidden] if mirror is False and mirror_is_better else []


def _mirror_is_decisive(problem: Problem, model: Model) -> bool:
    """Flat points fit both ways, so the mirror must win by far, and with the scale free."""
    # Held level, points show a mirror in plan, whatever their heights.
    spare = problem.count - {"free": model.dimension, "vertical": 2, "none": 1}[model.rotation]
    if spare <= 0 or (model.has_shear and model.scale is None):
        return False
    free = replace(model, name="similarity" if model.conformal else model.name, scale=None)
    misfits = [problem.closed_form_misfit(free, sign) for sign in (1, -1)]
    if misfits[1] >= misfits[0]:
        return False
    threshold = min(_ALWAYS_DECISIVE, f_quantile(0.999, spare, spare))
    try:
        plain, mirrored = (problem.solve(free, sign).state for sign in (1, -1))
    except NoSolutionError:
        # The wrong handedness may collapse, or miss held points: let the closed forms decide.
        return misfits[0] > threshold * max(misfits[1], 1e-14 * np.trace(problem.moments.target))
    return plain.objective > max(plain.rounding(problem.resolution), threshold * mirrored.objective)
