"""Writing a raster's pixels as they are, in another place; and what all raster outputs share."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs import proj
from ...job.geotransform import Geotransform

MOST_CELLS, LONGEST_SIDE = 20_000_000_000, 1_000_000
CACHE_BYTES = 2**28
GEOTIFF_OPTIONS = ("TILED=YES", "COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER", "NUM_THREADS=ALL_CPUS")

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


def bands_of(dataset: Any) -> list[Any]:
    return [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]


def data_type_of(dataset: Any) -> int:
    """A GeoTIFF has one type for all bands."""
    return int(reduce(gdal.DataTypeUnion, [band.DataType for band in bands_of(dataset)]))


def placed(dataset: Any, geotransform: Geotransform, crs: str | None) -> Any:
    """A VRT in memory, with no other georeferencing. `dataset` must outlive it."""
    vrt = gdal.Translate("", dataset, options=["-of", "VRT", "-nogcp"])
    for domain in ("RPC", "GEOLOCATION"):
        if vrt.GetMetadata(domain):
            vrt.SetMetadata({}, domain)
    vrt.SetGeoTransform(geotransform)
    vrt.SetProjection(proj.as_wkt(crs) if crs else "")
    return vrt


def vrt_text(vrt: Any, path: Path) -> str:
    """Its sources are named relative to `path` where they lie in or below that folder."""
    vrt.SetDescription(str(path.absolute()))
    try:
        return str(vrt.GetMetadata("xml:VRT")[0])
    finally:
        vrt.SetDescription("")  # or GDAL would write it there on closing


def copy_pixels(dataset: Any, path: Path, options: tuple[str, ...], callback: Any) -> None:
    gdal.Translate(
        str(path),
        dataset,
        format="GTiff",
        outputType=data_type_of(dataset),
        creationOptions=list(options),
        callback=callback,
    )
