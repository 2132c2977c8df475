"""What went into a table, in little memory, to compare with what can be read back from it."""

from __future__ import annotations

import json
import math
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import ogr

from ....core.digits import significant
from ....core.text import tr
from .fields import Column

_SHAPED, _Z, _M, _ARCS, _BOX = 0, 1, 2, 3, slice(4, 10)
_NO_GEOMETRY = (0.0,) * 10
_ROUNDING = 1e-12  # of a number that is stored as text
_TIMES = (ogr.OFTDate, ogr.OFTTime, ogr.OFTDateTime)


class Inventory:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self._geometries, self._values = array("d"), array("d")

    def add(self, geometry: Any, values: Sequence[Any], as_written: Any = None) -> None:
        """One of GDAL's geometries, which may be written densified, and a value for each column."""
        if geometry is None or geometry.IsEmpty():
            self._geometries.extend(_NO_GEOMETRY)
        else:
            kind = geometry.Is3D(), geometry.IsMeasured(), geometry.HasCurveGeometry(True)
            box = (as_written or geometry).GetEnvelope3D()
            self._geometries.extend((1, *map(bool, kind), *box))
        self._values.extend(_mark(v, column.kind) for v, column in zip(values, self._columns))

    @property
    def geometries(self) -> np.ndarray:
        return np.reshape(self._geometries, (-1, len(_NO_GEOMETRY)))

    @property
    def values(self) -> np.ndarray:
        return np.reshape(self._values, (len(self.geometries), len(self._columns)))

    @property
    def has_geometry(self) -> np.ndarray:
        return self.geometries[:, _SHAPED] > 0

    def changed_values(self, found: Inventory, rows: np.ndarray) -> Iterator[tuple[Column, int]]:
        """`rows` are those of ours that should have been found."""
        for column, given, read in zip(self._columns, self.values[rows].T, found.values.T):
            tolerance = _ROUNDING * (column.kind == ogr.OFTReal)
            same = np.isclose(read, given, rtol=tolerance, atol=tolerance / 1000, equal_nan=True)
            if not same.all():
                yield column, int((~same).sum())

    def changed_geometries(self, found: Inventory, rows: np.ndarray | None) -> Iterator[str]:
        """Without `rows`, the features cannot be matched, and only whole kinds of loss show."""
        given = self.geometries if rows is None else self.geometries[rows]
        read = found.geometries.max(axis=0, initial=0)[None] if rows is None else found.geometries
        lost = (given > read)[:, : _BOX.start] & (read[:, :1] > 0)
        lost[:, _SHAPED] = given[:, _SHAPED] > read[:, _SHAPED]
        texts = [
            tr("Features that lost their geometry: {count}."),
            tr("Features that lost their heights: {count}."),
            tr("Features that lost their M values: {count}."),
            tr("Features whose arcs were densified into lines: {count}."),
        ]
        counts = lost.sum(axis=0).tolist()
        if rows is not None:
            gained = ((read > given) & (given[:, :1] > 0)).sum(axis=0).tolist()
            texts.append(tr("Features without heights that were given a height of 0: {count}."))
            texts.append(tr("Features without M values that were given some: {count}."))
            counts += [gained[_Z], gained[_M]]
        yield from (text.format(count=count) for text, count in zip(texts, counts) if count)

    def rounding(self, found: Inventory, rows: np.ndarray) -> str:
        """How far the features' bounds are from where they should be, if that is at all."""
        given, read = self.geometries[rows], found.geometries
        alike = given[:, _SHAPED] == read[:, _SHAPED]
        gaps = np.abs(given[:, _BOX] - read[:, _BOX])
        gaps[(given[:, _Z] * read[:, _Z]) == 0, 4:] = 0
        gaps = np.nan_to_num(gaps[alike])
        if not (gaps > _ROUNDING * (1 + np.abs(given[alike, _BOX]))).any():
            return ""
        return tr("Coordinates were rounded, by up to {gap}.", gap=significant(gaps.max(), 2, 15))


def _mark(value: Any, kind: int) -> float:
    """A real number itself, or else a hash; the same whether it is read back as text or not."""
    if value is None or value == "":
        return math.nan
    with suppress(ValueError, TypeError, OverflowError):
        if kind == ogr.OFTReal:
            return float(value)
        if kind in (ogr.OFTInteger, ogr.OFTInteger64):
            value = int(value)
        elif kind in _TIMES:  # whatever stands between the numbers, and with zeros or without
            value = re.sub(r"(-0\.0)+$", "", "-".join(map(_figure, re.findall(r"[\d.]+", value))))
        elif isinstance(value, list) or (isinstance(value, str) and value[0] in "[{"):
            value = json.loads(value) if isinstance(value, str) else value
    text = value.hex() if isinstance(value, (bytes, bytearray)) else str(value)
    return hash(text) % 2**53


def _figure(digits: str) -> str:
    return str(float(digits))
