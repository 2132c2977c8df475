"""A 3D similarity as the seven parameters of a datum transformation."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .errors import CoordfitError
from .models import Model
from .quality.parameters import Parameter, describe
from .quality.uncertainty import Uncertainty
from .text import listing, tr
from .transformation import AffineTransformation

CONVENTIONS = ("position-vector", "coordinate-frame")
_TRANSPOSED = [0, 3, 6, 1, 4, 7, 2, 5, 8, 9, 10, 11]


class SevenParameters(NamedTuple):
    shifts: tuple[Parameter, ...]  # in target units
    angles: tuple[Parameter, ...]  # in arc-seconds, exact at any size
    ppm: Parameter


def is_helmert(transformation: AffineTransformation) -> bool:
    """Whether it is a rotation with one scale, and no mirror."""
    gram = transformation.matrix.T @ transformation.matrix
    conformal = np.allclose(gram / gram[0, 0], np.eye(len(gram)), rtol=0, atol=1e-12)
    return bool(conformal and np.linalg.det(transformation.matrix) > 0)


def seven_parameters(
    transformation: AffineTransformation,
    convention: str,
    uncertainty: Uncertainty | None = None,
    pivot: np.ndarray | None = None,
) -> SevenParameters:
    """About the origin, or about a `pivot` (Molodensky-Badekas).

    The rotation is Rx·Ry·Rz for position vectors and its transpose for the coordinate frame, as
    with PROJ's +exact. Without `uncertainty`, only the values mean anything.
    """
    if convention not in CONVENTIONS:
        raise CoordfitError(tr("The conventions are {names}.", names=listing(CONVENTIONS)))
    if transformation.dimension != 3 or not is_helmert(transformation):
        raise CoordfitError(
            tr("Only a 3D similarity or rigid fit without a mirror has seven parameters.")
        )
    pivot = np.zeros(3) if pivot is None else pivot
    root = np.eye(12) if uncertainty is None else uncertainty.about(pivot).root
    matrix = transformation.matrix
    if convention == "coordinate-frame":
        matrix, root = matrix.T, root[_TRANSPOSED]
    parameters, _ = describe(
        Model("similarity", 3, None, "free"),
        AffineTransformation(matrix, transformation(pivot) - pivot),
        root,
        None if uncertainty is None else 1.0,
        0 if uncertainty is None else uncertainty.redundancy,
    )
    scale = parameters["scale"]
    return SevenParameters(
        tuple(parameters[f"shift_{axis}"] for axis in "xyz"),
        tuple(_times(parameters[f"rotation_{axis}"], 3600) for axis in "xyz"),
        _times(replace(scale, value=scale.value - 1), 1e6),
    )


def _times(parameter: Parameter, factor: float) -> Parameter:
    std = None if parameter.std is None else parameter.std * factor
    return replace(parameter, value=parameter.value * factor, std=std)
