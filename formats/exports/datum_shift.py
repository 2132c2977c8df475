"""A datum transformation in the forms that know only small angles: +towgs84 and a bound CRS."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from ...core.digits import exact, significant
from ...core.errors import CoordfitError
from ...core.helmert import CONVENTIONS
from ...core.text import tr
from ...job.crs import proj
from ...job.crs.geocentric import from_geocentric
from ...job.crs.properties import crs_title, horizontal
from .pipelines import helmert_values, require_helmert
from .projjson import epsg_named, unbound
from .request import Exported, Request

_HARMLESS = 0.001  # m: no datum is defined more finely
_AS_GOOD_AS_WGS84 = 3.0  # m: what the realisations of WGS 84 and its kin differ by
_METHODS = {
    "position-vector": ("Position Vector transformation (geocentric domain)", 1033),
    "coordinate-frame": ("Coordinate Frame rotation (geocentric domain)", 1032),
}
_ARC_SECOND = {"type": "AngularUnit", "name": "arc-second", "conversion_factor": np.pi / 648000}
_PPM = {"type": "ScaleUnit", "name": "parts per million", "conversion_factor": 1e-6}
_PARAMETERS = (
    *((f"{axis}-axis translation", "metre") for axis in "XYZ"),
    *((f"{axis}-axis rotation", _ARC_SECOND) for axis in "XYZ"),
    ("Scale difference", _PPM),
)
_FIRST_PARAMETER_CODE = 8605


def towgs84(request: Request) -> Exported:
    """Towards the side that is as good as WGS 84, whichever direction is asked for."""
    ends = _ends(request)
    ways = (request.mapping, request.mapping.inverse())
    for mapping, end, points in zip(ways, ends[::-1], request.sides[::-1]):
        if _is_wgs84(end, points):
            values, error = _small_angles(Request(request.job, mapping, CONVENTIONS[0]))
            direction = tr(
                "These position-vector parameters belong to {own}. They lead from there to "
                "{other}, which is taken as WGS 84.",
                own=crs_title(mapping.from_crs),
                other=crs_title(end),
            )
            return Exported("+towgs84=" + ",".join(map(exact, values)), (direction, error))
    raise CoordfitError(
        tr(
            "+towgs84 leads to WGS 84, and neither {source} nor {target} is as good as that. "
            "Export a PROJ pipeline (proj) or WKT2 instead.",
            source=crs_title(ends[0]),
            target=crs_title(ends[1]),
        )
    )


def bound_crs(request: Request) -> Exported:
    """The CRS that the fit starts from, bound to the datum that it leads to."""
    start, end = _ends(request)
    values, error = _small_angles(request)
    parameters = [
        {**epsg_named(name, code), "value": value, "unit": unit}
        for code, ((name, unit), value) in enumerate(
            zip(_PARAMETERS, values), _FIRST_PARAMETER_CODE
        )
    ]
    # With its code, QGIS would take it for the plain CRS and pass over the shift.
    own = {key: value for key, value in unbound(start).items() if key not in ("id", "ids")}
    definition = {
        "type": "BoundCRS",
        "source_crs": {**own, "name": f"{own['name']} (Coordfit)"},
        "target_crs": _geodetic(end),
        "transformation": {
            "name": "Coordfit",
            "method": epsg_named(*_METHODS[request.convention]),
            "parameters": parameters,
        },
    }
    return Exported(proj.as_wkt(json.dumps(definition)), (error,))


def _ends(request: Request) -> tuple[str, str]:
    start, end = request.mapping.from_crs, request.mapping.to_crs
    if start is None or end is None or not request.mapping.systems.joins_datums:
        raise CoordfitError(
            tr(
                "This export is for a datum transformation. Give both sides their CRS and make "
                "the fit geocentric, or export a PROJ string (proj)."
            )
        )
    require_helmert(request)
    return start, end


def _geodetic(crs: str) -> dict[str, Any]:
    definition = horizontal(crs)
    while "base_crs" in definition:
        definition = definition["base_crs"]
    return {"type": "GeographicCRS", **definition}


def _is_wgs84(crs: str, points: np.ndarray) -> bool:
    """Whether it has that ellipsoid, and PROJ knows of no shift to speak of at the points."""
    base = _geodetic(crs)
    ellipsoid = (base.get("datum") or base["datum_ensemble"])["ellipsoid"]
    shape = ellipsoid.get("semi_major_axis"), round(ellipsoid.get("inverse_flattening", 0), 3)
    whole = proj.definition(crs)
    plain = json.dumps(whole.get("components", [whole])[0])  # a geoid is no datum shift
    shifted = proj.convert(from_geocentric(points[:1], plain), plain, "EPSG:4978")
    shift = float(np.linalg.norm(shifted - points[:1]))
    return shape == (6378137, 298.257) and shift < _AS_GOOD_AS_WGS84


def _small_angles(request: Request) -> tuple[list[float], str]:
    """The parameters, and a sentence on the error that the small-angle formula makes with them."""
    values, start = helmert_values(request), request.sides[0]
    angles = np.radians(values[3:6]) / 3600 * (1 if request.convention == CONVENTIONS[0] else -1)
    approximate = values[:3] + (1 + values[6] / 1e6) * (start + np.cross(angles, start))
    error = float(np.linalg.norm(approximate - request.linear(start), axis=1).max())
    rmse = request.job.fitted().fit.rmse
    figures = {"error": significant(error, 2, 6), "rmse": significant(rmse, 3, 6)}
    if error > max(rmse, _HARMLESS):
        raise CoordfitError(
            tr(
                "This form holds only for small angles: it would be up to {error} m off, more "
                "than the fit's RMSE of {rmse} m. Export a PROJ pipeline (proj), which is exact.",
                **figures,
            )
        )
    return values, tr(
        "This form uses the small-angle formula, which is up to {error} m off at the control "
        "points; the fit's RMSE is {rmse} m.",
        **figures,
    )
