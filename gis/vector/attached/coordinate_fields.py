"""Fields that repeat a feature's coordinates, known by their values."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsFeature, QgsGeometry

from .values import number

_NAMES = [
    re.compile(rf"(point_?|coord_?)?({words})(_?co?ord\w*)?", re.IGNORECASE)
    for words in (
        "x|e|east|easting|lon|long|longitude|rechtswert",
        "y|n|north|northing|lat|latitude|hochwert",
        "z|h|height|elev|elevation|alt|altitude",
    )
]
_MOST = 0.9  # of the features must agree: a few may have been moved since


def anchors(geometries: Sequence[QgsGeometry]) -> np.ndarray:
    """(m, 3): a point itself, or a centroid at its first vertex's height. NaN for none."""
    places = np.full((len(geometries), 3), np.nan)
    for row, geometry in enumerate(geometries):
        if not geometry.isEmpty():
            first = next(geometry.vertices())
            is_point = geometry.constGet().nCoordinates() == 1
            middle = first if is_point else geometry.centroid().vertexAt(0)
            places[row] = middle.x(), middle.y(), first.z()
    return places


def coordinate_fields(
    sample: Sequence[QgsFeature], places: np.ndarray, names: Sequence[str]
) -> dict[str, int]:
    """Of these `names`, each with its axis. One for x counts only with one for y."""
    found = {}
    for name in names:
        values = np.array([number(feature[name]) for feature in sample])
        axes = [axis for axis in range(3) if _repeats(values, places[:, axis])]
        named = [axis for axis in range(3) if _NAMES[axis].fullmatch(name)]
        # Small whole numbers, such as ids, can agree with a grid of points by chance.
        is_telling = ((values % 1 > 0) | (np.abs(values) > 1000)).any()
        if axes and (named or is_telling):
            found[name] = next((axis for axis in named if axis in axes), axes[0])
    in_plan = {0, 1} <= set(found.values())
    return {name: axis for name, axis in found.items() if in_plan or axis == 2}


def named_like_coordinates(names: Sequence[str]) -> list[str]:
    """None unless there is one for each axis of the plan."""
    xs, ys = ([name for name in names if pattern.fullmatch(name)] for pattern in _NAMES[:2])
    return xs + ys if xs and ys else []


def _repeats(values: np.ndarray, coordinates: np.ndarray) -> bool:
    """To the decimals that the values have."""
    known = np.isfinite(values) & np.isfinite(coordinates)
    values, coordinates = values[known], coordinates[known]
    if not known.any():
        return False
    decimals = next((n for n in range(9) if (np.round(values, n) == values).all()), 9)
    tolerance = 0.51 * 10.0**-decimals + 1e-12 * np.abs(values)
    return bool((np.abs(values - coordinates) <= tolerance).mean() >= _MOST)
