"""Callers' array-likes as arrays that are safe to keep."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .errors import CoordfitError
from .text import tr

EPSILON = float(np.finfo(float).eps)


def read_only(array: np.ndarray) -> np.ndarray:
    array.setflags(write=False)
    return array


def as_numbers(values: Any, name: str, order: Literal["K", "F"] = "K") -> np.ndarray:
    """A read-only copy in floats. Masked entries become NaN."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        if np.ma.isMaskedArray(values):
            values = values.astype(float).filled(np.nan)
        return read_only(np.array(values, dtype=float, order=order))
    except (TypeError, ValueError, OverflowError):
        raise CoordfitError(
            tr("{name} must hold real numbers only, in rows of equal length.", name=name)
        ) from None


def as_positions(values: Any, dimension: int) -> np.ndarray:
    """One position (d,) or many (m, d)."""
    positions = as_numbers(values, "points")
    if positions.shape == (0,):
        return positions.reshape(0, dimension)
    if positions.shape[-1:] != (dimension,):
        raise CoordfitError(
            tr(
                "This transformation is {d}D: give points of shape (m, {d}), not {shape}.",
                d=dimension,
                shape=positions.shape,
            )
        )
    return positions


def indices(mask: np.ndarray) -> list[int]:
    return list(np.flatnonzero(mask).tolist())
