"""Any 2D fit as the triangles of PROJ's +proj=tinshift, from the source's CRS to the target's."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.digits import significant
from ...core.errors import CoordfitError
from ...core.result import Fit
from ...core.text import tr
from ...core.triangles import Demand, Mesh, TooManyTrianglesError, triangulate
from ...job.crs.properties import horizontal, is_geographic, unit_size, unit_symbol
from ...job.mapping import Mapping
from ...job.systems import Systems
from .request import Exported, Request

_SHARE = 1 / 20  # of the leave-one-out RMSE
_WITHOUT_RMSE = 1e-5  # of the targets' extent
_ROOM_TO_ROUND = 0.9  # the error is stated rounded up
_ROUNDING = 1e-8  # of PROJ's arithmetic, on coordinates in the millions
_MOST_TRIANGLES = 140_000  # of at most 74 bytes: PROJ 9.1 reads no file above 10 MiB
_MARGINS = (0.5, 0.2, 0.05, 0.001)  # around the points, as shares of their extent
_COARSER = (1, 4, 16, 64, 256)
_OFF_THE_GLOBE = 1000  # metres; far more than any projection loses on the way there and back
_SWAP = "+step +proj=axisswap +order=2,1"


def triangulation_file(request: Request) -> Exported:
    mapping = request.mapping
    if mapping.dimension == 3:
        raise CoordfitError(
            tr("A tinshift file holds a fit in 2D. Export this one as a PROJ pipeline (proj).")
        )
    forward = mapping.inverse() if mapping.backwards else mapping
    fit = request.job.fitted().fit
    tolerance, aim = _tolerance(mapping, fit)
    mesh = _mesh(forward, fit.points.source[fit.used], tolerance)
    sides = (mesh.targets, mesh.sources) if mapping.backwards else (mesh.sources, mesh.targets)
    statement, warnings = _statement(mapping, mesh), list(_warnings(mapping, mesh))
    if mesh.error > tolerance:
        text = tr(
            "The triangles miss the fit by more than {aim}, as PROJ could not read a finer file. "
            "Apply the fit with Coordfit where that matters.",
            aim=aim,
        )
        warnings.insert(0, text)
    names = dict.fromkeys(filter(None, (mapping.systems.source_name, mapping.systems.target_name)))
    heading = {
        "file_type": "triangulation_file",
        "format_version": "1.0",
        "name": " to ".join(reversed(names) if mapping.backwards else names) or "Coordfit",
        "description": statement,
        **{
            key: crs
            for key, crs in (("input_crs", mapping.from_crs), ("output_crs", mapping.to_crs))
            if crs
        },
        "transformed_components": ["horizontal"],
        "vertices_columns": ["source_x", "source_y", "target_x", "target_y"],
        "triangles_columns": ["idx_vertex1", "idx_vertex2", "idx_vertex3"],
    }
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in heading.items()]
    lines += [_table("vertices", np.hstack(sides)), _table("triangles", mesh.triangles)]
    return Exported("{\n" + ",\n".join(lines) + "\n}", tuple(warnings), statement)


def _tolerance(mapping: Mapping, fit: Fit) -> tuple[float, str]:
    """In fit coordinates, and what it is a share of."""
    local = mapping.local
    rmse = local.leave_one_out_rmse if local and local.fields else fit.leave_one_out_rmse
    if rmse and not fit.adjustment.is_perfect:
        return _SHARE * rmse, tr("a twentieth of the leave-one-out RMSE")
    extent = float(np.ptp(fit.points.target[fit.used], axis=0).max())
    return _WITHOUT_RMSE * extent, tr("a hundred-thousandth of the points' extent")


def _mesh(mapping: Mapping, sources: np.ndarray, tolerance: float) -> Mesh:
    """With the widest margin that the horizon, a fold, the CRS and the file's size allow."""
    demand = Demand(
        partial(_without_wrapping, mapping),
        partial(_distances, mapping),
        _ROOM_TO_ROUND * tolerance,
        _MOST_TRIANGLES,
        sources if mapping.is_local else None,
    )
    box = np.array([sources.min(axis=0), sources.max(axis=0)])
    outwards = np.array([[-1], [1]]) * (np.ptp(sources, axis=0).max() or 1.0)
    for factor in _COARSER:
        coarser = replace(demand, tolerance=factor * demand.tolerance)
        for margin in _MARGINS:
            try:
                return triangulate(box + margin * outwards, coarser)
            except TooManyTrianglesError:
                if not mapping.is_curved:
                    break  # distortion fades outside the points, so less margin saves little
            except CoordfitError as refusal:
                if margin == _MARGINS[-1]:
                    text = tr("A tinshift file covers the rectangle around the source points.")
                    raise CoordfitError(f"{text} {refusal}") from None
    raise CoordfitError(
        tr(
            "This fit bends too sharply for {count:,} triangles to follow it. Apply it with "
            "Coordfit.",
            count=_MOST_TRIANGLES,
        )
    )


def _without_wrapping(mapping: Mapping, sources: np.ndarray) -> np.ndarray:
    """Longitudes run on past 180°, lest a triangle there span the globe."""
    systems = mapping.systems
    if not (systems.working_crs and is_geographic(systems.target_crs)):
        return mapping(sources)
    targets = _on_the_globe(systems, mapping.in_fit_crs()(sources))
    turn = 2 * _half_turn(str(systems.target_crs))
    middle = mapping(mapping.centre[None])[0, 0]
    targets[:, 0] -= turn * np.round((targets[:, 0] - middle) / turn)
    return targets


def _on_the_globe(systems: Systems, in_plane: np.ndarray) -> np.ndarray:
    """A plane goes on past the poles and the edge of a world map, from where nothing leads back."""
    targets = systems.from_fit_crs(in_plane)
    if not (np.abs(systems.to_fit_crs(targets) - in_plane) < _OFF_THE_GLOBE).all():
        raise CoordfitError(tr("It reaches past the edge of the globe. Apply it with Coordfit."))
    return targets


def _half_turn(crs: str) -> float:
    return round(np.pi / unit_size(crs), 9)


def _distances(mapping: Mapping, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.hypot(*(mapping.systems.to_fit_crs(first) - mapping.systems.to_fit_crs(second)).T)


def _statement(mapping: Mapping, mesh: Mesh) -> str:
    ends = np.array([mesh.sources.min(axis=0), mesh.sources.max(axis=0)])
    low, high = ("({:.9g}, {:.9g})".format(*corner) for corner in ends)
    steps = [_SWAP] * _has_north_first(mapping.from_crs)
    steps += ["+step +proj=tinshift +file=FILE", *[_SWAP] * _has_north_first(mapping.to_crs)]
    return tr(
        "Its {count:,} triangles follow the fit to within {error} {unit}. They cover the fit's "
        "source from {low} to {high}; PROJ transforms nothing outside. Easting or longitude comes "
        'first. For ogr2ogr: -ct "{pipeline}"',
        count=len(mesh.triangles),
        error=significant(_rounded_up(mesh.error), 2, 12),
        unit=unit_symbol(mapping.systems.fit_crs) or tr("units"),
        low=low,
        high=high,
        pipeline=" ".join(["+proj=pipeline", *steps]),
    )


def _rounded_up(error: float) -> float:
    error = max(error, _ROUNDING)
    step = 10 ** (np.floor(np.log10(error)) - 1)
    return float(np.ceil(error / step) * step)


def _has_north_first(crs: str | None) -> bool:
    """GDAL hands a pipeline the axes in the CRS's official order."""
    axes = horizontal(crs)["coordinate_system"]["axis"] if crs else []
    first, second = [axis["direction"] for axis in axes[:2]] or ("east", "north")
    if first == second:  # at a pole
        return bool(axes[0]["name"].lower().startswith("northing"))
    return (first, second) == ("north", "east")


def _warnings(mapping: Mapping, mesh: Mesh) -> Iterator[str]:
    corners = mesh.targets[mesh.triangles]
    turns = np.sign(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    if turns.min() != turns.max():
        yield tr(
            "The fit folds the map over in places, so triangles overlap in the target. The way "
            "from target to source is ambiguous there."
        )
    crs = mapping.systems.target_crs
    if crs and is_geographic(crs) and np.abs(mesh.targets[:, 0]).max() > _half_turn(crs):
        yield tr("The file crosses the antimeridian, where its longitudes run on past 180°.")


def _table(key: str, rows: np.ndarray) -> str:
    return f'"{key}": ' + json.dumps(rows.tolist(), separators=(",", ":")).replace("],", "],\n")
