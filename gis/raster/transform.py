"""Applying a fit to a raster file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import require_distinct, scratch_beside, staged
from ...formats.rasters import describe_raster, open_raster, with_absolute_path
from ...job.geotransform import Geotransform, Raster, as_input, geotransform_after, require_level
from ...job.mapping import Mapping
from ...job.notices import Loss, about
from ..progress import Progress, gdal_work
from .files import Stamp, placed, require_writable_size, small_cache
from .geotiff import copy_geotiff, in_tiles, needs_tiles, write_geotiff
from .grid import Grid, pixel_area, require_cell_size
from .picture import Picture, fits_a_geotiff
from .pixels import PixelMapping
from .region import Region
from .remarks import remarks_on
from .vrt import write_vrt
from .warping import Warp, method_for
from .world_file import file_of, require_world_file_works, world_file_endings, write_world_file

_GEOTIFF_ENDINGS = (".tif", ".tiff")
_SIDE_FILES = (".aux.xml", ".ovr", ".msk")


@dataclass(frozen=True)
class RasterOptions:
    resample: bool = False  # a GeoTIFF is resampled anyway if no geotransform can place it
    method: str = "auto"  # one of RESAMPLING_METHODS
    cell_size: float | None = None  # in the units of the output's CRS; it implies `resample`
    replace_world_file: bool = False


def transform_raster(
    source: Path, output: Path, mapping: Mapping, options: RasterOptions, progress: Progress
) -> list[str]:
    """The output's ending chooses a GeoTIFF, a VRT or a world file. Gives notices."""
    job = RasterJob(source, output, mapping, options)
    with job.written(progress):
        return job.notices


class RasterJob:
    """Refuses on being made whatever it can foresee. `raster` overrules what the file says."""

    def __init__(
        self,
        source: Path | str,
        output: Path,
        mapping: Mapping,
        options: RasterOptions,
        raster: Raster | None = None,
    ) -> None:
        self._source, self.output, self._options = with_absolute_path(source), output, options
        self._raster = raster = raster or describe_raster(self._source)
        self._ending = output.suffix.lower()
        self.is_world_file = self._ending in world_file_endings(file_of(source))
        self.notices: list[str] = []
        require_level(mapping)
        require_cell_size(options.cell_size)
        dataset = open_raster(self._source)
        self._require_suitable_output(dataset)
        pixels = PixelMapping(as_input(mapping, raster), mapping)
        self._region = Region.of(pixels)
        self._place = self._geotransform(mapping)
        if self._place is None:
            self.crs, self._method = pixels.crs, method_for(dataset, raster.name, options.method)
            self._grid = Grid.around(self._region, pixels, self._cell(pixels))
        else:
            self.crs, self._method = mapping.crs_after_matrix, "nearest"
            self._grid = Grid.within(self._region, self._place)
            if self._ending in _GEOTIFF_ENDINGS:
                require_writable_size(raster.name, self._grid.width, self._grid.height)
        self._stamp = Stamp(self.crs)
        self._note(*remarks_on(raster, dataset, pixels, self.crs))

    @contextmanager
    def written(self, progress: Progress) -> Iterator[None]:
        """The output takes its place when the block ends, and only if that ends well."""
        failure = tr(
            "Cannot write {path}. Check the free space, and that the input is whole.",
            path=self.output,
        )
        with staged(self.output) as stand_in:
            with scratch_beside(self.output) as work, small_cache(), gdal_work(failure, progress):
                self._write(stand_in, work, progress)
            progress.report(1)
            yield
            # Those of an earlier file would lend the new one their place, or their picture.
            sides = [f"{self.output.name}{ending}" for ending in _SIDE_FILES]
            stale = [name for name in sides if not stand_in.with_name(name).exists()]
        for name in stale:
            self.output.with_name(name).unlink(missing_ok=True)

    def _geotransform(self, mapping: Mapping) -> Geotransform | None:
        """What places the pixels as they are; None if they are to be resampled."""
        if self._asks_to_resample:
            return None
        try:
            return geotransform_after(mapping, self._raster)
        except CoordfitError:
            if self._ending not in _GEOTIFF_ENDINGS:
                raise
        self._note(tr("It was resampled, as its pixels do not keep their rows in the new place."))
        return None

    def _cell(self, pixels: PixelMapping) -> np.ndarray:
        """By default it has the area of a pixel."""
        return np.full(2, self._options.cell_size or math.sqrt(pixel_area(self._region, pixels)))

    @property
    def _asks_to_resample(self) -> bool:
        return self._options.resample or self._options.cell_size is not None

    def _write(self, stand_in: Path, work: Path, progress: Progress) -> None:
        place, stamp = self._place, self._stamp
        if place and self.is_world_file:
            self._write_world_file(stand_in, place)
            return
        dataset = open_raster(self._source)
        if place and self._ending == ".vrt":
            self._note(*write_vrt(dataset, (stand_in, self.output), place, stamp, self._region))
        elif place and self._region.cutline is None and fits_a_geotiff(dataset):
            copy_geotiff(placed(dataset, place, stamp), stand_in, progress)
        else:
            picture = Picture.of(dataset)
            if not place and needs_tiles(dataset):
                picture = in_tiles(picture, work / "tiles.tif", progress.first(0.1))
                progress = progress.rest(0.1)
            warp = Warp(picture, self._grid, self._method, self._region.cutline)
            write_geotiff(warp, stand_in, stamp, False, progress)
            self._note(*warp.notices)

    def _write_world_file(self, stand_in: Path, place: Geotransform) -> None:
        image = self.output.with_suffix(file_of(self._source).suffix)  # it belongs to by its name
        write_world_file(image, stand_in, place, self._stamp)
        if not image.exists():
            self._note(tr("The world file acts only on a raster named {path}.", path=image))
        if self._region.cutline:
            self._note(Loss(tr("A world file cannot crop. Write a VRT or a GeoTIFF for that.")))

    def _require_suitable_output(self, dataset: Any) -> None:
        source = file_of(self._source)
        if self._asks_to_resample and self._ending not in _GEOTIFF_ENDINGS:
            raise CoordfitError(tr("A resampled raster is a GeoTIFF. End its name with .tif."))
        if self.is_world_file:
            require_world_file_works(source, self.output, self._options.replace_world_file)
        elif self._ending in (*_GEOTIFF_ENDINGS, ".vrt"):
            require_distinct(self.output, map(Path, dataset.GetFileList() or []))
        else:
            raise CoordfitError(
                tr(
                    "The ending of {path} names no raster output. Use .tif, .vrt, or {world} for "
                    "a world file.",
                    path=self.output,
                    world=world_file_endings(source)[0],
                )
            )

    def _note(self, *texts: str) -> None:
        self.notices += about(self._raster.name, texts)
