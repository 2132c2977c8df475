"""The control points with their results, as tables that Coordfit also reads back."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...core.curved.transformation import mapped_where_possible
from ...core.digits import exact
from ...core.points.inputs import ControlPoints
from ...core.text import tr
from ...job.crs import proj
from ...job.job import Result
from ...job.statuses import statuses
from ..text.spreadsheet import as_text
from .request import Exported, Request


def table(request: Request) -> Exported:
    result, points = request.job.fitted().completed(), request.job.points
    order = slice(None, None, -1 if request.mapping.backwards else 1)
    residuals, tests = result.along_local_axes(_residuals(request)), result.point_tests
    local_axes = ("east", "north", "up") if request.mapping.systems.geocentric else "xyz"
    sigmas, warnings = _sigmas(result.fit.points)  # with the groups' factors
    columns = {
        "id": _ids(points),
        **_per_side("{side}_{axis}", request.sides),
        "role": points.roles,
        **({"group": [as_text(str(label)) for label in points.groups]} if points.groups else {}),
        **_per_side("{side}_sigma_{axis}", sigmas[order]),
        **{f"residual_{axis}": values for axis, values in zip(local_axes, residuals.T)},
        "residual": np.linalg.norm(residuals, axis=1),
        **({} if request.mapping.backwards else _misses(result)),
        "verdict": statuses(points, result),
        "p_value": tests.p_value,
        "redundancy": tests.redundancy,
        **_per_side("{side}_correction_{axis}", _corrections(result)[order]),
    }
    return Exported(_as_csv(columns), (*warnings, *_warnings(request)))


def georeferencer(request: Request) -> Exported:
    """QGIS passes over the last column, the id."""
    mapping, points, (start, end) = request.mapping, request.job.points, request.sides
    systems, warnings = mapping.systems, list(_warnings(request))
    result = request.job.fitted().completed()
    crs = mapping.crs_after_matrix
    residuals = _residuals(request)
    if systems.geocentric:
        own = systems.source_from_fit(points.source), systems.from_fit_crs(points.target)
        start, end = own[::-1] if mapping.backwards else own
        crs, residuals = mapping.to_crs, result.along_local_axes(residuals)
        warnings = []
    if points.dimension == 3:
        warnings.append(tr("A .points file has no heights. The CSV export keeps them."))
    if result.fit.points.precision.given or points.held.any() or "check" in points.roles:
        warnings.append(
            tr(
                "A .points file has no precision, and knows points only as on or off. The CSV "
                "export keeps more."
            )
        )
    columns = {
        **dict(zip(("mapX", "mapY"), end.T)),
        **dict(zip(("sourceX", "sourceY"), start.T)),
        "enable": result.fit.used.astype(int),
        **dict(zip(("dX", "dY"), residuals.T)),
        "residual": np.hypot(*residuals.T[:2]),
        "id": _ids(points),
    }
    heading = "" if crs is None else f"#CRS: {' '.join(proj.as_wkt(crs).splitlines())}\n"
    return Exported(heading + _as_csv(columns), tuple(warnings))


def _warnings(request: Request) -> tuple[str, ...]:
    local = tr(
        "The local distortion is not in this export: its residuals are those of the global fit."
    )
    return request.coordinates_warnings + ((local,) if request.mapping.is_local else ())


def _residuals(request: Request) -> np.ndarray:
    start, end = request.sides
    trend = request.mapping.trend.inverse() if request.mapping.backwards else request.mapping.trend
    return mapped_where_possible(trend, start) - end


def _misses(result: Result) -> dict[str, np.ndarray]:
    """On a bent map, these are what the verdict and the p-value are about."""
    if not result.is_bent:
        return {}
    x, y = result.residuals.T
    return {"local_residual_x": x, "local_residual_y": y, "local_residual": np.hypot(x, y)}


def _corrections(result: Result) -> tuple[np.ndarray, np.ndarray]:
    return result.fit.source_corrections, result.fit.target_corrections


def _sigmas(points: ControlPoints) -> tuple[list[np.ndarray], list[str]]:
    """Of both sides or of none; and what a table of them leaves out."""
    precision, (count, d) = points.precision, points.source.shape
    if not precision.given:
        return [], [tr("The table does not mark the held points.")] if points.held.any() else []
    given = [precision.source, precision.target] if precision.joint is None else [precision.joint]
    covariances = [np.zeros((1, d, d)) if each is None else each for each in given]
    variances = [np.einsum("...ii->...i", each).reshape(-1, d) for each in covariances]
    if precision.joint is not None:
        variances = np.split(variances[0], 2)
    sigmas = [
        np.sqrt(np.broadcast_to(each, (count, d))) * ~points.held[:, None] for each in variances
    ]
    correlated = any(np.triu(each, 1).any() for each in covariances)
    lost = tr("The table has standard deviations, but not their correlations.")
    return sigmas, [lost] if correlated else []


def _per_side(pattern: str, sides: Iterable[np.ndarray]) -> dict[str, np.ndarray]:
    return {
        pattern.format(side=side, axis=axis): values
        for side, array in zip(("source", "target"), sides)
        for axis, values in zip("xyz", array.T)
    }


def _ids(points: ControlPoints) -> list[str]:
    return [as_text(str(name)) for name in points.ids]


def _as_csv(columns: dict[str, Any]) -> str:
    return "\n".join(",".join(map(_cell, row)) for row in (columns, *zip(*columns.values())))


def _cell(value: Any) -> str:
    """Quoted also where it could pass for a comment, or for another separator."""
    if isinstance(value, float):
        return exact(value) if np.isfinite(value) else ""
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set('",;|#/') else text
