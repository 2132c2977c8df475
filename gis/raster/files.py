"""What all raster outputs share."""

from __future__ import annotations

import threading
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.rasters import readable, tags_of
from ...formats.saved.record import DOMAIN
from ...job.crs.references import gdal_reference
from ...job.geotransform import Geotransform

MOST_CELLS, LONGEST_SIDE = 20_000_000_000, 1_000_000
CACHE_BYTES = 2**28
_SIDE_FILES = (".aux.xml", ".ovr", ".msk")

_cache_lock = threading.Lock()
_cache_sizes: list[int] = []  # as each of the running jobs found it


def require_writable_size(name: str, width: float, height: float) -> None:
    if not (max(width, height) <= LONGEST_SIDE and width * height <= MOST_CELLS):
        raise CoordfitError(
            tr(
                "{name} would get {width:,.0f} × {height:,.0f} cells. The limit is {most:,} in "
                "all and {side:,} on a side. Resample to larger cells, or write a VRT.",
                name=name,
                width=width,
                height=height,
                most=MOST_CELLS,
                side=LONGEST_SIDE,
            )
        )


def remove_side_files(path: Path, but: Container[str] = ()) -> None:
    """Those of an earlier file would lend the new one their place, or their picture."""
    for ending in _SIDE_FILES:
        if f"{path.name}{ending}" not in but:
            path.with_name(f"{path.name}{ending}").unlink(missing_ok=True)


@contextmanager
def small_cache() -> Iterator[None]:
    """GDAL's one block cache would grow with the raster, up to a twentieth of all memory."""
    with _cache_lock:
        _cache_sizes.append(gdal.GetCacheMax())
        gdal.SetCacheMax(min(_cache_sizes[-1], CACHE_BYTES))
    try:
        yield
    finally:
        with _cache_lock:
            gdal.SetCacheMax(_cache_sizes.pop())


@dataclass(frozen=True)
class Stamp:
    """What an output says of itself."""

    crs: str | None
    record: dict[str, str] = field(default_factory=dict)  # of the fit

    def put_on(self, dataset: Any, geotransform: Geotransform) -> None:
        dataset.SetGeoTransform(geotransform)
        if self.crs:
            dataset.SetSpatialRef(gdal_reference(self.crs))
        self.record_on(dataset)

    def record_on(self, dataset: Any) -> None:
        if self.record:
            dataset.SetMetadata(self.record, DOMAIN)


def placed(dataset: Any, geotransform: Geotransform, stamp: Stamp | None = None) -> Any:
    """A VRT in memory, with no other georeferencing. `dataset` must outlive it."""
    vrt = gdal.Translate("", dataset, options=["-of", "VRT", "-nogcp"])
    for domain in ("RPC", "GEOLOCATION"):
        if vrt.GetMetadata(domain):
            vrt.SetMetadata({}, domain)
    vrt.SetMetadata(tags_of(vrt))
    vrt.SetProjection("")
    (stamp or Stamp(None)).put_on(vrt, geotransform)
    return vrt


def text_of(vrt: Any) -> str:
    """GDAL opens this text as it would a file's name."""
    return readable(vrt.GetMetadata("xml:VRT")[0])


def text_for(vrt: Any, path: Path) -> str:
    """Its sources are named relative to `path` where they lie in or below that folder."""
    vrt.SetDescription(str(path.absolute()))
    try:
        return text_of(vrt)
    finally:
        vrt.SetDescription("")  # or GDAL would write it there on closing
