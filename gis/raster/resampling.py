"""Resampling a raster to a north-up GeoTIFF with GDAL's warper."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...core.errors import CoordfitError
from ...core.text import listing, tr
from ...formats.rasters import RESAMPLING_METHODS
from ...job.crs import proj
from ...job.geotransform import PIXEL_POSITIONS, geotransform_after
from ..progress import Progress, gdal_work
from .files import CACHE_BYTES, GEOTIFF_OPTIONS, bands_of, copy_pixels, data_type_of, placed
from .grid import Grid, PixelMapping
from .lattice import TOLERANCE, Lattice

_FOR_CLASSES = ("nearest", "mode")
_RGB = [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand]


def method_for(dataset: Any, name: str, wanted: str) -> str:
    if wanted not in RESAMPLING_METHODS:
        raise CoordfitError(
            tr(
                "There is no resampling method {name!r}. There are {known}.",
                name=wanted,
                known=listing(RESAMPLING_METHODS),
            )
        )
    band = dataset.GetRasterBand(1)
    has_classes = band.GetColorTable() is not None or band.GetCategoryNames()
    if wanted == "auto":
        return "nearest" if has_classes else "bilinear"
    if has_classes and wanted not in _FOR_CLASSES:
        raise CoordfitError(
            tr(
                "{name} has a palette or classes, whose numbers {method} would mix into other "
                "ones. Resample with nearest or mode.",
                name=name,
                method=wanted,
            )
        )
    return wanted


def resample(
    dataset: Any,
    pixels: PixelMapping,
    grid: Grid,
    method: str,
    path: Path,
    failure: str,
    progress: Progress,
) -> list[str]:
    """Gives notices. Working files come and go beside `path`."""
    lattice = None if pixels.is_affine else Lattice.over(grid, pixels, progress)
    tiles_file, lattice_file = (path.with_name(f"{path.name}.{n}") for n in ("tiles", "lattice"))
    pixel_size = np.linalg.norm(pixels.central_pixel(), axis=1) / grid.cell_size
    # Left to itself, GDAL takes a rotation for a reduction, and blurs.
    options = [f"XSCALE={pixel_size[0]:.6g}", f"YSCALE={pixel_size[1]:.6g}"]
    options += ["NUM_THREADS=ALL_CPUS", "OPTIMIZE_SIZE=YES", "SKIP_NOSOURCE=YES"]
    with gdal_work(failure, progress) as callback:
        tiles = source = output = None
        try:
            share = 0.1 * _needs_tiles(dataset)
            if share:
                tiling = ("TILED=YES", "BIGTIFF=IF_SAFER")
                copy_pixels(dataset, tiles_file, tiling, lambda done, *_: callback(share * done))
                tiles = gdal.Open(str(tiles_file))
            output = _create_like(dataset, grid, path)
            if lattice is None:
                place, way = geotransform_after(pixels.mapping, pixels.raster), "GEOTRANSFORM"
                output.SetGeoTransform(grid.geotransform)
            else:
                # Geolocation on the output's side is only interpolated, never inverted.
                place, way = PIXEL_POSITIONS, "GEOLOC_ARRAY"
                output.SetMetadata(_geolocation(lattice, lattice_file), "GEOLOCATION")
                options += ["SAMPLE_GRID=YES", "SAMPLE_STEPS=101", "SOURCE_EXTRA=16"]
            source = placed(tiles or dataset, place, None)
            has_nodata = output.GetRasterBand(1).GetNoDataValue() is not None
            gdal.Warp(
                output,
                source,
                options=["-ovr", "NONE", "-r", "near" if method == "nearest" else method],
                errorThreshold=0.125 if lattice is None else 0,
                transformerOptions=["SRC_METHOD=GEOTRANSFORM", f"DST_METHOD={way}"],
                warpOptions=[*options, f"INIT_DEST={'NO_DATA' if has_nodata else 0}"],
                callback=lambda done, *_: callback(share + (1 - share) * done),
            )
            output.SetMetadata({}, "GEOLOCATION")
            output.SetGeoTransform(grid.geotransform)
            if pixels.mapping.to_crs:
                output.SetProjection(proj.as_wkt(pixels.mapping.to_crs))
        finally:
            del output, source, tiles  # closes them, which is when a full disk may show
    for file in path.parent.iterdir():
        if file.name.startswith((tiles_file.name, lattice_file.name)):
            file.unlink()
    if lattice is None or lattice.error <= TOLERANCE:
        return []
    text = tr("The distortion is so rough that pixels may be up to {error:.1f} pixels off.")
    return [text.format(error=lattice.error)]


def _needs_tiles(dataset: Any) -> bool:
    """Rows that do not fit in the cache would be decoded again for every piece of the output."""
    size = dataset.RasterXSize * dataset.RasterYSize * dataset.RasterCount
    in_rows = dataset.GetRasterBand(1).GetBlockSize()[0] == dataset.RasterXSize
    return bool(in_rows and size * gdal.GetDataTypeSize(data_type_of(dataset)) / 8 > CACHE_BYTES)


def _create_like(dataset: Any, grid: Grid, path: Path) -> Any:
    """Empty cells get the source's nodata value, or NaN where that exists, or an alpha band."""
    bands, data_type = bands_of(dataset), data_type_of(dataset)
    colours = [band.GetColorInterpretation() for band in bands]
    nodata = bands[0].GetNoDataValue()
    if nodata is None and colours[-1] != gdal.GCI_AlphaBand:
        if data_type in (gdal.GDT_Float32, gdal.GDT_Float64):
            nodata = math.nan
        else:
            colours.append(gdal.GCI_AlphaBand)
    palette = bands[0].GetColorTable()
    model = "RGB" if colours[:3] == _RGB else "MINISBLACK" if palette is None else "PALETTE"
    output = gdal.GetDriverByName("GTiff").Create(
        str(path),
        grid.width,
        grid.height,
        len(colours),
        data_type,
        [*GEOTIFF_OPTIONS, f"PHOTOMETRIC={model}"],
    )
    output.SetMetadata(dataset.GetMetadata())
    for band, colour in zip(bands_of(output), colours):
        band.SetColorInterpretation(colour)
        if nodata is not None:
            band.SetNoDataValue(nodata)
    for old, new in zip(bands, bands_of(output)):
        for what in ("ColorTable", "CategoryNames", "Description", "UnitType", "Scale", "Offset"):
            if value := getattr(old, f"Get{what}")():
                getattr(new, f"Set{what}")(value)
        if (table := old.GetDefaultRAT()) is not None:
            new.SetDefaultRAT(table)
        new.SetMetadata({k: v for k, v in old.GetMetadata().items() if "STATISTICS_" not in k})
    return output


def _geolocation(lattice: Lattice, path: Path) -> dict[str, str]:
    rows, columns, _ = lattice.positions.shape
    arrays = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, 2, gdal.GDT_Float64)
    arrays.WriteRaster(0, 0, columns, rows, lattice.positions.transpose(2, 0, 1).tobytes())
    return {
        "X_DATASET": str(path),
        "X_BAND": "1",
        "Y_DATASET": str(path),
        "Y_BAND": "2",
        "PIXEL_OFFSET": "0",
        "LINE_OFFSET": "0",
        "PIXEL_STEP": str(lattice.step),
        "LINE_STEP": str(lattice.step),
    }
