"""Whether the layout of the points can carry the model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import indices
from ..curved.forms import Form, Projective
from ..errors import CoordfitError
from ..models import Model
from ..points.inputs import ControlPoints
from ..text import Doubt, name_points, tr
from .iteration import Tangent
from .observations import Frame, Observations

_WEAK = 0.01  # the points' reach in the worst direction that matters, over that in the best
_OPEN_BEND, _WEAK_BEND = 1e-7, 0.002  # the same for the terms of a curved model
_AT_ONCE = 8192
_MOST_REPEATS_NAMED = 5


def require_enough_points(points: ControlPoints, used: np.ndarray, model: Model) -> None:
    count = int(used.sum())
    if count < model.fewest_points:
        raise CoordfitError(
            tr(
                "Too few points: a {model} fit needs at least {fewest}, and has {have}. "
                "Add points, or choose a simpler model.",
                model=model,
                fewest=model.fewest_points,
                have=f"{count} ({points.name(used)})" if count else tr("none"),
            )
        )


def check_layout(
    points: ControlPoints,
    used: np.ndarray,
    observations: Observations,
    frames: tuple[Frame, Frame],
    model: Model,
    conformal: np.ndarray,
) -> list[str]:
    """Refuse a layout that leaves the model open; warn of one that nearly does.

    Rank is judged on the constrained problem, linearised at the `conformal` start: a flat wall
    fixes a 3D similarity, though not a 3D affine transformation.
    """
    d = model.dimension
    at_start = np.append(conformal, np.zeros(d))
    constraints = (Model("affine", d) if model.form else model).constraints
    free = Tangent(constraints.jacobian(at_start)[:, :-d]).null_space
    if not free.size:
        return []
    spreads = np.hsplit(observations.scatter_root[1:, 1:] / np.sqrt(len(observations)), 2)
    # Turned back, the targets can be judged like sources.
    spreads[1] = spreads[1] @ conformal / np.linalg.norm(conformal, 2)
    warnings = []
    for side, spread, frame in zip(("source", "target"), spreads, frames):
        extents = np.linalg.svd(spread, compute_uv=False)
        reach = np.linalg.svd(np.kron(np.eye(d), spread) @ free, compute_uv=False)[-1]
        nothing = max(1e-9 * extents[0], 8 * frame.resolution)
        if reach <= nothing:
            raise CoordfitError(
                tr(
                    "The {side} {points} {shape}, which leaves a {model} fit open. "
                    "Add a point away from it, or choose a simpler model.",
                    side=side,
                    points=points.name(used),
                    shape=_shape(int((extents > nothing).sum()), d),
                    model=model,
                )
            )
        if reach < _WEAK * extents[0]:
            warnings.append(
                tr(
                    "Weak geometry: the {side} points nearly {shape}, so the {model} fit is "
                    "unreliable away from it. Add a point there, or choose a simpler model.",
                    side=side,
                    shape=_shape(int((extents > _WEAK * extents[0]).sum()), d),
                    model=model,
                )
            )
    if model.form:
        warnings += _check_bends(points.name(used), observations, model, model.form)
    return [Doubt(warning) for warning in warnings[:1]]


def _check_bends(named: str, observations: Observations, model: Model, form: Form) -> list[str]:
    """Points that span the plane can still leave a bend open, as three rows do a cubic's."""
    if isinstance(form, Projective):
        shape = tr("lie on one line, all but one")
        sides = {"source": observations.source, "target": observations.target}
    else:
        shape = tr("lie on too few lines, or on one curve")
        sides = {"source": observations.source}
    reaches = {side: _reach(form, positions) for side, positions in sides.items()}
    side = min(reaches, key=lambda side: reaches[side])
    words = {"side": side, "points": named, "shape": shape, "model": model}
    if reaches[side] < _OPEN_BEND:
        text = tr(
            "The {side} {points} {shape}, which leaves a {model} fit open. "
            "Add points in between and further out, or choose a simpler model."
        )
        raise CoordfitError(text.format(**words))
    text = tr(
        "Weak geometry: the {side} points nearly {shape}, so the {model} fit is unreliable away "
        "from them. Add points in between and further out, or choose a simpler model."
    )
    return [text.format(**words)] if reaches[side] < _WEAK_BEND else []


def _reach(form: Form, positions: np.ndarray) -> float:
    """The design's least singular value over its largest, once the points are spread evenly."""
    even = np.linalg.svd(positions, full_matrices=False)[2] * np.sqrt(positions.shape[1])
    identity = np.pad(np.eye(2).ravel(), (0, form.size - 4))
    runs = np.array_split(even, even.shape[1] // _AT_ONCE + 1, axis=1)
    roots = [np.linalg.qr(form.design(identity, run).reshape(form.size, -1).T, "r") for run in runs]
    values = np.linalg.svd(np.vstack(roots), compute_uv=False)
    return float(values[-1] / values[0])


def require_no_repeats(points: ControlPoints, exact: np.ndarray) -> None:
    """Of the points that are all to be met exactly."""
    for side, named, differ in _shared_positions(points, exact) if exact.any() else []:
        if differ:
            raise CoordfitError(
                tr(
                    "The {points} share one {side} position, so they cannot all be met "
                    "exactly. Leave one out, or give it a standard deviation.",
                    points=named,
                    side=side,
                )
            )


def repeat_warnings(points: ControlPoints, used: np.ndarray) -> list[str]:
    warnings = []
    for side, named, differ in _shared_positions(points, used):
        if differ:
            text = tr("The {points} share one {side} position, but differ on the other side.")
            warnings.append(text.format(points=named, side=side))
        elif side == "source":
            warnings.append(tr("The {points} are one pair repeated: each counts.", points=named))
    more = len(warnings) - _MOST_REPEATS_NAMED
    if more > 1:
        warnings[-more:] = [tr("{count} more positions are repeated.", count=more)]
    return warnings


def _shared_positions(points: ControlPoints, among: np.ndarray) -> Iterator[tuple[str, str, bool]]:
    """The side, the points by name, and whether they differ on the other side."""
    sides = (("source", points.source, points.target), ("target", points.target, points.source))
    for side, own, other in sides:
        for group in _repeats(own, among):
            differ = bool((other[group] != other[group[0]]).any())
            yield side, name_points(points.ids, group.tolist()), differ


def _repeats(coordinates: np.ndarray, used: np.ndarray) -> list[np.ndarray]:
    """Groups of used points with equal coordinates."""
    # Sorting one number per point is much quicker than sorting rows, and clears most sets.
    keys = sum(column * factor for column, factor in zip(coordinates.T, (1.0, np.pi, np.e)))
    ordered = np.sort(np.asarray(keys)[used])
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not repeated.size:
        return []
    groups: dict[tuple[float, ...], list[int]] = {}
    for index in indices(used & np.isin(keys, repeated)):
        groups.setdefault(tuple(coordinates[index]), []).append(index)
    return [np.array(group) for group in groups.values() if len(group) > 1]


def _shape(spanned: int, dimension: int) -> str:
    shapes = (
        tr("are coincident, all at one place"),
        tr("lie on one line (collinear)"),
        tr("lie in one plane (coplanar)"),
    )
    return shapes[min(spanned, dimension - 1)]
