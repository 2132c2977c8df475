"""What Coordfit needs to know of a CRS."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from ...core.errors import CoordfitError
from ...core.text import tr
from . import proj

_UNIT_SYMBOLS = {"metre": "m", "meter": "m", "degree": "°", "foot": "ft", "US survey foot": "ftUS"}
_UNIT_SIZES = {"degree": math.pi / 180, "metre": 1.0}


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


def unit_size(crs: str) -> float:
    """Of the horizontal axes, in metres or radians."""
    return size_of(horizontal(crs)["coordinate_system"]["axis"][0].get("unit", "metre"))


def size_of(unit: Any) -> float:
    """Of a PROJJSON unit, in metres or radians."""
    return _UNIT_SIZES[unit] if isinstance(unit, str) else float(unit["conversion_factor"])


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
