"""Writing a GeoTIFF: tiled, compressed, and with overviews.

Each step stops at GDAL's first error, as GDAL crashes if it goes on in a file that is cut short.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ....formats.files import require_room_after
from ....formats.rasters import tags_of
from ....job.crs.gdal_calls import gdal_errors
from ...progress import Progress, gdal_callback
from ..files import CACHE_BYTES, Stamp, text_of
from ..resampling.bands import (
    bands_of,
    copy_descriptions,
    data_type_of,
    has_classes,
    is_rgb,
    numpy_type,
    value_bands,
)
from ..resampling.picture import Picture, nodata_of
from ..resampling.warping import Warp

LAYOUT = ("TILED=YES", "BIGTIFF=IF_SAFER")
LOSSLESS = (*LAYOUT, "COMPRESS=DEFLATE", "NUM_THREADS=ALL_CPUS")
# Of colours, the differences between neighbours pack smaller even at twice the pace.
LOSSLESS_COLOURS = (*LOSSLESS, "PREDICTOR=2", "ZLEVEL=3")
JPEG_QUALITY = 85  # thin lines and small lettering suffer below it
_TILE = 256
_BEFORE_OVERVIEWS = 0.8  # of the time


def copy_geotiff(dataset: Any, path: Path, stamp: Stamp, progress: Progress) -> None:
    """With all its tags."""
    with _settings():
        output = None
        try:
            with gdal_errors():
                output = _copy_pixels(dataset, path, LOSSLESS, progress.first(_BEFORE_OVERVIEWS))
                stamp.record_on(output)
                output.FlushCache()
            _add_overviews(output, progress.rest(_BEFORE_OVERVIEWS))
        finally:
            del output


def needs_tiles(dataset: Any) -> bool:
    """Rows that do not fit in the cache would be decoded again for every block of the output."""
    size = dataset.RasterXSize * dataset.RasterYSize * dataset.RasterCount
    in_rows = dataset.GetRasterBand(1).GetBlockSize()[0] == dataset.RasterXSize
    return bool(in_rows and size * numpy_type(data_type_of(dataset)).itemsize > CACHE_BYTES * 0.8)


def in_tiles(picture: Picture, path: Path, progress: Progress) -> Picture:
    """Read from a working copy at `path`."""
    with _settings():
        _copy_pixels(picture.source, path, LAYOUT, progress)
    copy = gdal.Open(str(path))
    tiles = gdal.Translate("", copy, format="VRT")
    for band, nodata in zip(bands_of(tiles), nodata_of(picture.source)):
        if nodata is None:
            band.DeleteNoDataValue()
        else:
            band.SetNoDataValue(nodata)  # the copy has one for all bands
    return replace(picture, source=gdal.Open(text_of(tiles)))


def _copy_pixels(dataset: Any, path: Path, options: tuple[str, ...], progress: Progress) -> Any:
    return gdal.Translate(
        str(path),
        dataset,
        format="GTiff",
        outputType=data_type_of(dataset),
        creationOptions=list(options),
        callback=gdal_callback(progress),
    )


def write_geotiff(warp: Warp, path: Path, stamp: Stamp, as_jpeg: bool, progress: Progress) -> None:
    is_masked = as_jpeg or warp.picture.is_masked
    require_room_after(path)  # GDAL would crash on closing a JPEG whose header did not fit
    with _settings():
        output = _create(warp, path, as_jpeg, is_masked)
        try:
            with gdal_errors():
                stamp.put_on(output, warp.grid.geotransform)
                if is_masked:  # last: a tag that is set after it crashes GDAL's JPEG encoder
                    output.CreateMaskBand(gdal.GMF_PER_DATASET)
            bands = list(range(1, output.RasterCount + 1))
            for window, block in warp.blocks(progress.first(_BEFORE_OVERVIEWS)):
                with gdal_errors():
                    output.WriteRaster(*window, block.ReadRaster(band_list=bands))
                    if is_masked:
                        mask = output.GetRasterBand(1).GetMaskBand()
                        mask.WriteRaster(*window, _mask_of(block))
                    output.FlushCache()  # the cache is the source's
            _add_overviews(output, progress.rest(_BEFORE_OVERVIEWS))
        finally:
            del output  # an exception would keep it open, and Windows could not remove it


def _create(warp: Warp, path: Path, as_jpeg: bool, is_masked: bool) -> Any:
    picture, grid = warp.picture, warp.grid
    bands = value_bands(picture.source)
    model = "RGB" if is_rgb(bands) else "MINISBLACK" if picture.palette is None else "PALETTE"
    is_colour_scan = model == "RGB" and warp.data_type == gdal.GDT_Byte
    options = [*(LOSSLESS_COLOURS if is_colour_scan else LOSSLESS), f"PHOTOMETRIC={model}"]
    if as_jpeg:
        model = "YCBCR" if len(bands) == 3 else model
        options = [*LAYOUT, "COMPRESS=JPEG", f"JPEG_QUALITY={JPEG_QUALITY}", f"PHOTOMETRIC={model}"]
    with_alpha = picture.has_alpha and not is_masked
    size = grid.width, grid.height, len(bands) + with_alpha
    output = gdal.GetDriverByName("GTiff").Create(str(path), *size, warp.data_type, options)
    tags = tags_of(picture.source)
    output.SetMetadata({key: text for key, text in tags.items() if key != "NODATA_VALUES"})
    if with_alpha:
        output.GetRasterBand(output.RasterCount).SetColorInterpretation(gdal.GCI_AlphaBand)
    if picture.palette is not None:
        output.GetRasterBand(1).SetColorTable(picture.palette)
    for old, new in zip(bands, bands_of(output)):
        copy_descriptions(old, new)
        if model == "MINISBLACK" and old.GetColorInterpretation() > gdal.GCI_PaletteIndex:
            new.SetColorInterpretation(old.GetColorInterpretation())
    for band in bands_of(output) if picture.nodata is not None else ():
        band.SetNoDataValue(picture.nodata)
    return output


def _mask_of(block: Any) -> bytes:
    alpha = block.GetRasterBand(block.RasterCount).ReadRaster(buf_type=gdal.GDT_Byte)
    return ((np.frombuffer(alpha, np.uint8) >= 128) * np.uint8(255)).tobytes()


def _add_overviews(output: Any, progress: Progress) -> None:
    """Down to one that fits in a tile."""
    longest = max(output.RasterXSize, output.RasterYSize)
    factors = [2**power for power in range(1, 32) if longest / 2 ** (power - 1) > _TILE]
    # With NaN as nodata, GDAL 3.2 would break the file (OSGeo/gdal#3746).
    has_nan = np.isnan(output.GetRasterBand(1).GetNoDataValue() or 0)
    if factors and not (has_nan and int(gdal.VersionInfo()) < 3030000):
        method = "NEAREST" if has_classes(output) else "AVERAGE"
        output.BuildOverviews(method, factors, gdal_callback(progress))


@contextmanager
def _settings() -> Iterator[None]:
    """For this thread alone, where GDAL is new enough to offer that."""
    scope = "ThreadLocal" * hasattr(gdal, "SetThreadLocalConfigOption")
    get, put = (getattr(gdal, f"{verb}{scope}ConfigOption") for verb in ("Get", "Set"))
    wanted = {
        "GDAL_TIFF_INTERNAL_MASK": "YES",
        "GDAL_TIFF_OVR_BLOCKSIZE": str(_TILE),
        "JPEG_QUALITY_OVERVIEW": str(JPEG_QUALITY),
        "TIFF_USE_OVR": "NO",
        "USE_RRD": "NO",  # QGIS sets it for its own pyramids
    }
    before = {key: get(key, None) for key in wanted}
    try:
        for key, value in wanted.items():
            put(key, value)
        yield
    finally:
        for key, value in before.items():
            put(key, value)
