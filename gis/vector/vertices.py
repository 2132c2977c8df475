"""All vertices of many geometries as one array, by way of their WKB.

One path for every geometry type and every transformation; M is never transformed.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from qgis.core import QgsGeometry

_POINT, _LINES, _RINGED = 1, (2, 8), (3, 17)
_NESTED = (4, 5, 6, 7, 9, 10, 11, 12, 15, 16)
_Run = tuple[int, int, int, int]  # offset, vertices, bytes per vertex, 1 if they have Z
_MOST_PARTS = 1000  # of one edge
_OLD_Z_FLAG = 0x80000000
# QGIS writes WKB in the machine's own byte order.
_integer = struct.Struct("=I").unpack_from


class UnknownTypeError(Exception):
    """A WKB type that is newer than this module, such as a NURBS curve."""


def map_geometries(
    geometries: Sequence[QgsGeometry], mapping: Callable[[np.ndarray], np.ndarray]
) -> list[QgsGeometry]:
    """`mapping` gets (m, 3) points. A vertex without Z is mapped at height 0, and stays without."""
    blobs = [bytes(geometry.asWkb()) for geometry in geometries]
    buffer, ends = bytearray().join(blobs), [0]
    runs: list[_Run] = []
    for blob in blobs:
        ends.append(_find_runs(buffer, ends[-1], runs) if blob else ends[-1])
    if runs:
        _map_runs(buffer, np.array(runs), mapping)
    data = bytes(buffer)
    return [from_wkb(data[start:end]) for start, end in zip(ends, ends[1:])]


def _map_runs(
    buffer: bytearray, runs: np.ndarray, mapping: Callable[[np.ndarray], np.ndarray]
) -> None:
    starts, counts, strides, with_z = runs.T
    offsets = np.repeat(starts, counts) + _places_within(counts) * np.repeat(strides, counts)
    # A double at every byte offset, since WKB does not align them.
    doubles: np.ndarray = np.ndarray((len(buffer) - 7,), float, buffer, strides=(1,))
    real = ~np.isnan(doubles[offsets])  # not an empty point
    places = offsets[real, None] + 8 * np.arange(3)
    present = np.ones(places.shape, dtype=bool)
    present[:, 2:] = np.repeat(with_z, counts)[real, None]
    points = np.zeros(places.shape)
    points[present] = doubles[places[present]]
    doubles[places[present]] = mapping(points)[present]


def plan_runs(geometries: Iterable[QgsGeometry]) -> tuple[np.ndarray, np.ndarray]:
    """All vertices as (n, 2), and how many of them each point, line and ring has."""
    buffer = bytearray()
    runs: list[_Run] = []
    for geometry in geometries:
        start = len(buffer)
        buffer += bytes(geometry.asWkb())
        if len(buffer) > start:
            _find_runs(buffer, start, runs)
    starts, counts, strides, _ = np.array(runs, dtype=int).reshape(-1, 4).T
    offsets = np.repeat(starts, counts) + _places_within(counts) * np.repeat(strides, counts)
    doubles: np.ndarray = np.ndarray((max(len(buffer) - 7, 0),), float, buffer, strides=(1,))
    return doubles[offsets[:, None] + (0, 8)], counts


def is_known(geometry: QgsGeometry) -> bool:
    try:
        return geometry.isNull() or bool(_find_runs(bytearray(bytes(geometry.asWkb())), 0, []))
    except UnknownTypeError:
        return False


def densified(geometry: QgsGeometry, longest: float) -> QgsGeometry:
    """Without arcs. An edge gets the very same new vertices in either direction, unlike in QGIS."""
    wkb, dense, done = bytearray(bytes(geometry.asWkb())), bytearray(), 0
    runs: list[_Run] = []
    if wkb:
        _find_runs(wkb, 0, runs)
    for start, count, stride, _ in (run for run in runs if run[1] > 1):
        old = np.frombuffer(wkb, float, count * stride // 8, start).reshape(count, -1)
        lengths = np.nan_to_num(np.hypot(*np.diff(old[:, :2], axis=0).T))
        parts = np.clip(np.ceil(lengths / longest), 1, _MOST_PARTS).astype(int)
        edge = np.repeat(np.arange(count - 1), parts)
        step = _places_within(parts)[:, None]
        whole = parts[edge, None]
        between = (old[edge] * (whole - step) + old[edge + 1] * step) / whole
        new = np.vstack([np.where(step == 0, old[edge], between), old[-1:]])
        dense += wkb[done : start - 4] + struct.pack("=I", len(new)) + new.tobytes()
        done = start + count * stride
    return from_wkb(bytes(dense + wkb[done:]))


def _places_within(counts: np.ndarray) -> np.ndarray:
    """Counts of 2 and 3 give 0, 1, 0, 1, 2."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def from_wkb(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry


def _find_runs(wkb: bytearray, at: int, runs: list[_Run]) -> int:
    """Append the runs of vertices of the geometry at `at`; return its end."""
    code = _integer(wkb, at + 1)[0]
    extras, kind = divmod(code - _OLD_Z_FLAG + 1000 if code & _OLD_Z_FLAG else code, 1000)
    if extras > 3 or kind not in (_POINT, *_LINES, *_RINGED, *_NESTED):
        raise UnknownTypeError
    stride, at = (16, 24, 24, 32)[extras], at + 5
    if kind == _POINT:
        runs.append((at, 1, stride, extras % 2))
        return at + stride
    parts, at = (1, at) if kind in _LINES else (_integer(wkb, at)[0], at + 4)
    for _ in range(parts):
        if kind in _LINES or kind in _RINGED:
            count = _integer(wkb, at)[0]
            runs.append((at + 4, count, stride, extras % 2))
            at += 4 + count * stride
        else:
            at = _find_runs(wkb, at, runs)
    return at
