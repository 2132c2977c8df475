"""PROJ, through GDAL where that is installed, or else through pyproj.

A CRS is text here: an authority code, WKT or PROJJSON. Easting or longitude always comes first.
"""

from __future__ import annotations

import importlib
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr


class _Gdal:
    def __init__(self) -> None:
        self._osr = importlib.import_module("osgeo.osr")
        self._gdal = importlib.import_module("osgeo.gdal")

    def parse(self, crs: str) -> Any:
        reference = self._osr.SpatialReference()
        self._gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            failed = reference.SetFromUserInput(crs)
        finally:
            self._gdal.PopErrorHandler()
        if failed:
            raise RuntimeError
        reference.SetAxisMappingStrategy(self._osr.OAMS_TRADITIONAL_GIS_ORDER)
        return reference

    def json(self, parsed: Any) -> str:
        return str(parsed.ExportToPROJJSON())

    def wkt(self, parsed: Any) -> str:
        return str(parsed.ExportToWkt(["FORMAT=WKT2_2019", "MULTILINE=NO"]))

    def proj_string(self, parsed: Any) -> str:
        return str(parsed.ExportToProj4())

    def convert(self, source: Any, target: Any, points: np.ndarray) -> Any:
        return self._apply(self._osr.CreateCoordinateTransformation(source, target), points)

    def run(self, pipeline: str, points: np.ndarray) -> Any:
        options = self._osr.CoordinateTransformationOptions()
        options.SetOperation(pipeline)
        return self._apply(self._osr.CreateCoordinateTransformation(None, None, options), points)

    def _apply(self, transformation: Any, points: np.ndarray) -> Any:
        if transformation is None:
            raise RuntimeError
        self._gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            return transformation.TransformPoints(points.tolist())
        finally:
            self._gdal.PopErrorHandler()


def convert_in_plan(points: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """Heights stay as they are. So does all else, unless both CRSs are given."""
    if source is None or target is None:
        return points
    return np.hstack([convert(points[:, :2], source, target), points[:, 2:]])


class _Pyproj:
    def __init__(self) -> None:
        self._pyproj = importlib.import_module("pyproj")

    def parse(self, crs: str) -> Any:
        return self._pyproj.CRS(crs)

    def json(self, parsed: Any) -> str:
        return str(parsed.to_json())

    def wkt(self, parsed: Any) -> str:
        return str(parsed.to_wkt("WKT2_2019"))

    def proj_string(self, parsed: Any) -> str:
        return str(parsed._crs.to_proj4())  # the public call warns of what a PROJ string lacks

    def convert(self, source: Any, target: Any, points: np.ndarray) -> Any:
        transformer = self._pyproj.Transformer.from_crs(source, target, always_xy=True)
        return np.column_stack(transformer.transform(*points.T))

    def run(self, pipeline: str, points: np.ndarray) -> Any:
        transformer = self._pyproj.Transformer.from_pipeline(pipeline)
        return np.column_stack(transformer.transform(*points.T))


@lru_cache(maxsize=1)
def _backend() -> _Gdal | _Pyproj:
    for backend in (_Gdal, _Pyproj):
        with suppress(ImportError):
            return backend()
    raise CoordfitError(
        tr("Work with a CRS needs GDAL or pyproj. Install one of them: pip install pyproj")
    )


def _parse(crs: str) -> Any:
    backend = _backend()
    # GDAL would take a path or a URL too, and open it; a CRS may come from a stranger's file.
    is_definition = crs.lstrip().startswith(("{", "+")) or "[" in crs or not set(crs) & set("/\\.")
    try:
        if is_definition and not crs.lstrip().lower().startswith(("http", "/")):
            return backend.parse(crs)
    except (RuntimeError, TypeError, ValueError):
        pass
    raise CoordfitError(
        tr(
            "PROJ does not know the CRS {crs!r}. Give a code such as EPSG:32632, or WKT.",
            crs=crs[:60],
        )
    )


@lru_cache(maxsize=64)
def _json(crs: str) -> str:
    return _backend().json(_parse(crs))


def definition(crs: str) -> dict[str, Any]:
    """As PROJJSON."""
    return dict(json.loads(_json(crs)))


def as_wkt(crs: str) -> str:
    return _backend().wkt(_parse(crs))


def as_proj_string(crs: str) -> str:
    return _backend().proj_string(_parse(crs))


def convert(points: np.ndarray, source: str, target: str) -> np.ndarray:
    """(m, d) points from one CRS to another; infinite where PROJ cannot."""
    return _attempt(lambda: _backend().convert(_parse(source), _parse(target), points), points)


def pipeline(steps: Sequence[str]) -> str:
    return " +step ".join(["+proj=pipeline", *steps])


def run_steps(points: np.ndarray, steps: Sequence[str]) -> np.ndarray:
    """As `convert`, through a pipeline."""
    return _attempt(lambda: _backend().run(pipeline(steps), points), points) if steps else points


def _attempt(conversion: Callable[[], Any], points: np.ndarray) -> np.ndarray:
    if not len(points):
        return points
    try:
        converted = conversion()
    except RuntimeError:
        return np.full(points.shape, np.inf)
    return np.array(converted)[:, : points.shape[1]]
