"""The vertical part of a CRS."""

from __future__ import annotations

import json
from typing import Any

from . import proj
from .properties import is_geocentric


def height_axis(crs: str) -> dict[str, Any] | None:
    """As PROJJSON; None if the CRS does not say what heights mean."""
    definition = proj.definition(crs)
    definition = definition.get("source_crs", definition)
    last = definition.get("components", [definition])[-1]
    axes = last.get("source_crs", last).get("coordinate_system", {}).get("axis", [])
    return next((axis for axis in axes if axis["direction"] in ("up", "down")), None)


def has_heights(crs: str | None) -> bool:
    return crs is not None and (is_geocentric(crs) or height_axis(crs) is not None)


def plan_crs(crs: str) -> str:
    """The horizontal part of a compound CRS, with its datum shift and epoch; any other as it is."""
    components = proj.definition(crs).get("components")
    if not components:
        return crs
    code = components[0].get("id")
    text = f"{code['authority']}:{code['code']}" if code else proj.as_wkt(json.dumps(components[0]))
    return proj.with_epoch(text, proj.epoch_of(crs))
