"""QGIS's geometries, handled by their vertices.

One path for every geometry type and every transformation; M is never transformed.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable

import numpy as np
from qgis.core import QgsGeometry

from .wkb import UnknownTypeError, Vertices, places_within, runs_of

_MOST_PARTS = 1000  # of one edge


def map_geometries(
    geometries: Iterable[QgsGeometry], mapping: Callable[[np.ndarray], np.ndarray]
) -> list[QgsGeometry]:
    """`mapping` gets (m, 3) points."""
    vertices = _vertices_of(geometries)
    vertices.move(mapping)
    return [from_wkb(wkb) for wkb in vertices.wkbs]


def plan_runs(geometries: Iterable[QgsGeometry]) -> tuple[np.ndarray, np.ndarray]:
    """All vertices as (n, 2), and how many of them each point, line and ring has."""
    vertices = _vertices_of(geometries)
    return vertices.in_plan, vertices.counts


def is_known(geometry: QgsGeometry) -> bool:
    try:
        runs_of(bytearray(bytes(geometry.asWkb())))
    except UnknownTypeError:
        return False
    return True


def densified(geometry: QgsGeometry, longest: float) -> QgsGeometry:
    """Without arcs. An edge gets the very same new vertices in either direction, unlike in QGIS."""
    wkb, dense, done = bytearray(bytes(geometry.asWkb())), bytearray(), 0
    for start, count, stride, _ in (run for run in runs_of(wkb) if run[1] > 1):
        old = np.frombuffer(wkb, float, count * stride // 8, start).reshape(count, -1)
        lengths = np.nan_to_num(np.hypot(*np.diff(old[:, :2], axis=0).T))
        parts = np.clip(np.ceil(lengths / longest), 1, _MOST_PARTS).astype(int)
        edge = np.repeat(np.arange(count - 1), parts)
        step = places_within(parts)[:, None]
        whole = parts[edge, None]
        between = (old[edge] * (whole - step) + old[edge + 1] * step) / whole
        new = np.vstack([np.where(step == 0, old[edge], between), old[-1:]])
        dense += wkb[done : start - 4] + struct.pack("=I", len(new)) + new.tobytes()
        done = start + count * stride
    return from_wkb(bytes(dense + wkb[done:]))


def from_wkb(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def _vertices_of(geometries: Iterable[QgsGeometry]) -> Vertices:
    return Vertices([bytes(geometry.asWkb()) for geometry in geometries])
