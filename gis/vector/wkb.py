"""Where the vertices lie in WKB, so that those of many geometries can be handled as one array."""

from __future__ import annotations

import struct
from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

Run = tuple[int, int, int, int]  # offset, vertices, bytes per vertex, 1 if they have Z

_POINT, _LINES, _RINGED = 1, (2, 8), (3, 17)
_NESTED = (4, 5, 6, 7, 9, 10, 11, 12, 15, 16)
_KNOWN = {_POINT, *_LINES, *_RINGED, *_NESTED}
_OLD_Z_FLAG = 0x80000000
# QGIS writes WKB in the machine's own byte order. In the other one, every type is unknown.
_integer = struct.Struct("=I").unpack_from


class UnknownTypeError(Exception):
    """A WKB type that is newer than this module, such as a NURBS curve; or no WKB at all."""


class Vertices:
    """Those of some geometries, each given as WKB, or as no bytes if it is missing."""

    def __init__(self, wkbs: Sequence[bytes]) -> None:
        self._buffer = bytearray().join(wkbs)
        self._ends = [0, *accumulate(map(len, wkbs))]
        runs: list[Run] = []
        try:
            for start, end in zip(self._ends, self._ends[1:]):
                if start < end and _find_runs(self._buffer, start, runs) != end:
                    raise UnknownTypeError
        except struct.error:
            raise UnknownTypeError from None
        starts, self.counts, strides, with_z = np.array(runs, dtype=int).reshape(-1, 4).T
        steps = places_within(self.counts) * np.repeat(strides, self.counts)
        self._offsets = np.repeat(starts, self.counts) + steps
        self._has_z = np.repeat(with_z, self.counts).astype(bool)
        # A double at every byte offset, since WKB does not align them.
        size = max(len(self._buffer) - 7, 0)
        self._doubles: np.ndarray = np.ndarray((size,), float, self._buffer, strides=(1,))

    @property
    def in_plan(self) -> np.ndarray:
        """As (n, 2). `counts` says how many of them each point, line and ring has."""
        return self._doubles[self._offsets[:, None] + (0, 8)]

    @property
    def wkbs(self) -> list[bytes]:
        data = bytes(self._buffer)
        return [data[start:end] for start, end in zip(self._ends, self._ends[1:])]

    @property
    def boxes(self) -> np.ndarray:
        """Of each geometry: the least and greatest x, then those of y. NaN if it is empty."""
        firsts = np.searchsorted(self._offsets, self._ends)
        has_any, boxes = np.diff(firsts) > 0, np.full((len(firsts) - 1, 4), np.nan)
        if has_any.any():
            points, starts = self.in_plan, firsts[:-1][has_any]
            boxes[has_any, 0::2] = np.fmin.reduceat(points, starts)
            boxes[has_any, 1::2] = np.fmax.reduceat(points, starts)
        return boxes

    def move(self, mapping: Callable[[np.ndarray], np.ndarray]) -> None:
        """It gets (m, 3) points. A vertex without Z is mapped at height 0, and stays without."""
        doubles = self._doubles
        real = ~np.isnan(doubles[self._offsets])  # not an empty point
        offsets, has_z = self._offsets[real], self._has_z[real]
        if not len(offsets):
            return
        points = np.column_stack([doubles[offsets], doubles[offsets + 8], np.zeros(len(offsets))])
        points[has_z, 2] = doubles[offsets[has_z] + 16]
        x, y, z = mapping(points).T
        doubles[offsets], doubles[offsets + 8], doubles[offsets[has_z] + 16] = x, y, z[has_z]


def runs_of(wkb: bytearray) -> list[Run]:
    runs: list[Run] = []
    if wkb:
        _find_runs(wkb, 0, runs)
    return runs


def places_within(counts: np.ndarray) -> np.ndarray:
    """Counts of 2 and 3 give 0, 1, 0, 1, 2."""
    return np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)


def _find_runs(wkb: bytearray, at: int, runs: list[Run]) -> int:
    """Append the runs of vertices of the geometry at `at`; return its end."""
    code = _integer(wkb, at + 1)[0]
    extras, kind = divmod(code - _OLD_Z_FLAG + 1000 if code & _OLD_Z_FLAG else code, 1000)
    if extras > 3 or kind not in _KNOWN:
        raise UnknownTypeError
    stride, at = (16, 24, 24, 32)[extras], at + 5
    if kind == _POINT:
        runs.append((at, 1, stride, extras % 2))
        return at + stride
    parts, at = (1, at) if kind in _LINES else (_integer(wkb, at)[0], at + 4)
    for _ in range(parts):
        if kind in _NESTED:
            at = _find_runs(wkb, at, runs)
        else:
            count = _integer(wkb, at)[0]
            runs.append((at + 4, count, stride, extras % 2))
            at += 4 + count * stride
    return at
