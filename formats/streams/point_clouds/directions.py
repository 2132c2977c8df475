"""Attributes that point somewhere turn with their points: waveforms' rays, and normals."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ....core.text import listing, tr
from ....job.crs.properties import is_geographic
from ....job.notices import Loss
from ....job.route import Route

_RAY = ["x_t", "y_t", "z_t"]  # the way that the pulse goes in a picosecond
_NORMAL = re.compile(r"(?:n|normal)[ _]?([xyz])", re.IGNORECASE)


class Directions:
    def __init__(self, point_format: Any, route: Route) -> None:
        self._route = route
        self._has_rays = _RAY[0] in point_format.dimension_names
        found = {
            match[1].lower(): dimension
            for dimension in point_format.extra_dimensions
            if (match := _NORMAL.fullmatch(dimension.name))
        }
        names = [found[axis].name for axis in sorted(found)]
        # Plain integers stand for fractions in some unknown way, and degrees are no lengths.
        are_numbers = all(
            each.dtype.kind == "f" or each.scales is not None for each in found.values()
        )
        ends = route.crs or route.mapping.from_crs, route.mapping.to_crs
        can_turn = len(names) == 3 and are_numbers and not any(map(is_geographic, ends))
        self._normal, self._unturned = (names, []) if can_turn else ([], names)
        self._steps = np.array([route.step, route.step, 1.0])

    def turn(self, chunk: Any, points: np.ndarray) -> None:
        """`points` are the chunk's, before they moved."""
        if not (self._has_rays or self._normal):
            return
        jacobians = self._jacobians(points[:1] if self._route.is_affine else points)
        if self._has_rays:
            _store(chunk, _RAY, _times(jacobians, _vectors(chunk, _RAY)))
        if self._normal:
            old = _vectors(chunk, self._normal)
            new = _times(np.linalg.inv(jacobians).swapaxes(1, 2), old)
            old_length, new_length = np.linalg.norm([old, new], axis=2, keepdims=True)
            _store(chunk, self._normal, new * old_length / np.where(new_length, new_length, 1))

    def notices(self) -> list[str]:
        text = tr("Its normals were copied, not turned: {names}.", names=listing(self._unturned))
        return [Loss(text)] if self._unturned else []

    def _jacobians(self, points: np.ndarray) -> np.ndarray:
        here = self._route(points)
        ahead = [self._route(points + step) - here for step in np.diag(self._steps)]
        return np.stack(ahead, axis=2) / self._steps


def _vectors(chunk: Any, names: list[str]) -> np.ndarray:
    return np.column_stack([np.asarray(chunk[name], float) for name in names])


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _store(chunk: Any, names: list[str], vectors: np.ndarray) -> None:
    for name, values in zip(names, vectors.T):
        chunk[name] = values
