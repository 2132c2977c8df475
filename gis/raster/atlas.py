"""Many sheets at once, each by its own fit, and one mosaic of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.files import require_distinct, staged
from ...job.crs.gdal_calls import gdal_refusals
from ...job.geotransform import Raster
from ...job.mapping import Mapping
from ...job.notices import Loss
from ..progress import Progress
from .files import remove_side_files
from .options import RasterOptions
from .transform import RasterJob
from .writers.mosaic import write_mosaic
from .writers.world_file import file_of

_FOR_FITTING = 0.05  # of the time


@dataclass(frozen=True)
class Sheet:
    name: str
    source: str
    raster: Raster
    mapping: Callable[[], Mapping]  # fitting can take seconds
    output: Path  # a GeoTIFF beside the mosaic


class Atlas:
    """A sheet whose fit cannot be applied is named and left out. Of the rest, all are written."""

    def __init__(self, sheets: Sequence[Sheet], mosaic: Path, options: RasterOptions) -> None:
        self._sheets, self.mosaic, self._options = sheets, mosaic, replace(options, north_up=True)
        self._jobs: list[RasterJob] = []
        self.crs: str | None = options.crs
        self.notices: list[str] = []
        for output in self.outputs:
            require_distinct(output, (file_of(sheet.source) for sheet in sheets))

    @property
    def outputs(self) -> list[Path]:
        return [self.mosaic, *(sheet.output for sheet in self._sheets)]

    @property
    def count(self) -> int:
        """Of the sheets that were written."""
        return len(self._jobs)

    def run(self, progress: Progress) -> None:
        """It writes all, or nothing."""
        self._plan(progress.first(_FOR_FITTING))
        progress = progress.rest(_FOR_FITTING)
        with staged(self.mosaic) as mosaic, ExitStack() as finished:
            stand_ins = [
                finished.enter_context(job.written(progress.part(index, self.count)))
                for index, job in enumerate(self._jobs)
            ]
            with gdal_refusals(tr("Cannot write {path}.", path=self.mosaic)):
                self.notices += write_mosaic(stand_ins, mosaic, self.crs)
        remove_side_files(self.mosaic)
        self.notices += [notice for job in self._jobs for notice in job.notices]

    def _plan(self, progress: Progress) -> None:
        for index, sheet in enumerate(self._sheets):
            progress.report(index / len(self._sheets))
            try:
                self._jobs.append(self._job_for(sheet))
            except CoordfitError as refusal:
                text = tr("{name} was left out. {reason}", name=sheet.name, reason=refusal)
                self.notices.append(Loss(text))
        if not self._jobs:
            raise CoordfitError(" ".join([tr("Nothing was written."), *self.notices[:3]]))

    def _job_for(self, sheet: Sheet) -> RasterJob:
        """Unless one was chosen, the first sheet's CRS is that of all."""
        mapping = sheet.mapping()
        crs = self.crs if self._jobs else self.crs or mapping.to_crs
        if (crs is None) != (mapping.to_crs is None):
            raise CoordfitError(
                tr("Some sheets have a target CRS and some have none. Give each fit its own.")
            )
        options, raster = replace(self._options, crs=crs), replace(sheet.raster, name=sheet.name)
        job = RasterJob(sheet.source, sheet.output, mapping, options, raster)
        self.crs = crs
        return job
