"""Pieces of PROJJSON. PROJ turns it into WKT, and so sees to the quoting of names."""

from __future__ import annotations

from typing import Any

from ...job.crs import proj


def epsg_named(name: str, code: int) -> dict[str, Any]:
    return {"name": name, "id": {"authority": "EPSG", "code": code}}


def unbound(crs: str) -> dict[str, Any]:
    definition = proj.definition(crs)
    return definition.get("source_crs", definition)
