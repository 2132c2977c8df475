"""Apply all: the scans of a project's fits, in the same three steps as a `Batch`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from qgis.core import QgsCoordinateTransformContext, QgsMapLayer, QgsRasterLayer

from ..core.errors import CoordfitError
from ..core.text import tr
from ..formats.saved.record import recording
from ..job.fits import NamedFit
from ..job.job import Result
from ..job.mapping import Mapping
from ..job.notices import about, losses_first
from ..report.measures import Measures
from ..report.style import Style
from ..report.verdict import findings
from .crs import preferring
from .points.datasets import open_layer
from .progress import Progress
from .raster.atlas import Atlas, Sheet
from .raster.layers import ReplacedFiles, raster_layer, raster_of
from .raster.options import GEOTIFF, RasterOptions
from .raster.places import output_paths


def scan_of(fit: NamedFit) -> QgsRasterLayer:
    """Refuses a fit that makes no sheet."""
    if not len(fit.job.points):
        raise CoordfitError(tr("It has no points yet."))
    layer = None if fit.job.origin.scan is None else open_layer(fit.job.origin.scan)
    if not isinstance(layer, QgsRasterLayer):
        raise CoordfitError(tr("It has no scan."))
    return layer


class SheetBatch:
    """Each fit comes with its result, if that is known."""

    edits_layers = writes_world_files = False

    def __init__(
        self,
        fits: Sequence[tuple[NamedFit, Result | None]],
        mosaic: Path,
        options: RasterOptions,
        context: QgsCoordinateTransformContext,
    ) -> None:
        places = ((mosaic.parent, fit.title) for fit, _ in fits)
        self._context, sheets = context, []
        self._doubts: list[str] = []
        for (fit, result), output in zip(fits, output_paths(places, GEOTIFF)):
            scan, mapping = scan_of(fit), partial(self._mapping_of, fit, result)
            sheets.append(Sheet(fit.title, scan.source(), raster_of(scan), mapping, output))
        self._atlas = Atlas(sheets, mosaic, options)
        self._replaced = ReplacedFiles(self._atlas.outputs)
        self.replaces = self._replaced.paths

    def run(self, progress: Progress) -> None:
        self._atlas.run(progress)

    @property
    def notices(self) -> list[str]:
        return losses_first([*self._doubts, *self._atlas.notices])

    def layers(self) -> list[QgsMapLayer]:
        atlas = self._atlas
        self._replaced.give_way([atlas.mosaic])
        return [raster_layer(str(atlas.mosaic), atlas.mosaic.stem, atlas.crs)]

    def _mapping_of(self, fit: NamedFit, result: Result | None) -> Mapping:
        """Its gravest doubt is repeated, as the panel shows only one fit's."""
        result = result or fit.job.solve()
        gravest = findings(Measures(result, Style()))[0]
        if gravest.alarming:
            self._doubts += about(fit.title, [gravest.text])
        return preferring(recording(result), self._context)
