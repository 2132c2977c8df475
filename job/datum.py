"""Control points in two CRSs, made geocentric for a datum transformation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.errors import CoordfitError
from ..core.points.inputs import ControlPoints
from ..core.points.precision import Precision
from ..core.text import tr
from .crs.geocentric import east_north_up, to_geocentric
from .crs.properties import crs_title, is_geocentric
from .systems import Systems

_EARTH_RADII = (6.2e6, 6.5e6)  # metres, with room for any height


def geocentric_points(points: ControlPoints, systems: Systems) -> tuple[ControlPoints, list[str]]:
    """With their precision turned from east, north and up; and notes on what was assumed."""
    source = _converted(points, points.source, systems.source_crs, tr("source"))
    target = _converted(points, points.target, systems.target_crs, tr("target"))
    axes, given = (east_north_up(source), east_north_up(target)), points.precision
    precision = Precision(
        _turned(given.source, axes[0]),
        _turned(given.target, axes[1]),
        _turned(given.joint, np.vstack(axes)),
    )
    notes = []
    if points.dimension == 2:
        notes.append(tr("The points lack heights, so height 0 was taken on both sides."))
    elif any(crs and not is_geocentric(crs) for crs in (systems.source_crs, systems.target_crs)):
        notes.append(tr("Heights are taken as ellipsoidal: no geoid is applied."))
    if None in (systems.source_crs, systems.target_crs):
        notes.append(tr("Coordinates without a CRS were taken as geocentric X, Y and Z."))
    return replace(points, source=source, target=target, precision=precision), notes


def _converted(
    points: ControlPoints, coordinates: np.ndarray, crs: str | None, side: str
) -> np.ndarray:
    converted = to_geocentric(coordinates, crs)
    radius = np.linalg.norm(converted, axis=1)
    lost = ~((_EARTH_RADII[0] < radius) & (radius < _EARTH_RADII[1]))
    if points.dimension == 2 and (crs is None or is_geocentric(crs)):
        lost[:] = True
    if lost.any():
        raise CoordfitError(
            tr(
                "With {crs}, the {side} of {points} is not on the Earth. A geocentric fit needs "
                "each side's CRS, or else X, Y and Z in metres.",
                crs=crs_title(crs),
                side=side,
                points=points.name(lost),
            )
        )
    return converted


def _turned(covariance: np.ndarray | None, axes: np.ndarray) -> np.ndarray | None:
    """A missing height is as precise as the plan position."""
    if covariance is None:
        return None
    count = len(axes)
    if covariance.ndim == 3:
        blocks = _with_heights(covariance)
        if len(blocks) == 1 and np.array_equal(blocks[0], blocks[0, 0, 0] * np.eye(3)):
            return blocks  # the same in every direction
        return axes.swapaxes(1, 2) @ blocks @ axes
    d = len(covariance) // count
    blocks = _with_heights(covariance.reshape(count, d, count, d).swapaxes(1, 2))
    turned = axes.swapaxes(1, 2)[:, None] @ blocks @ axes
    return turned.swapaxes(1, 2).reshape(3 * count, 3 * count)


def _with_heights(blocks: np.ndarray) -> np.ndarray:
    if blocks.shape[-1] == 3:
        return blocks
    raised = np.zeros((*blocks.shape[:-2], 3, 3))
    raised[..., :2, :2] = blocks
    raised[..., 2, 2] = (blocks[..., 0, 0] + blocks[..., 1, 1]) / 2
    return raised
