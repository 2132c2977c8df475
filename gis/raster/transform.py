"""Applying a fit to a raster file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import require_distinct, scratch_beside, staged
from ...formats.rasters import describe_raster, open_raster, with_absolute_path
from ...formats.saved.record import Record
from ...job.geotransform import Geotransform, Raster, as_input, geotransform_after, require_level
from ...job.mapping import Mapping
from ...job.notices import Loss, about
from ..progress import Progress, gdal_work
from .files import Stamp, placed, remove_side_files, require_writable_size, small_cache
from .options import GEOTIFF, KMZ, VRT, WORLD_FILE, RasterOptions, kind_of
from .placing.grid import Grid, pixel_area
from .placing.pixels import PixelMapping
from .placing.reach import require_moderate_stretch, require_within_reach
from .placing.region import Region
from .placing.remarks import remarks_on
from .resampling.picture import Picture, fits_a_geotiff, require_photograph
from .resampling.warping import Warp, method_for
from .writers.geotiff import copy_geotiff, in_tiles, needs_tiles, write_geotiff
from .writers.kmz import KMZ_CRS, cell_in_degrees, require_a_place_on_earth, write_kmz
from .writers.vrt import write_vrt
from .writers.world_file import file_of, require_world_file_works, write_world_file

__all__ = ["RasterJob", "RasterOptions", "transform_raster"]


def transform_raster(
    source: Path, output: Path, mapping: Mapping, options: RasterOptions, progress: Progress
) -> list[str]:
    """The output's ending chooses a GeoTIFF, a KMZ, a VRT or a world file. Gives notices."""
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
        self.kind = kind_of(output, file_of(source))
        self.notices: list[str] = []
        require_level(mapping)
        options.require_to_suit(self.kind)
        dataset = open_raster(self._source)
        self._require_suitable_output(dataset)
        self._mapping, mapping = mapping, mapping.in_fit_crs() if options.in_fit_crs else mapping
        pixels = PixelMapping(as_input(mapping, raster), mapping, self._chosen_crs(mapping))
        self._region = Region.of(pixels)
        self._place = self._geotransform(pixels)
        if self._place is None:
            self.crs, self._method = pixels.crs, method_for(dataset, raster.name, options.method)
            self._grid = self._new_grid(pixels)
        else:
            self.crs, self._method = mapping.crs_after_matrix, "nearest"
            self._grid = Grid.within(self._region, self._place)
            if self.kind == GEOTIFF:
                require_writable_size(raster.name, self._grid.width, self._grid.height)
        self._note(*remarks_on(raster, dataset, pixels, self.crs))

    @property
    def is_world_file(self) -> bool:
        return self.kind == WORLD_FILE

    @contextmanager
    def written(self, progress: Progress) -> Iterator[Path]:
        """Gives a stand-in, which takes the output's place if the block ends well."""
        failure = tr(
            "Cannot write {path}. Check the free space, and that the input is whole.",
            path=self.output,
        )
        with staged(self.output) as stand_in:
            with scratch_beside(self.output) as work, small_cache(), gdal_work(failure, progress):
                self._write(stand_in, work, progress)
            progress.report(1)
            yield stand_in
            fresh = {file.name for file in stand_in.parent.iterdir()}
        remove_side_files(self.output, but=fresh)

    def _chosen_crs(self, mapping: Mapping) -> str | None:
        if self.kind != KMZ:
            return self._options.crs
        require_a_place_on_earth(self._raster.name, mapping.to_crs)
        return KMZ_CRS

    def _geotransform(self, pixels: PixelMapping) -> Geotransform | None:
        """What places the pixels as they are; None if they are to be resampled."""
        mapping, north_up = pixels.mapping, self._options.north_up and self.kind == GEOTIFF
        if self._options.asks_to_resample or self.kind == KMZ:
            return None
        try:
            place = geotransform_after(mapping, self._raster)
        except CoordfitError:
            if self.kind != GEOTIFF:
                raise
            text = tr("It was resampled, as its pixels do not keep their rows in the new place.")
            self._note("" if north_up else text)
            return None
        _, width, shear, _, other_shear, height = place
        is_upright = width > 0 > height and not (shear or other_shear)
        is_there = is_upright and mapping.crs_after_matrix == pixels.crs
        return place if is_there or not north_up else None

    def _new_grid(self, pixels: PixelMapping) -> Grid:
        """By default a cell has the area of a pixel."""
        region, size = self._region, self._options.cell_size
        require_within_reach(region, pixels)
        if self.kind == KMZ:
            cell = cell_in_degrees(region, pixels, size)
        else:
            cell = np.full(2, size or math.sqrt(pixel_area(region, pixels)))
        grid = Grid.around(region, pixels, cell)
        if size is None:
            require_moderate_stretch(grid, pixels)
        return grid

    def _write(self, stand_in: Path, work: Path, progress: Progress) -> None:
        record = Record.of(self._mapping, self.output, file_of(self._source))
        place, stamp = self._place, Stamp(self.crs, record.items)
        self._note(*record.notices)
        if place and self.is_world_file:
            self._write_world_file(stand_in, place, stamp)
            return
        dataset, as_jpeg = open_raster(self._source), self._options.as_jpeg
        if place and self.kind == VRT:
            self._note(*write_vrt(dataset, (stand_in, self.output), place, stamp, self._region))
            return
        if place and not (self._region.cutline or as_jpeg) and fits_a_geotiff(dataset):
            copy_geotiff(placed(dataset, place, stamp), stand_in, stamp, progress)
            return
        picture = Picture.in_colours(dataset) if self._is_photograph else Picture.of(dataset)
        if needs_tiles(dataset):
            picture = in_tiles(picture, work / "tiles.tif", progress.first(0.1))
            progress = progress.rest(0.1)
        warp = Warp(picture, self._grid, self._method, self._region.cutline)
        if self.kind == KMZ:
            self._note(*write_kmz(warp, stand_in, work, as_jpeg, progress))
            record.put_in_kmz(stand_in)
        else:
            write_geotiff(warp, stand_in, stamp, as_jpeg, progress)
        self._note(*warp.notices)

    @property
    def _is_photograph(self) -> bool:
        return self._options.as_jpeg or self.kind == KMZ

    def _write_world_file(self, stand_in: Path, place: Geotransform, stamp: Stamp) -> None:
        image = self.output.with_suffix(file_of(self._source).suffix)  # it belongs to by its name
        write_world_file(image, stand_in, place, stamp)
        if not image.exists():
            self._note(tr("The world file acts only on a raster named {path}.", path=image))
        if self._region.cutline:
            self._note(Loss(tr("A world file cannot crop. Write a VRT or a GeoTIFF for that.")))

    def _require_suitable_output(self, dataset: Any) -> None:
        if self.is_world_file:
            replaces = self._options.replace_world_file
            require_world_file_works(file_of(self._source), self.output, replaces)
        else:
            require_distinct(self.output, map(Path, dataset.GetFileList() or []))
        if self._is_photograph:
            require_photograph(dataset, self._raster.name)

    def _note(self, *texts: str) -> None:
        self.notices += about(self._raster.name, texts)
