"""Outputs that only refer to the input's pixels: the VRT, and the preview."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.errors import CoordfitError
from ....core.text import tr
from ....formats.files import write_text
from ....formats.rasters import open_raster
from ....job.crs.gdal_calls import gdal_refusals
from ....job.geotransform import (
    Geotransform,
    Raster,
    as_input,
    geotransform_after,
    require_level,
)
from ....job.mapping import Mapping
from ..files import Stamp, placed, text_for, text_of
from ..placing.grid import pixel_area
from ..placing.pixels import PixelMapping
from ..placing.reach import part_within_reach
from ..placing.region import Region, densified
from ..resampling.picture import Picture, common_nodata

_NODES = 15  # along a side of a preview that bends
_LONGEST_PREVIEW = 4  # times the raster's diagonal
_AS_THEY_LIE = ["-to", "SRC_METHOD=NO_GEOTRANSFORM", "-to", "DST_METHOD=NO_GEOTRANSFORM"]


def write_vrt(
    dataset: Any, paths: tuple[Path, Path], place: Geotransform, stamp: Stamp, region: Region
) -> list[str]:
    """`paths` are where it is written now, and where it will lie. Gives notices."""
    if region.cutline is None:
        paths[0].write_bytes(text_for(placed(dataset, place, stamp), paths[1]).encode())
        return []
    picture = Picture.of(dataset)
    is_expanded = picture.source.RasterCount != dataset.RasterCount
    source = text_of(picture.source) if is_expanded else dataset
    vrt = _warped(source, picture, region, _AS_THEY_LIE)
    if picture.palette is not None:
        vrt.GetRasterBand(1).SetColorTable(picture.palette)
    vrt.SetProjection("")
    stamp.put_on(vrt, place)
    paths[0].write_bytes(text_for(vrt, paths[1]).encode())
    return list(picture.notices)


def write_preview(source: str, raster: Raster, mapping: Mapping, path: Path) -> str | None:
    """Quick, and for QGIS only, which draws it in the source's style. Gives its CRS."""
    require_level(mapping)
    # Where the fit was made, a sheet is in one piece, and QGIS reprojects it from there.
    dataset, mapping = open_raster(source), mapping.in_fit_crs()
    pixels = PixelMapping(as_input(mapping, raster), mapping)
    region = part_within_reach(Region.of(pixels), pixels)
    with gdal_refusals(tr("Cannot write {path}.", path=path)):
        try:
            inner, options = placed(dataset, geotransform_after(mapping, raster)), []
        except CoordfitError:  # no geotransform can do it
            inner, options = _pinned(dataset, pixels, region), ["-tps"]
        options += _extent(pixels, region)
        picture = Picture(inner, common_nodata(dataset), fill=0)
        write_text(path, text_of(_warped(text_of(inner), picture, region, options)))
    return mapping.to_crs


def _warped(source: Any, picture: Picture, region: Region, options: list[str]) -> Any:
    options = [*options, *picture.warp_options, "-of", "VRT", "-wo", "DST_ALPHA_MAX=255"]
    options += ["-wo", f"CUTLINE={region.cutline}"] if region.cutline else []
    vrt = gdal.Warp("", source, options=gdal.WarpOptions(options=options))
    vrt.SetMetadataItem("NODATA_VALUES", None)
    return vrt


def _extent(pixels: PixelMapping, region: Region) -> list[str]:
    """GDAL's own would take in the collar."""
    points = pixels(
        np.vstack([densified(ring)[::16] for ring in region.outlines] + region.outlines)
    )
    least, greatest = points.min(axis=0), points.max(axis=0)
    diagonal = np.linalg.norm(greatest - least)
    cell = max(
        np.sqrt(pixel_area(region, pixels)),
        diagonal / (_LONGEST_PREVIEW * np.linalg.norm(pixels.raster.corners[2])),
    )
    size = np.maximum(np.round((greatest - least) / cell), 1).astype(int)
    return ["-te", *map(repr, [*least.tolist(), *greatest.tolist()]), "-ts", *map(str, size)]


def _pinned(dataset: Any, pixels: PixelMapping, region: Region) -> Any:
    """With enough control points for a spline to follow the mapping."""
    edges = [densified(ring) for ring in region.outlines]
    edge = np.vstack(edges)[:: sum(map(len, edges)) // (4 * _NODES)]
    nodes = np.unique(np.vstack([region.nodes(_NODES - 2), edge]), axis=0)
    points = [
        gdal.GCP(x, y, 0, column, -row)
        for (x, y), (column, row) in zip(pixels(nodes).tolist(), nodes.tolist())
    ]
    return gdal.Translate("", dataset, format="VRT", GCPs=points)
