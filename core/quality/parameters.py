"""The matrix as scales, rotations and shear, with their standard deviations.

M = R·U with U upper triangular and R = Rx·Ry·Rz, or M = S·R for `orthogonal-rows`. A mirror is
the sign of the last scale. Every quantity below is a pair: its value, and its changes along the k
columns of the root of the covariance, which is all that propagation needs.

A curved model is described by its slope at the centre of the points, and its terms that bend.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..curved.transformation import CurvedTransformation, GlobalTransformation
from ..distributions import f_tail
from ..models import Model
from ..transformation import split_parameters

_Quantity = tuple[float, np.ndarray]
_AXES = "xyz"
_GIMBAL_LOCK = 1e-8


@dataclass(frozen=True)
class Parameter:
    """A scale, an angle in degrees (counter-clockwise positive) or a shift in target units.

    Attributes
    ----------
    value : float
    std : float or None
        0 if `held`; None where it cannot be determined.
    held : bool
        Whether the model, a known value or held points fix it.
    p_value : float or None
        The chance of so large a departure from "no change" (1 for a scale, else 0) by noise alone.
    """

    value: float
    std: float | None
    held: bool
    p_value: float | None


def describe(
    model: Model,
    transformation: GlobalTransformation,
    cofactor_root: np.ndarray,
    sigma0: float | None,
    redundancy: int,
) -> tuple[dict[str, Parameter], np.ndarray]:
    """The parameters by name, and their correlations (NaN for one that is held)."""
    changes, shift_changes = split_parameters(cofactor_root.T, model.dimension)
    if isinstance(transformation, CurvedTransformation):
        matrix, changes = (
            transformation.jacobians(transformation.origin),
            changes / transformation.unit,
        )
        names = transformation.form.bend_names
        others = zip(
            names, transformation.coefficients[-len(names) :], cofactor_root[-len(names) :]
        )
    else:
        matrix, names = transformation.matrix, tuple(f"shift_{axis}" for axis in _AXES)
        others = zip(names, transformation.translation, shift_changes.T)
    quantities = _decompose(model, matrix, changes)
    quantities.update((name, (value, change)) for name, value, change in others)

    matrix_noise = 1e-12 * np.linalg.norm(changes)
    angle_noise = np.degrees(matrix_noise / np.linalg.norm(matrix))
    noise = {"scale": matrix_noise, "rotation": angle_noise, "shear": angle_noise}
    parameters, directions = {}, []
    for name, (value, change) in quantities.items():
        kind, size = name.partition("_")[0], float(np.linalg.norm(change))
        held = bool(size <= noise.get(kind, 0.0))
        std = 0.0 if held else None if sigma0 is None or np.isnan(size) else sigma0 * size
        departure = abs(value) - 1 if kind == "scale" else value
        p_value = float(f_tail((departure / std) ** 2, 1, redundancy)) if std else None
        parameters[name] = Parameter(float(value) + 0.0, std, held, p_value)
        directions.append(change / (np.nan if held else size))
    return parameters, np.array(directions) @ np.array(directions).T


def _decompose(model: Model, matrix: np.ndarray, changes: np.ndarray) -> dict[str, _Quantity]:
    d = model.dimension
    factorise = _scale_then_rotation if model.name == "orthogonal-rows" else _rotation_then_upper
    rotation, spins, upper, upper_changes = factorise(matrix, changes)
    scales = [(upper[axis, axis], upper_changes[:, axis, axis]) for axis in range(d)]
    shears = {}
    if model.has_shear:
        for a, b in combinations(range(d), 2):
            sign = np.sign(upper[b, b])
            lean = -sign * upper[a, b], -sign * upper_changes[:, a, b]
            height = sign * upper[b, b], sign * upper_changes[:, b, b]
            shears["shear" if d == 2 else f"shear_{_AXES[a]}{_AXES[b]}"] = _angle(lean, height)
        if d == 2:  # eq. 3 measures the second scale along the sheared axis
            length = np.copysign(np.hypot(*upper[:, 1]), upper[1, 1])
            scales[1] = length, upper_changes[:, :, 1] @ upper[:, 1] / length
    names = ["scale"] if model.conformal else [f"scale_{axis}" for axis in _AXES]
    return {**dict(zip(names, scales)), **_angles(rotation, rotation @ spins), **shears}


def _rotation_then_upper(matrix: np.ndarray, changes: np.ndarray) -> tuple[np.ndarray, ...]:
    """R, RᵀdR, U and dU."""
    rotation, upper = np.linalg.qr(matrix)
    signs = np.sign(np.diag(upper)) * _mirror_signs(matrix)
    rotation, upper = rotation * signs, upper * signs[:, None]
    relative = rotation.T @ changes @ np.linalg.inv(upper)
    lower = np.tril(relative, -1)
    spins = lower - lower.swapaxes(1, 2)
    return rotation, spins, upper, (relative - spins) @ upper


def _scale_then_rotation(matrix: np.ndarray, changes: np.ndarray) -> tuple[np.ndarray, ...]:
    """R, RᵀdR, S and dS."""
    scales = (np.linalg.norm(matrix, axis=1) * _mirror_signs(matrix))[:, None]
    rotation = matrix / scales
    scale_changes = (changes * rotation).sum(axis=2, keepdims=True)
    spins = rotation.T @ ((changes - scale_changes * rotation) / scales)
    identity = np.eye(len(matrix))
    return rotation, spins, scales * identity, scale_changes * identity


def _mirror_signs(matrix: np.ndarray) -> np.ndarray:
    return np.append(np.ones(len(matrix) - 1), np.sign(np.linalg.det(matrix)))


def _angles(rotation: np.ndarray, changes: np.ndarray) -> dict[str, _Quantity]:
    def entry(row: int, column: int, sign: int = 1) -> _Quantity:
        return sign * rotation[row, column], sign * changes[:, row, column]

    if len(rotation) == 2:
        return {"rotation": _angle(entry(1, 0), entry(0, 0))}
    cosine = np.hypot(rotation[0, 0], rotation[0, 1])
    if cosine < _GIMBAL_LOCK:  # x and z turn about one line: x takes it all
        unknown = np.full(len(changes), np.nan)
        about_x = _angle(entry(2, 1), entry(1, 1))[0], unknown
        about_y, about_z = (np.copysign(90, rotation[0, 2]), unknown), (0.0, unknown)
    else:
        about_x = _angle(entry(1, 2, -1), entry(2, 2))
        about_y = _angle(entry(0, 2), (cosine, changes[:, 0, :2] @ rotation[0, :2] / cosine))
        about_z = _angle(entry(0, 1, -1), entry(0, 0))
    return {"rotation_x": about_x, "rotation_y": about_y, "rotation_z": about_z}


def _angle(sine: _Quantity, cosine: _Quantity) -> _Quantity:
    """atan2, in degrees."""
    change = (cosine[0] * sine[1] - sine[0] * cosine[1]) / (sine[0] ** 2 + cosine[0] ** 2)
    return np.degrees(np.arctan2(sine[0] + 0.0, cosine[0])), np.degrees(change)
