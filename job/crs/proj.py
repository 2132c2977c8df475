"""PROJ, through GDAL where that is installed, or else through pyproj.

A CRS is text here: an authority code, WKT, PROJJSON or a PROJ string, and after it any coordinate
epoch, as in "EPSG:9000@2020.5". Easting or longitude always comes first.
"""

from __future__ import annotations

import importlib
import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr

Converter = Callable[[np.ndarray], np.ndarray]


class _Gdal:
    def __init__(self) -> None:
        self._osr = importlib.import_module("osgeo.osr")
        self._gdal = importlib.import_module("osgeo.gdal")

    def parse(self, crs: str) -> Any:
        reference = self._osr.SpatialReference()
        with self._quiet():
            failed = reference.SetFromUserInput(crs)
        if failed:
            raise RuntimeError
        reference.SetAxisMappingStrategy(self._osr.OAMS_TRADITIONAL_GIS_ORDER)
        return reference

    def json(self, parsed: Any) -> str:
        return str(parsed.ExportToPROJJSON())

    def wkt(self, parsed: Any) -> str:
        return str(parsed.ExportToWkt(["FORMAT=WKT2_2019", "MULTILINE=NO"]))

    def wkt1(self, parsed: Any) -> str | None:
        with self._quiet():
            return parsed.ExportToWkt(["FORMAT=WKT1_GDAL", "MULTILINE=NO"])

    def proj_string(self, parsed: Any) -> str:
        return str(parsed.ExportToProj4())

    def same(self, one: Any, other: Any) -> bool:
        lenient = ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"]
        return bool(one.IsSame(other, lenient))

    def between(self, source: Any, target: Any, ballpark: bool) -> Converter:
        options = self._osr.CoordinateTransformationOptions()
        if hasattr(options, "SetBallparkAllowed"):  # not in every build of GDAL 3.2
            options.SetBallparkAllowed(ballpark)
        return self._converter(source, target, options)

    def along(self, pipeline: str) -> Converter:
        options = self._osr.CoordinateTransformationOptions()
        options.SetOperation(pipeline)
        return self._converter(None, None, options)

    def _converter(self, *arguments: Any) -> Converter:
        with self._quiet():
            transformation = self._osr.CreateCoordinateTransformation(*arguments)
        if transformation is None or transformation.this is None:
            raise RuntimeError

        def convert(points: np.ndarray) -> np.ndarray:
            with self._quiet():
                return np.array(transformation.TransformPoints(points.tolist()))

        return convert

    @contextmanager
    def _quiet(self) -> Iterator[None]:
        self._gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            yield
        finally:
            self._gdal.PopErrorHandler()


class _Pyproj:
    def __init__(self) -> None:
        self._pyproj = importlib.import_module("pyproj")

    def parse(self, crs: str) -> Any:
        return self._pyproj.CRS(crs)

    def json(self, parsed: Any) -> str:
        return str(parsed.to_json())

    def wkt(self, parsed: Any) -> str:
        return str(parsed.to_wkt("WKT2_2019"))

    def wkt1(self, parsed: Any) -> str | None:
        return parsed.to_wkt("WKT1_GDAL")

    def proj_string(self, parsed: Any) -> str:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of what any PROJ string lacks
            return str(parsed.to_proj4())

    def same(self, one: Any, other: Any) -> bool:
        return bool(one.equals(other, ignore_axis_order=True))

    def between(self, source: Any, target: Any, ballpark: bool) -> Converter:
        options = {} if ballpark else {"allow_ballpark": False}
        made = self._pyproj.Transformer.from_crs(source, target, always_xy=True, **options)
        return lambda points: np.column_stack(made.transform(*points.T))

    def along(self, pipeline: str) -> Converter:
        made = self._pyproj.Transformer.from_pipeline(pipeline)
        return lambda points: np.column_stack(made.transform(*points.T))


@lru_cache(maxsize=1)
def _backend() -> _Gdal | _Pyproj:
    for backend in (_Gdal, _Pyproj):
        with suppress(ImportError):
            return backend()
    raise CoordfitError(
        tr("Work with a CRS needs GDAL or pyproj. Install one of them: pip install pyproj")
    )


def split_epoch(crs: str) -> tuple[str, float | None]:
    """The CRS itself, and its coordinate epoch in years."""
    found = re.search(r"@ *(\d{4}(\.\d*)?)$", crs)
    return (crs[: found.start()].rstrip(), float(found[1])) if found else (crs, None)


def with_epoch(crs: str, epoch: float | None) -> str:
    """GDAL says 0 for none, and QGIS NaN."""
    return f"{crs}@{epoch!r}" if epoch and epoch > 0 else crs


def _parse(crs: str) -> Any:
    backend, crs = _backend(), split_epoch(crs)[0]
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


def as_wkt1(crs: str) -> str | None:
    """None for what that older form cannot express, such as ellipsoidal heights."""
    with suppress(RuntimeError):
        return _backend().wkt1(_parse(crs)) or None
    return None


def as_proj_string(crs: str) -> str:
    return _backend().proj_string(_parse(crs))


@lru_cache(maxsize=64)
def are_same(one: str, other: str) -> bool:
    """However they are spelled, and whatever their epochs."""
    return one == other or _backend().same(_parse(one), _parse(other))


def converter(source: str, target: str, ballpark: bool = True) -> Converter:
    """Of (m, d) points, which become infinite where PROJ cannot convert. For one thread only.

    With `ballpark`, datums between which PROJ knows no way are taken as one.
    """
    ends = _parse(source), _parse(target)
    return _guarded(lambda: _backend().between(*ends, ballpark), epoch_of(source, target))


def step_converter(steps: Sequence[str], epoch: float | None = None) -> Converter:
    """As `converter`, through a pipeline."""
    return _guarded(lambda: _backend().along(pipeline(steps)), epoch)


def epoch_of(*crss: str) -> float | None:
    """The first that any of them has."""
    return next(filter(None, (split_epoch(crs)[1] for crs in crss)), None)


def convert(points: np.ndarray, source: str, target: str) -> np.ndarray:
    return converter(source, target)(points)


def convert_in_plan(points: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """Heights stay as they are. So does all else, unless both CRSs are given."""
    if source is None or target is None:
        return points
    return np.hstack([convert(points[:, :2], source, target), points[:, 2:]])


def run_steps(points: np.ndarray, steps: Sequence[str]) -> np.ndarray:
    return step_converter(steps)(points) if steps else points


def pipeline(steps: Sequence[str]) -> str:
    return " +step ".join(["+proj=pipeline", *steps])


def steps_of(operation: str) -> list[str]:
    """Of a pipeline, or of a single PROJ string."""
    head, *steps = (part.strip() for part in operation.split("+step"))
    shared = head.replace("+proj=pipeline", "").strip()
    return [f"{step} {shared}".strip() for step in steps] or [head]


def reversed_steps(steps: Sequence[str]) -> list[str]:
    def inverted(step: str) -> str:
        forward = re.sub(r"(^|\s)\+inv(?=\s|$)", "", step).strip()
        return f"+inv {step}" if forward == step else forward

    return [inverted(step) for step in steps[::-1]]


def _guarded(make: Callable[[], Converter], epoch: float | None) -> Converter:
    unguarded = None
    with suppress(RuntimeError):
        unguarded = make()

    def convert(points: np.ndarray) -> np.ndarray:
        count, d = points.shape
        height_and_time = np.tile((0, epoch)[d - 2 :] if epoch else (), (count, 1))
        if unguarded and count:
            with suppress(RuntimeError):
                return unguarded(np.hstack([points, height_and_time]))[:, :d]
        return np.full(points.shape, np.inf)

    return convert
