"""The two things that a fit starts from: control points and settings."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import as_numbers, indices, read_only
from ..errors import CoordfitError
from ..models import CURVED_MODELS, MODELS, ROTATIONS, Model
from ..text import listing, name_points, tr
from .covariance import Covariance
from .groups import GroupPrecision, checked_labels
from .precision import Precision, joint_covariance, side_covariance

ROLES = ("control", "check", "off")
OUTLIERS = ("keep", "snoop", "robust")
_LARGEST = 1e100  # squares of coordinates must stay finite


@dataclass(frozen=True, eq=False)
class ControlPoints:
    """n points known in two systems. Make them with `control_points`, which checks them."""

    source: np.ndarray  # (n, d)
    target: np.ndarray  # (n, d)
    ids: Sequence[object]
    precision: Precision
    roles: np.ndarray  # (n,) of ROLES
    held: np.ndarray  # (n,): exact on both sides, whatever `precision` says
    trusted: np.ndarray  # (n,): never rejected as an outlier
    found: np.ndarray  # (n,): paired by Coordfit, not by the user
    groups: Sequence[Hashable] = ()  # a label for each point, if the precision is to be estimated
    # Only a fit's points have it. Their `precision` then includes the factors.
    group_precision: Mapping[Hashable, GroupPrecision] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.source)

    @property
    def dimension(self) -> int:
        return int(self.source.shape[1])

    @property
    def is_control(self) -> np.ndarray:
        alike = self.roles.strides == (0,)  # one role for all: spare a million comparisons of text
        return np.full(len(self), self.roles[0] == "control") if alike else self.roles == "control"

    def covariance(self) -> Covariance:
        covariance = self.precision.covariance(len(self), self.dimension)
        return covariance.scaled(~self.held, ~self.held) if self.held.any() else covariance

    def name(self, mask: np.ndarray) -> str:
        return name_points(self.ids, indices(mask))


def control_points(
    source: Any,
    target: Any,
    *,
    ids: Any = None,
    roles: Any = None,
    held: Any = None,
    trusted: Any = None,
    found: Any = None,
    groups: Any = None,
    source_sigma: Any = None,
    target_sigma: Any = None,
    source_covariance: Any = None,
    target_covariance: Any = None,
    covariance: Any = None,
) -> ControlPoints:
    # Axis by axis in memory, as the solver reads them.
    source, target = as_numbers(source, "source", "F"), as_numbers(target, "target", "F")
    if not source.size and not target.size:
        raise CoordfitError(tr("There are no points. Give some that are known in both systems."))
    if source.shape != target.shape or source.shape[1:] not in ((2,), (3,)):
        raise CoordfitError(
            tr(
                "Source and target must both have the shape (n, 2) or both (n, 3), "
                "with a row for each point, not {source} and {target}.",
                source=source.shape,
                target=target.shape,
            )
        )
    n, d = source.shape
    names = range(1, n + 1) if ids is None else tuple(_one_each(ids, n, "ids"))
    for side, coordinates in (("source", source), ("target", target)):
        if not -_LARGEST < coordinates.min() <= coordinates.max() < _LARGEST:
            raise CoordfitError(
                tr(
                    "A {side} coordinate is missing (NaN) or infinite at {points}. "
                    "Complete it, or remove the point.",
                    side=side,
                    points=name_points(names, indices(~(abs(coordinates) < _LARGEST).all(axis=1))),
                )
            )
    precision = Precision(
        side_covariance("source", source_sigma, source_covariance, names, d),
        side_covariance("target", target_sigma, target_covariance, names, d),
        joint_covariance(covariance, names, d),
    )
    if covariance is not None and (precision.source is not None or precision.target is not None):
        raise CoordfitError(tr("covariance covers both sides: give no other precision with it."))
    held, trusted, found = [
        np.zeros(n, dtype=bool) if flag is None else np.array(_one_each(flag, n, name), dtype=bool)
        for name, flag in (("held", held), ("trusted", trusted), ("found", found))
    ]
    labels = () if groups is None else checked_labels(_one_each(groups, n, "groups"))
    roles = _roles(roles, names)
    return ControlPoints(source, target, names, precision, roles, held, trusted, found, labels)


@dataclass(frozen=True)
class Settings:
    """What to fit, and how. `fit` describes the fields."""

    model: str = "similarity"
    mirror: bool | str = "auto"
    outliers: str = "keep"
    alpha: float = 0.05
    scale: float | None = None
    rotation: str = "free"
    tolerance: float | None = None  # the longest miss that the user's rules allow; it moves no fit

    def __post_init__(self) -> None:
        _require_choice("model", self.model, MODELS)
        _require_choice("outliers", self.outliers, OUTLIERS)
        _require_choice("rotation", self.rotation, ROTATIONS)
        if isinstance(self.mirror, (bool, np.bool_)):
            object.__setattr__(self, "mirror", bool(self.mirror))
        elif not (isinstance(self.mirror, str) and self.mirror == "auto"):
            raise CoordfitError(tr("mirror must be 'auto', True or False."))
        if not (isinstance(self.alpha, Real) and 0 < self.alpha < 1):
            raise CoordfitError(tr("alpha, the tests' level, must lie between 0 and 1, as 0.05."))
        if self.scale is not None and not (
            isinstance(self.scale, Real) and 1e-50 < self.scale < 1e50
        ):
            raise CoordfitError(
                tr("A known scale must be a positive number: target units per source unit.")
            )
        if self.tolerance is not None and not (
            isinstance(self.tolerance, Real) and 0 < self.tolerance < _LARGEST
        ):
            raise CoordfitError(tr("A tolerance must be a positive length. Give one, or none."))
        if self.model in CURVED_MODELS and (self.scale is not None or self.rotation == "none"):
            raise CoordfitError(
                tr(
                    "The scale and rotation of a {model} fit change from place to place, so they "
                    "cannot be held. Leave them free, or take another model.",
                    model=self.model,
                )
            )

    def model_in(self, dimension: int) -> Model:
        scale = 1.0 if self.scale is None and self.model == "rigid" else self.scale
        # In the plane, every turn is one about the vertical.
        rotation = "free" if (dimension, self.rotation) == (2, "vertical") else self.rotation
        return Model(self.model, dimension, scale, rotation)


def _require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise CoordfitError(
            tr(
                "{value!r} is no {name} that Coordfit knows. The choices are {choices}.",
                value=value,
                name=name,
                choices=listing(choices),
            )
        )


def _one_each(values: Any, count: int, name: str) -> list[Any]:
    items = list(values) if np.iterable(values) and not isinstance(values, str) else []
    if len(items) != count:
        raise CoordfitError(
            tr("{name} must list {count} values, one per point.", name=name, count=count)
        )
    return items


def _roles(roles: Any, ids: Sequence[object]) -> np.ndarray:
    if roles is None:
        return np.broadcast_to(np.array("control"), len(ids))
    names = np.array([str(role) for role in _one_each(roles, len(ids), "roles")])
    unknown = ~np.isin(names, ROLES)
    if unknown.any():
        raise CoordfitError(
            tr(
                "The role of {points} is unknown. The choices are {choices}.",
                points=name_points(ids, indices(unknown)),
                choices=listing(ROLES),
            )
        )
    return read_only(names.astype("U7"))
