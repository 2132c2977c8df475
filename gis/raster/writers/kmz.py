"""Writing a KMZ: plain ground overlays in one document, with no links between them."""

from __future__ import annotations

import math
from html import escape
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from osgeo import gdal

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.geotransform import as_affine
from ...progress import Progress
from ..placing.grid import Grid, pixel_area
from ..placing.pixels import PixelMapping
from ..placing.region import Region
from ..resampling.pieces import Window
from ..resampling.warping import BLOCK, Warp
from .geotiff import JPEG_QUALITY

KMZ_CRS = "EPSG:4326"
_METRES_PER_DEGREE = 111_200
_TILE = "kml_image_L1_{row}_{column}"  # GDAL, and so QGIS, reads tiles of such names as one raster


def require_a_place_on_earth(name: str, crs: str | None) -> None:
    if crs is None:
        text = tr("A KMZ needs a place on the Earth, and the output of {name} has no CRS.")
        raise CoordfitError(f"{text.format(name=name)} {tr('Set the CRS, or write a GeoTIFF.')}")


def cell_in_degrees(region: Region, pixels: PixelMapping, metres: float | None) -> np.ndarray:
    """Square on the ground. By default it has the area of a pixel."""
    narrowing = math.cos(math.radians(np.median(pixels(region.nodes(5))[:, 1])))
    if metres is None:
        height = math.sqrt(pixel_area(region, pixels) * narrowing)
    else:
        height = metres / _METRES_PER_DEGREE
    return np.array([height / narrowing, height])


def write_kmz(warp: Warp, path: Path, work: Path, as_jpeg: bool, progress: Progress) -> list[str]:
    """`work` is a folder for the tiles. Gives notices."""
    grid, ending = warp.grid, ".jpg" if as_jpeg else ".png"
    windows = list(Window(0, 0, grid.width, grid.height).parts(BLOCK))
    with ZipFile(path, "w") as archive:
        # Programs take the first file for the document.
        archive.writestr("doc.kml", _document(path.stem, grid, windows, ending), ZIP_DEFLATED)
        for window, block in warp.blocks(progress):
            _write_tile(block, work / f"tile{ending}", as_jpeg)
            archive.write(work / f"tile{ending}", _name_of(window) + ending)
    return [tr("In a KMZ, JPEG has no transparency: all around the map is white.")] * as_jpeg


def _write_tile(block: Any, path: Path, as_jpeg: bool) -> None:
    colours = [1, 2, 3] if block.RasterCount == 4 else [1, 1, 1]
    if as_jpeg:
        options = [f"QUALITY={JPEG_QUALITY}"]
        gdal.Translate(str(path), block, format="JPEG", bandList=colours, creationOptions=options)
    else:
        gdal.Translate(str(path), block, format="PNG", bandList=[*colours, block.RasterCount])


def _name_of(window: Window) -> str:
    return _TILE.format(row=window.y // BLOCK, column=window.x // BLOCK)


def _document(title: str, grid: Grid, windows: list[Window], ending: str) -> str:
    overlays = [
        f"<GroundOverlay><Icon><href>{_name_of(window)}{ending}</href></Icon>"
        f"<LatLonBox>{_edges(grid, window)}</LatLonBox></GroundOverlay>"
        for window in windows
    ]
    whole = _edges(grid, Window(0, 0, grid.width, grid.height))
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2">',
        f"<Document><name>{escape(title)}</name>",
        "<Style><ListStyle><listItemType>checkHideChildren</listItemType></ListStyle></Style>",
        f"<Folder><name>{_name_of(windows[0])}</name>",
        f"<Region><LatLonAltBox>{whole}</LatLonAltBox></Region>",
        *overlays,
        "</Folder></Document></kml>",
    ]
    return "\n".join(lines)


def _edges(grid: Grid, window: Window) -> str:
    """Only a box across the antimeridian has a longitude beyond 180°, as KML asks."""
    x, y, width, height = window
    corners = as_affine(grid.geotransform)(np.array([(x, -y), (x + width, -y - height)]))
    corners[:, 0] -= 360 * math.floor((corners[0, 0] + 180) / 360)
    (west, north), (east, south) = corners.tolist()
    edges = {"north": north, "south": south, "east": east, "west": west}
    return "".join(f"<{side}>{value:.12f}</{side}>" for side, value in edges.items())
