"""An SQL expression that transforms the column `geom`."""

from __future__ import annotations

import re

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs import proj
from .request import Exported, Request


def expression(request: Request) -> Exported:
    linear, mapping = request.linear, request.mapping
    if request.converts_to_geocentric:
        raise CoordfitError(
            tr(
                "ST_Affine cannot convert to geocentric coordinates, as this fit does. Export it "
                "as a PROJ pipeline (proj), or apply it with Coordfit."
            )
        )
    sql, working = "geom", mapping.systems.working_crs
    if working and mapping.backwards:
        sql = _reprojected(sql, mapping.from_crs, working)
    numbers = ", ".join(map(exact, (*linear.matrix.flat, *linear.translation)))
    sql = f"ST_Affine({sql}, {numbers})"
    if working and not mapping.backwards:
        sql = _reprojected(sql, working, mapping.to_crs)
    return Exported(f"ST_SetSRID({sql}, {_srid(mapping.to_crs)})")


def _reprojected(sql: str, source: str | None, target: str | None) -> str:
    if _srid(source) and _srid(target):
        return f"ST_Transform(ST_SetSRID({sql}, {_srid(source)}), {_srid(target)})"
    texts = (proj.as_proj_string(str(crs)).replace("'", "''") for crs in (source, target))
    return "ST_Transform({}, '{}', '{}')".format(sql, *texts)


def _srid(crs: str | None) -> int:
    """0, PostGIS's "unknown", for all but an EPSG code."""
    match = re.fullmatch(r"EPSG:([0-9]{1,6})", crs or "", re.IGNORECASE)
    return int(match[1]) if match else 0
