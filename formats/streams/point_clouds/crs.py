"""The CRS of a LAS file: WKT from version 1.4 on, and GeoTIFF keys before."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs import proj
from ....job.crs.properties import crs_title, short_crs
from ....job.mapping import Mapping
from ....job.notices import Loss
from ....job.route import Route
from .cloud import Cloud
from .geo_keys import crs_of_keys, keys_for

_PROJECTION = "LASF_Projection"
CRS_USERS = (_PROJECTION, "liblas")
_WKT = 2112


def route_of(cloud: Cloud, mapping: Mapping) -> tuple[Route, list[str]]:
    """With what the user must know of it."""
    try:
        crs = _declared_crs(cloud)
    except CoordfitError as error:
        text = tr("Its CRS cannot be read, so its coordinates were taken as they stand.")
        return Route(mapping, None, cloud.path.name), [Loss(f"{text} {error}")]
    route = Route(mapping, crs, cloud.path.name)
    return route, route.notices(with_heights=True)


def _declared_crs(cloud: Cloud) -> str | None:
    records = cloud.contents(_PROJECTION)
    wkt = _wkt_in(records)
    if wkt:
        with suppress(CoordfitError):
            return _known(wkt)
    return crs_of_keys(records) or _known(wkt or _wkt_in(cloud.contents("liblas")))


def _wkt_in(records: dict[int, bytes]) -> str:
    return records.get(_WKT, b"").split(b"\0")[0].decode("utf-8", "replace").strip("'\" \r\n")


def _known(wkt: str) -> str | None:
    """A scanner's own system is as good as none: nothing leads from there to another."""
    return wkt if wkt and proj.definition(wkt)["type"] != "EngineeringCRS" else None


def state_crs(laspy: Any, header: Any, crs: str | None) -> list[str]:
    """In a header that has none. Returns what the user must know."""
    if crs is None:
        return []
    notices: list[str] = []
    crs, epoch = proj.split_epoch(crs)
    if epoch:
        notices.append(Loss(tr("LAS cannot hold the CRS's epoch, {epoch}.", epoch=epoch)))
    if proj.are_same(short_crs(crs), crs):
        crs = short_crs(crs)  # which knows the codes of its parts
    takes_wkt = header.global_encoding.wkt = header.version.minor >= 4
    wkt1, keys = proj.as_wkt1(crs), None if takes_wkt else keys_for(crs)
    records = keys or {_WKT: (wkt1 or proj.as_wkt(crs)).encode() + b"\0"}
    for number, content in records.items():
        header.vlrs.append(laspy.VLR(_PROJECTION, number, "Coordinate system", content))
    if not (wkt1 if takes_wkt else keys):
        text = tr(
            "LAS {version} has no standard way to state {crs}. It is written as {form}, which "
            "some programs do not read there.",
            version=header.version,
            crs=crs_title(crs),
            form="WKT" if wkt1 else "WKT2",
        )
        notices.append(text)
    return notices
