from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.rasters import RESAMPLING_METHODS
from ..progress import Progress
from ..raster.layers import raster_of
from ..raster.transform import RasterJob, RasterOptions
from ..raster.world_file import world_file_of
from .base import Algorithm, Run, real


class TransformRaster(Algorithm):
    def name(self) -> str:
        return "transformraster"

    def displayName(self) -> str:
        return tr("Transform a raster")

    def shortHelpString(self) -> str:
        return "\n".join(
            [
                tr(
                    "Applies a saved fit to a raster. By default its pixels stay as they are, and "
                    "only its place changes: end the output in .tif for a GeoTIFF, or in .vrt for "
                    "a small file that refers to the input."
                ),
                tr(
                    "<b>Resample</b> makes a north-up GeoTIFF with transparent corners. Local "
                    "distortion and geocentric fits need it. The method 'auto' is nearest for a "
                    "palette, and else bilinear."
                ),
                tr(
                    "<b>World file only</b> writes it beside the input, with the CRS, in place of "
                    "the output."
                ),
            ]
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterRasterLayer("INPUT", tr("Input raster")))
        self.addParameter(QgsProcessingParameterFile("FIT", tr("Saved fit"), extension="json"))
        self.add_switch("INVERSE", tr("Inverse: from target to source"))
        self.add_switch("RESAMPLE", tr("Resample to a north-up grid"))
        self.addParameter(
            QgsProcessingParameterEnum(
                "METHOD", tr("Resampling method"), RESAMPLING_METHODS, False, 0, True
            )
        )
        self.addParameter(real("CELL_SIZE", tr("Cell size when resampling (default: a pixel's)")))
        self.add_switch("WORLD_FILE", tr("World file only"))
        self.add_switch("REPLACE_WORLD_FILE", tr("Replace an existing world file"))
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", tr("Transformed")))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """On the main thread, where a layer may be touched."""
        layer = self.parameterAsRasterLayer(parameters, "INPUT", context)
        try:
            if layer is None:
                raise CoordfitError(self.invalidRasterError(parameters, "INPUT"))
            self._source, self._raster = layer.source(), raster_of(layer)
        except CoordfitError as refusal:
            raise QgsProcessingException(str(refusal)) from None
        return True

    def process(self, run: Run) -> dict[str, Any]:
        options = RasterOptions(
            run.value("Boolean", "RESAMPLE"),
            RESAMPLING_METHODS[run.value("Enum", "METHOD")],
            run.number("CELL_SIZE"),
            run.value("Boolean", "REPLACE_WORLD_FILE"),
        )
        if run.value("Boolean", "WORLD_FILE"):
            output = world_file_of(Path(self._source))
        else:
            output = Path(run.value("OutputLayer", "OUTPUT"))
        job = RasterJob(self._source, output, run.mapping(), options, self._raster)
        with job.written(Progress(run.feedback)):
            for notice in job.notices:
                run.feedback.pushWarning(notice)
        return {"OUTPUT": self._source if job.is_world_file else str(output)}
