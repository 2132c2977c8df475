"""One plain fit to a given set of points, made in centred and scaled frames."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..errors import CoordfitError
from ..models import Model
from ..points.inputs import ControlPoints, Settings
from ..text import name_points, tr
from .curved import CurvedObservations
from .geometry import check_layout, require_enough_points, require_no_repeats
from .iteration import HeldPointsError, NoSolutionError, Solution
from .mirror import Problem, solve_with_mirror
from .observations import Frame, Observations
from .start import conformal_matrices, weighted_moments


@dataclass(frozen=True)
class Adjustment:
    """Everything here is in the frames; `Fit` carries it back."""

    observations: Observations  # all points, used or not
    used: np.ndarray
    frames: tuple[Frame, Frame]
    solution: Solution
    warnings: tuple[str, ...]

    @property
    def rounding(self) -> float:
        """The objective that the rounding of the raw coordinates alone would give."""
        stretch = float(np.linalg.norm(self.solution.matrix, 2))
        source, target = self.frames
        return self.solution.state.rounding(stretch * source.resolution + target.resolution)

    @property
    def is_perfect(self) -> bool:
        """Whether rounding explains all that is left."""
        return self.solution.state.objective <= 2 * self.rounding


def adjust(points: ControlPoints, used: np.ndarray, settings: Settings) -> Adjustment:
    model = settings.model_in(points.dimension)
    if model.form and points.dimension == 3:
        raise CoordfitError(
            tr(
                "A {model} fit is made in 2D only. Leave the heights out, or take another model.",
                model=model.name,
            )
        )
    require_enough_points(points, used, model)
    source, target = np.ascontiguousarray(points.source.T), np.ascontiguousarray(points.target.T)
    chosen = slice(None) if used.all() else used
    frames = Frame.around(source[:, chosen]), Frame.around(target[:, chosen])
    straight = Observations.in_frames(source, target, points.covariance(), frames)
    everything = CurvedObservations.of(straight, model.form) if model.form else straight
    if model.scale is not None:
        model = replace(model, scale=model.scale * frames[0].unit / frames[1].unit)

    observations = everything.select(used)
    condensed = observations.condensed()
    moments = weighted_moments(condensed)
    conformal = conformal_matrices(model, moments, 1)[0]
    blocks = everything.covariance.per_point()
    exact = np.broadcast_to(np.trace(blocks.source) + np.trace(blocks.target) == 0, len(points))
    warnings = check_layout(points, used, observations, frames, model, conformal)
    require_no_repeats(points, used & exact)

    if model.scale is None and (np.diag(moments.cross) < 0).all():
        _require_upright(model, moments.cross)  # the start would be the objective's maximum

    resolution = frames[0].resolution + frames[1].resolution
    problem = Problem(condensed, moments, len(observations), resolution)
    try:
        solution, mirror_warnings = solve_with_mirror(problem, model, settings.mirror)
    except HeldPointsError:
        held = used & (blocks.weights(conformal, len(points)).ranks < points.dimension)
        raise CoordfitError(
            tr(
                "No {model} transformation meets {points} exactly, as zero variance on both sides "
                "demands. Hold fewer points, give them a standard deviation, or take a freer "
                "model.",
                model=model,
                points=points.name(held if held.any() else used),
            )
        ) from None
    except NoSolutionError:
        rough = straight.misclosure(np.append(conformal, moments.translation(conformal)))
        raise CoordfitError(
            tr(
                "The {model} fit does not converge: no such transformation comes near the points. "
                "Check that they are paired rightly, {worst} above all, or try a simpler model.",
                model=model,
                worst=name_points(points.ids, [int((np.abs(rough) * used).max(axis=0).argmax())]),
            )
        ) from None
    _require_upright(model, solution.matrix)
    return Adjustment(everything, used, frames, solution, (*mirror_warnings, *warnings))


def _require_upright(model: Model, matrix: np.ndarray) -> None:
    """Negative scales meet the constraints of a known rotation, but amount to a half turn."""
    if model.rotation == "none":
        upright = bool((np.diag(matrix)[:-1] > 0).all())
    else:
        upright = model.rotation == "free" or matrix[2, 2] > 0 or np.linalg.det(matrix) < 0
    if not upright:
        raise CoordfitError(
            tr(
                "The points need a half turn, which the known rotation forbids. "
                "Leave the rotation free, or check for flipped axes."
            )
        )
