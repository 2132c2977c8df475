"""What Coordfit needs to know of a CRS."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from . import proj

_UNIT_SYMBOLS = {"metre": "m", "meter": "m", "degree": "°", "foot": "ft", "US survey foot": "ftUS"}


def horizontal(crs: str) -> dict[str, Any]:
    """The PROJJSON of the CRS itself, without a vertical part or a bound datum shift."""
    definition = proj.definition(crs)
    while "source_crs" in definition or "components" in definition:
        definition = definition.get("source_crs") or definition["components"][0]
    return definition


def is_geographic(crs: str | None) -> bool:
    return crs is not None and horizontal(crs)["type"].endswith("GeographicCRS")


def is_geocentric(crs: str | None) -> bool:
    return crs is not None and horizontal(crs)["type"] == "GeodeticCRS"


def unit_symbol(crs: str | None) -> str:
    if crs is None:
        return ""
    unit = horizontal(crs)["coordinate_system"]["axis"][0].get("unit", "")
    name = unit if isinstance(unit, str) else unit["name"]
    return str(_UNIT_SYMBOLS.get(name, name))


def crs_title(crs: str | None) -> str:
    if crs is None:
        return tr("no CRS")
    crs, epoch = proj.split_epoch(crs)
    name = str(proj.definition(crs).get("name") or horizontal(crs)["name"])
    if name == "unknown":  # what PROJ calls all that a PROJ string defines
        name = proj.as_proj_string(crs).replace(" +no_defs", "") or name
    title = f"{name} ({crs})" if len(crs) < 24 else name
    return tr("{crs} at epoch {epoch}", crs=title, epoch=epoch) if epoch else title


def short_crs(crs: str) -> str:
    """The authority's code in place of a definition that carries one."""
    code = proj.definition(crs).get("id")
    if code and "source_crs" not in proj.definition(crs):
        with suppress(CoordfitError):
            short = f"{code['authority']}:{code['code']}"
            if horizontal(short)["type"] == horizontal(crs)["type"]:
                return proj.with_epoch(short, proj.epoch_of(crs))
    return crs


def projected_crs_for(crs: str, points: np.ndarray) -> str:
    """The UTM zone of points in degrees, on their own datum, so that no datum shift slips in."""
    if (np.abs(points[:, :2]) > (360, 90)).any():
        raise CoordfitError(
            tr(
                "The target's CRS, {crs}, is in degrees, but its coordinates are too large for "
                "that. Set the CRS that they are really in, or none.",
                crs=crs_title(crs),
            )
        )
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(points[:, 0])).sum()))
    zone, south = int((longitude + 180) // 6) % 60 + 1, points[:, 1].mean() < 0
    own = horizontal(crs)
    utm_code = f"EPSG:{(32700 if south else 32600) + zone}"
    if own["name"] in ("WGS 84", "WGS 84 (CRS84)"):
        return utm_code
    utm = proj.definition(utm_code)
    name = f"{own['name']} / {utm['conversion']['name']}"
    kept = {key: utm[key] for key in ("type", "conversion", "coordinate_system")}
    return proj.as_wkt(json.dumps({**kept, "name": name, "base_crs": own}))
