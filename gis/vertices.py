"""All vertices of many geometries as one array, by way of their WKB.

One path for every geometry type and every transformation; M and the structure are never touched.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence

import numpy as np
from qgis.core import QgsGeometry

_POINT, _LINES, _RINGED = 1, (2, 8), (3, 17)
_OLD_Z_FLAG = 0x80000000
# QGIS writes WKB in the machine's own byte order.
_integer = struct.Struct("=I").unpack_from


def map_geometries(
    geometries: Sequence[QgsGeometry], mapping: Callable[[np.ndarray], np.ndarray], dimension: int
) -> list[QgsGeometry]:
    """With `dimension` 3, every geometry that is not empty must have Z."""
    blobs = [bytes(geometry.asWkb()) for geometry in geometries]
    buffer, ends = bytearray().join(blobs), [0]
    runs: list[tuple[int, int, int]] = []
    for blob in blobs:
        ends.append(_find_runs(buffer, ends[-1], runs) if blob else ends[-1])
    if runs:
        starts, counts, strides = np.array(runs).T
        within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        offsets = np.repeat(starts, counts) + within * np.repeat(strides, counts)
        # A double at every byte offset, since WKB does not align them.
        doubles: np.ndarray = np.ndarray((len(buffer) - 7,), float, buffer, strides=(1,))
        offsets = offsets[~np.isnan(doubles[offsets])]  # an empty point
        places = offsets[:, None] + 8 * np.arange(dimension)
        doubles[places] = mapping(doubles[places])
    mapped, data = [QgsGeometry() for _ in blobs], bytes(buffer)
    for geometry, start, end in zip(mapped, ends, ends[1:]):
        if end > start:
            geometry.fromWkb(data[start:end])
    return mapped


def _find_runs(wkb: bytearray, at: int, runs: list[tuple[int, int, int]]) -> int:
    """Append (offset, vertices, bytes per vertex) of the geometry at `at`; return its end."""
    code = _integer(wkb, at + 1)[0]
    extras, kind = divmod(code - _OLD_Z_FLAG + 1000 if code & _OLD_Z_FLAG else code, 1000)
    stride, at = (16, 24, 24, 32)[extras], at + 5
    if kind == _POINT:
        runs.append((at, 1, stride))
        return at + stride
    parts, at = (1, at) if kind in _LINES else (_integer(wkb, at)[0], at + 4)
    for _ in range(parts):
        if kind in _LINES or kind in _RINGED:
            count = _integer(wkb, at)[0]
            runs.append((at + 4, count, stride))
            at += 4 + count * stride
        else:
            at = _find_runs(wkb, at, runs)
    return at
