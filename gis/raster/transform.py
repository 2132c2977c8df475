"""Applying a fit to a raster file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import require_distinct, staged
from ...formats.rasters import describe_raster, open_raster
from ...job.crs.properties import crs_title
from ...job.geotransform import (
    Raster,
    as_input,
    geotransform_after,
    is_already_placed,
    require_level,
)
from ...job.mapping import Mapping
from ..notices import crs_notice
from ..progress import Progress, gdal_work
from .files import (
    GEOTIFF_OPTIONS,
    copy_pixels,
    placed,
    require_writable_size,
    small_cache,
    vrt_text,
)
from .grid import Grid, PixelMapping
from .resampling import method_for, resample
from .world_file import require_world_file_works, world_file_endings, write_world_file

_GEOTIFF_ENDINGS = (".tif", ".tiff")
_SIDE_FILES = (".aux.xml", ".ovr", ".msk")


@dataclass(frozen=True)
class RasterOptions:
    resample: bool = False
    method: str = "auto"  # one of RESAMPLING_METHODS
    cell_size: float | None = None  # in the units of the output's CRS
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
        self._source, self.output, self._options = _absolute(source), output, options
        raster = raster or describe_raster(self._source)
        require_level(mapping)
        self._pixels = PixelMapping(as_input(mapping, raster), mapping)
        self._ending = output.suffix.lower()
        self.is_world_file = self._ending in world_file_endings(Path(source))
        dataset = open_raster(self._source)
        self._require_suitable_output(dataset)
        if options.resample:
            self._method = method_for(dataset, raster.name, options.method)
            self._grid = Grid.around(self._pixels, options.cell_size)
        else:
            self._geotransform = geotransform_after(mapping, raster)
            if self._ending in _GEOTIFF_ENDINGS:
                require_writable_size(raster.name, raster.width, raster.height)
        self.crs = mapping.to_crs if options.resample else mapping.crs_after_matrix
        self.notices: list[str] = []
        self._note(*self._remarks(raster, dataset))

    @contextmanager
    def written(self, progress: Progress) -> Iterator[None]:
        """The output takes its place when the block ends, and only if that ends well."""
        with staged(self.output) as stand_in:
            with small_cache():
                self._write(stand_in, progress)
            progress.report(1)
            yield
            # Those of an earlier file would lend the new one their place, or their picture.
            sides = [f"{self.output.name}{ending}" for ending in _SIDE_FILES]
            stale = [name for name in sides if not stand_in.with_name(name).exists()]
        for name in stale:
            self.output.with_name(name).unlink(missing_ok=True)

    def _write(self, stand_in: Path, progress: Progress) -> None:
        failure = tr(
            "Cannot write {path}. Check the free space, and that the input is whole.",
            path=self.output,
        )
        if self.is_world_file:
            write_world_file(self._image, stand_in, self._geotransform, self.crs)
            return
        dataset = open_raster(self._source)
        if self._options.resample:
            plan = self._pixels, self._grid, self._method
            self._note(*resample(dataset, *plan, stand_in, failure, progress))
            return
        with gdal_work(failure, progress) as callback:
            vrt = placed(dataset, self._geotransform, self.crs)
            if self._ending in _GEOTIFF_ENDINGS:
                copy_pixels(vrt, stand_in, GEOTIFF_OPTIONS, callback)
            else:
                stand_in.write_bytes(vrt_text(vrt, self.output).encode())

    @property
    def _image(self) -> Path:
        """The raster that a world file belongs to by its name."""
        return self.output.with_suffix(Path(self._source).suffix)

    def _require_suitable_output(self, dataset: Any) -> None:
        if self._options.resample and self._ending not in _GEOTIFF_ENDINGS:
            raise CoordfitError(tr("A resampled raster is a GeoTIFF. End its name with .tif."))
        if self.is_world_file:
            replace = self._options.replace_world_file
            require_world_file_works(Path(self._source), self.output, replace)
        elif self._ending in (*_GEOTIFF_ENDINGS, ".vrt"):
            require_distinct(self.output, map(Path, dataset.GetFileList() or []))
        else:
            raise CoordfitError(
                tr(
                    "The ending of {path} names no raster output. Use .tif, .vrt, or {world} for "
                    "a world file.",
                    path=self.output,
                    world=world_file_endings(Path(self._source))[0],
                )
            )

    def _remarks(self, raster: Raster, dataset: Any) -> Iterator[str]:
        mapping, start = self._pixels.mapping, self._pixels.raster
        if start.geotransform != raster.geotransform and is_already_placed(mapping, raster):
            yield tr("It already lies where this fit puts it, so it was not moved again.")
        elif start.geotransform:
            reprojected = self._options.resample and self._pixels.reprojects
            yield crs_notice(start.crs, mapping.from_crs, reprojected)
        elif raster.geotransform and mapping.systems.source_space == "map":
            yield tr("The source points lie on it only as pixel positions, and were taken as such.")
        elif dataset.GetGCPCount():
            yield tr("Its own control points were passed over: its pixel positions were taken.")
        elif mapping.backwards or (mapping.from_crs and mapping.systems.source_space == "map"):
            yield tr("It has no geotransform, so its pixel positions were taken as they stand.")
        if self.crs != mapping.to_crs:
            yield tr(
                "It is in {crs}, where the fit was made. Resample it to have it in {target}.",
                crs=crs_title(self.crs),
                target=crs_title(mapping.to_crs),
            )
        if mapping.dimension == 3:
            yield tr("It was moved in plan only, at height 0. Its values are unchanged.")
        if self.is_world_file and not self._image.exists():
            yield tr("The world file acts only on a raster named {path}.", path=self._image)

    def _note(self, *texts: str) -> None:
        self.notices += [f"{self._pixels.raster.name}: {text}" for text in texts if text]


def _absolute(source: Path | str) -> str:
    """A VRT must find its source from any folder. Not every name that GDAL knows is a file's."""
    return str(Path(source).absolute() if Path(source).exists() else source)
