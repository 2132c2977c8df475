"""What can be chosen about a raster output, and which choices go together."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

from ...core.errors import CoordfitError
from ...core.text import tr
from .writers.world_file import world_file_endings

GEOTIFF, VRT, KMZ, WORLD_FILE = ".tif", ".vrt", ".kmz", "world"


@dataclass(frozen=True)
class RasterOptions:
    resample: bool = False  # a GeoTIFF is resampled anyway if no geotransform can place it
    method: str = "auto"  # one of RESAMPLING_METHODS
    cell_size: float | None = None  # in the output's units, for a KMZ metres; implies `resample`
    replace_world_file: bool = False
    compression: str = "lossless"  # one of COMPRESSIONS
    north_up: bool = False  # resample unless the pixels lie so already, in the output's CRS
    in_fit_crs: bool = False  # that the fit was made in, and not the target's
    crs: str | None = None  # in place of either

    @property
    def asks_to_resample(self) -> bool:
        return self.resample or self.cell_size is not None

    @property
    def as_jpeg(self) -> bool:
        return self.compression == "jpeg"

    def require_to_suit(self, kind: str) -> None:
        if self.cell_size is not None and not 0 < self.cell_size < math.inf:
            raise CoordfitError(tr("The cell size must be a number above 0."))
        if kind in (VRT, WORLD_FILE) and self.asks_to_resample:
            raise CoordfitError(tr("A resampled raster is a GeoTIFF. End its name with .tif."))
        if kind in (VRT, WORLD_FILE) and self.as_jpeg:
            raise CoordfitError(
                tr("A VRT or a world file holds no pixels to compress. Write a .tif or a .kmz.")
            )


def kind_of(output: Path, source: Path) -> str:
    ending = output.suffix.lower()
    if ending in world_file_endings(source):
        return WORLD_FILE
    if ending in (GEOTIFF, ".tiff", VRT, KMZ):
        return ending[:4]
    raise CoordfitError(
        tr(
            "The ending of {path} names no raster output. Use .tif, .kmz, .vrt, or {world} for a "
            "world file.",
            path=output,
            world=world_file_endings(source)[0],
        )
    )
