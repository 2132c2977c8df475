"""Whether the horizon or a fold of a curved model comes near the control points."""

from __future__ import annotations

import numpy as np

from ..text import tr
from .transformation import CurvedTransformation

_NEAR = 0.25  # of the points' extent, on each side: a sheet often reaches that far beyond them
_GRID = 41


def reaches(transformation: CurvedTransformation, sources: np.ndarray, margin: float = 0.0) -> bool:
    """Whether the box around `sources`, with a `margin` as a share of it, is free of both."""
    low, high = sources.min(axis=0), sources.max(axis=0)
    sides = np.linspace(low - margin * (high - low), high + margin * (high - low), _GRID).T
    return bool(transformation.is_unfolded(np.stack(np.meshgrid(*sides), axis=-1)).all())


def short_of_the_horizon(transformation: CurvedTransformation, box: np.ndarray) -> np.ndarray:
    """The two corners of a `box`, drawn in towards the points until all of it has an image."""
    while transformation.keeps_lines and not reaches(transformation, box, _NEAR / 4):
        box = box + (transformation.origin - box) / 10
    return box


def limit_warnings(transformation: CurvedTransformation, sources: np.ndarray) -> list[str]:
    if reaches(transformation, sources, _NEAR):
        return []
    among = not reaches(transformation, sources)
    if transformation.keeps_lines:
        text = tr(
            "The horizon of this projective fit lies {where}. Towards it, errors grow without "
            "bound, and nothing beyond it can be transformed. Crop the image to what lies well "
            "below it; if it is no oblique photograph, check the points."
        )
    else:
        text = tr(
            "This polynomial folds the map over {where}. Nothing beyond the fold can be "
            "transformed. Add points along the edges and in the corners, or take a lower order."
        )
    where = tr("within the extent of the points") if among else tr("just outside the points")
    return [text.format(where=where)]
