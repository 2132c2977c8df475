"""A CRS for the side that the fit starts from, so that QGIS reprojects it on the fly."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...core.transformation import AffineTransformation
from ...job.crs import proj
from ...job.crs.properties import crs_title, horizontal
from .datum_shift import bound_crs
from .projjson import epsg_named
from .request import Exported, Request

_PARAMETER_CODES = {"A0": 8623, "A1": 8624, "A2": 8625, "B0": 8639, "B1": 8640, "B2": 8641}
_EAST_NORTH = {
    "subtype": "Cartesian",
    "axis": [
        {"name": "Easting", "abbreviation": "E", "direction": "east", "unit": "metre"},
        {"name": "Northing", "abbreviation": "N", "direction": "north", "unit": "metre"},
    ],
}


def crs_definition(request: Request) -> Exported:
    if request.mapping.systems.joins_datums:
        return bound_crs(request)
    linear, mapping = request.linear, request.mapping
    base = mapping.crs_after_matrix
    if linear.dimension == 3:
        raise CoordfitError(
            tr("A CRS cannot hold a 3D matrix. Fit in 2D, or export a PROJ string (proj).")
        )
    if base is None or horizontal(base)["type"] != "ProjectedCRS":
        raise CoordfitError(
            tr(
                "The new CRS builds on a projected one, but this direction of the fit ends in "
                "{crs}. Give that side a projected CRS, or export a PROJ string (proj).",
                crs=crs_title(base),
            )
        )
    systems, centre = mapping.systems, request.sides[0].mean(axis=0)
    name = systems.target_name if mapping.backwards else systems.source_name
    text = proj.as_wkt(json.dumps(_derived(" ".join(name.split()), base, linear, centre)))
    _require_same_place(text, centre, base, linear(centre))
    return Exported(text, request.coordinates_warnings if mapping.backwards else ())


def _derived(
    name: str, base: str, linear: AffineTransformation, centre: np.ndarray
) -> dict[str, Any]:
    """WKT2 drops the axes of a base CRS, so the base is restated in east, north and metres."""
    own = horizontal(base)
    unit = own["coordinate_system"]["axis"][0]["unit"]
    metres = 1.0 if unit == "metre" else unit["conversion_factor"]
    matrix = _as_proj_rounds(linear.inverse().matrix / metres)
    shift = centre - matrix @ (linear(centre) * metres)
    parameters = [
        {**epsg_named(key, code), "value": value, "unit": "metre" if "0" in key else "unity"}
        for (key, code), value in zip(_PARAMETER_CODES.items(), np.c_[shift, matrix].flat)
    ]
    kept = {key: own[key] for key in ("type", "base_crs", "conversion")}
    for parameter in kept["conversion"].get(
        "parameters", []
    ):  # PROJ infers the axes' unit from them
        if isinstance(parameter["unit"], dict) and parameter["unit"]["type"] == "LinearUnit":
            parameter.update(
                value=parameter["value"] * parameter["unit"]["conversion_factor"], unit="metre"
            )
    # Under its own name, a newer PROJ would look the axes up and an older one would not.
    kept["name"] = f"{own['name']}, east and north in metres"
    derived = {
        "type": "DerivedProjectedCRS",
        "name": f"{name or 'Local'} (Coordfit)",
        "base_crs": {**kept, "coordinate_system": _EAST_NORTH},
        "conversion": {
            "name": "Coordfit",
            "method": epsg_named("Affine parametric transformation", 9624),
            "parameters": parameters,
        },
        "coordinate_system": _EAST_NORTH,
    }
    whole = proj.definition(base)
    return {**whole, "source_crs": derived} if whole["type"] == "BoundCRS" else derived


def _as_proj_rounds(matrix: np.ndarray) -> np.ndarray:
    """PROJ rounds what is within 1e-9 of a tenth: millimetres, unless the shift allows for it."""
    tenths = np.round(matrix, 1)
    return np.where(np.abs(matrix - tenths) < 1e-9, tenths, matrix)


def _require_same_place(derived: str, start: np.ndarray, base: str, end: np.ndarray) -> None:
    """PROJ misreads some bases, such as a polar one with the northing first."""
    geographic = json.dumps({"type": "GeographicCRS", **horizontal(base)["base_crs"]})
    for crs, tolerance in ((base, 0.01), (geographic, 1e-7)):
        found, meant = proj.convert(start[None], derived, crs), proj.convert(end[None], base, crs)
        if not np.allclose(found, meant, rtol=0, atol=tolerance):
            raise CoordfitError(
                tr(
                    "PROJ cannot derive a CRS from {crs}. Fit in a CRS whose axes point east and "
                    "north, or export a PROJ string (proj).",
                    crs=crs_title(base),
                )
            )
