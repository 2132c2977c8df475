"""Applying a fit to a LAS or LAZ file, a chunk of points at a time. It needs laspy."""

from __future__ import annotations

import copy
import importlib
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...job.crs import proj
from ...job.crs.properties import crs_title, horizontal
from ...job.mapping import Mapping
from ..files import reading, require_distinct, staged

POINT_CLOUD_ENDINGS = (".las", ".laz")

_PointMap = Callable[[np.ndarray], np.ndarray]
_CHUNK = 100_000
_REACH = 2**31 - 2  # of the integers that hold a coordinate
_PROJECTION = "LASF_Projection"
_OUTDATED_RECORDS = (_PROJECTION, "liblas", "copc")  # the CRS, and the spatial index
# By type of CRS: GeoTIFF's model type, and the key that holds the EPSG code.
_GEO_KEYS = {"ProjectedCRS": (1, 3072), "GeographicCRS": (2, 2048)}
_USER_DEFINED = 32767
_DIRECTIONS = ("x_t", "nx", "normalx", "normal_x", "normal x")


def transform_point_cloud(
    source: Path, output: Path, mapping: Mapping, report: Callable[[float], None]
) -> list[str]:
    """`report` is told the share that is done. Returns what the user must know."""
    if output.suffix.lower() not in POINT_CLOUD_ENDINGS:
        raise CoordfitError(tr("A point cloud stays one: let the output end in .las or .laz."))
    require_distinct(output, [source])
    laspy = _laspy(source, output)
    with _reader(laspy, source) as reader:
        old = reader.header
    move, notices = _way(old, mapping)

    def moved(start: float) -> Iterator[tuple[Any, np.ndarray]]:
        done = 0
        for chunk in _chunks(laspy, source):
            yield chunk, move(np.column_stack([chunk.x, chunk.y, chunk.z])[:, : mapping.dimension])
            done += len(chunk)
            report(start + done / old.point_count / 2)

    # The header's bounds may be stale, so a first pass finds the true ones.
    ends = [end for _, points in moved(0.0) for end in (points.min(axis=0), points.max(axis=0))]
    header = _with_crs(laspy, old, mapping.to_crs)
    if mapping.dimension == 2 and re.search(r"VERT_?C", _declared_crs(old) or ""):
        notices.append(tr("The heights are unchanged, but their vertical CRS is no longer stated."))
    if ends:
        first = next(_chunks(laspy, source))
        place = np.array([first.x[0], first.y[0], first.z[0]])
        notices += _set_grid(header, np.array(ends), _steps(move, place, old.scales, mapping))
    with staged(output) as stand_in, laspy.open(stand_in, "w", header=header) as writer:
        for chunk, points in moved(0.5):
            for name, values, offset, scale in zip("XYZ", points.T, header.offsets, header.scales):
                chunk.array[name] = np.rint((values - offset) / scale)
            writer.write_points(laspy.PackedPointRecord(chunk.array, header.point_format))
        if header.evlrs:
            writer.write_evlrs(header.evlrs)
    if any(name.lower() in _DIRECTIONS for name in old.point_format.dimension_names):
        notices.append(tr("Normals and waveform directions were copied as they are, not turned."))
    return notices


def _laspy(*paths: Path) -> Any:
    with suppress(ImportError):
        laspy = importlib.import_module("laspy")
        compressed = any(path.suffix.lower() == ".laz" for path in paths)
        if not compressed or laspy.LazBackend.detect_available():
            return laspy
    raise CoordfitError(
        tr(
            "LAS and LAZ files need Coordfit's extra 'las'. Install it: "
            'pip install "laspy[lazrs]"'
        )
    )


@contextmanager
def _reader(laspy: Any, path: Path) -> Iterator[Any]:
    with reading(path), path.open("rb") as file:
        try:
            with laspy.open(file, closefd=False) as reader:
                yield reader
        except Exception as error:  # laspy and its backends have no common class of errors
            raise CoordfitError(
                tr(
                    "{name} is damaged, or is no LAS or LAZ file ({reason}). Export it again.",
                    name=path.name,
                    reason=str(error)[:200],
                )
            ) from None


def _chunks(laspy: Any, path: Path) -> Iterator[Any]:
    with _reader(laspy, path) as reader:
        left = reader.header.point_count
        while left:
            chunk = reader.read_points(_CHUNK)
            if len(chunk) < min(left, _CHUNK):
                raise EOFError(tr("it ends before its last point"))
            left -= len(chunk)
            yield chunk


def _way(header: Any, mapping: Mapping) -> tuple[_PointMap, list[str]]:
    """The mapping, after a reprojection if the file is in another CRS than the fit starts from."""
    expected = mapping.from_crs
    own = expected and _declared_crs(header)
    if not own or not expected:
        return mapping, []
    corner = header.mins[None, :2]
    if (np.abs(proj.convert(corner, own, expected) - corner) < header.scales[:2]).all():
        return mapping, []

    def move(points: np.ndarray) -> np.ndarray:
        return mapping(proj.convert_in_plan(points, own, expected))

    notice = tr(
        "The points were first reprojected from {own} to {expected}, the CRS of the control "
        "points.",
        own=crs_title(own),
        expected=crs_title(expected),
    )
    return move, [notice]


def _declared_crs(header: Any) -> str | None:
    records = [
        each for each in (*header.vlrs, *(header.evlrs or ())) if each.user_id == _PROJECTION
    ]
    texts = [record.string for record in records if getattr(record, "string", "")]
    keys = {key.id: key.value_offset for each in records for key in getattr(each, "geo_keys", ())}
    code = next((keys[key] for _, key in _GEO_KEYS.values() if key in keys), 0)
    return texts[0] if texts else f"EPSG:{code}" if 0 < code < _USER_DEFINED else None


def _with_crs(laspy: Any, old: Any, crs: str | None) -> Any:
    header = copy.deepcopy(old)
    for records in (header.vlrs, header.evlrs or []):
        records[:] = [record for record in records if record.user_id not in _OUTDATED_RECORDS]
    if crs is None:
        return header
    definition = horizontal(crs)
    code = definition.get("id", {})
    if header.version.minor >= 4:
        header.global_encoding.wkt = True
    elif code.get("authority") == "EPSG" and definition["type"] in _GEO_KEYS:
        model, key = _GEO_KEYS[definition["type"]]
        directory = [(1, 1, 0, 2), (1024, 0, 1, model), (key, 0, 1, code["code"])]
        if code["code"] < _USER_DEFINED:
            keys = np.array(directory, "<u2").tobytes()
            header.vlrs.append(laspy.VLR(_PROJECTION, 34735, "GeoTIFF keys", keys))
            return header
    header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(proj.as_wkt(crs)))
    return header


def _steps(move: _PointMap, place: np.ndarray, scales: np.ndarray, mapping: Mapping) -> np.ndarray:
    """What the input's resolution amounts to, along each axis of the output."""
    d, many = mapping.dimension, 1000  # a single step could drown in rounding
    probes = move(place[:d] + np.vstack([np.zeros(d), np.diag(many * scales[:d])]))
    return np.linalg.norm(probes[1:] - probes[0], axis=0) / many


def _set_grid(header: Any, ends: np.ndarray, steps: np.ndarray) -> list[str]:
    """Offsets in the middle, and a decimal more than before: turned points fall between steps."""
    low, high = ends.min(axis=0), ends.max(axis=0)
    offsets = np.round((low + high) / 2)
    reach = np.maximum(high - offsets, offsets - low)
    wanted = np.round(np.log10(np.maximum(steps, 1e-15))) - 1
    possible = np.ceil(np.log10(np.maximum(reach / _REACH, 1e-15)))
    scales = np.array([float(f"1e{power:.0f}") for power in np.maximum(wanted, possible)])
    header.offsets = np.append(offsets, header.offsets[len(offsets) :])
    header.scales = np.append(scales, header.scales[len(scales) :])
    coarse = [
        f"{exact(scale)} ({axis})"
        for axis, scale, step in zip("xyz", scales, steps)
        if scale > 1.5 * step
    ]
    text = tr(
        "The cloud is too large for LAS at its former resolution, and is stored in steps of "
        "{steps}. Transform it in tiles to keep more.",
        steps=listing(coarse),
    )
    return [text] if coarse else []
