from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.rasters import COMPRESSIONS, RESAMPLING_METHODS
from ..crs import preferring
from ..progress import Progress
from ..raster.layers import OpenLayers, crop_of_features, raster_of
from ..raster.options import RasterOptions
from ..raster.placing.crops import in_source_crs
from ..raster.transform import RasterJob
from ..raster.writers.world_file import file_of, world_file_of
from .base import Algorithm, Run
from .parameters import choice, real, switch


class _Destination(QgsProcessingParameterRasterDestination):
    """Processing would offer every format of GDAL's, and refuse a KMZ."""

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff", "vrt", "kmz"]


class TransformRaster(Algorithm):
    _open_layers: OpenLayers | None = None
    _done: RasterJob | None = None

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
                    "a small file that refers to the input. A .kmz is for phones and Google Earth."
                ),
                tr(
                    "<b>Resample</b> makes a north-up GeoTIFF with transparent corners. It turns "
                    "itself on for a fit that bends, and with a cell size. The method 'auto' is "
                    "nearest for a palette, and else bilinear."
                ),
                tr(
                    "<b>Crop</b> takes the place of the fit's own. Its polygons are in the "
                    "coordinates of the source points: for a plain scan, column and minus row."
                ),
                tr(
                    "<b>World file only</b> writes it beside the input, with the CRS, in place of "
                    "the output."
                ),
            ]
        )

    def initAlgorithm(self, _configuration: Any = None) -> None:
        self.add(
            QgsProcessingParameterRasterLayer("INPUT", tr("Input raster")),
            QgsProcessingParameterFile("FIT", tr("Saved fit"), extension="json"),
            switch("INVERSE", tr("Inverse: from target to source")),
            switch("RESAMPLE", tr("Resample to a north-up grid")),
            choice("METHOD", tr("Resampling method"), RESAMPLING_METHODS),
            real("CELL_SIZE", tr("Cell size when resampling (default: a pixel's)")),
            switch("WORLD_FILE", tr("World file only")),
            switch("REPLACE_WORLD_FILE", tr("Replace an existing world file")),
            QgsProcessingParameterFeatureSource(
                "CROP", tr("Crop to these polygons"), optional=True
            ),
            choice("COMPRESSION", tr("Compression"), COMPRESSIONS),
            switch("IN_FIT_CRS", tr("In the CRS that the fit was made in")),
            _Destination("OUTPUT", tr("Transformed")),
        )

    def prepare_run(self, run: Run) -> None:
        layer = run.value("RasterLayer", "INPUT")
        if layer is None:
            raise CoordfitError(self.invalidRasterError(run.parameters, "INPUT"))
        self._source, self._raster = layer.source(), raster_of(layer)
        self._open_layers = OpenLayers(layer) if run.value("Boolean", "WORLD_FILE") else None
        self._crop = None
        if run.parameters.get("CROP"):
            polygons = run.features("CROP")
            self._crop = crop_of_features(polygons.read(), polygons.name), polygons.crs

    def process(self, run: Run) -> dict[str, Any]:
        options = RasterOptions(
            resample=run.value("Boolean", "RESAMPLE"),
            method=RESAMPLING_METHODS[run.value("Enum", "METHOD")],
            cell_size=run.number("CELL_SIZE"),
            replace_world_file=run.value("Boolean", "REPLACE_WORLD_FILE"),
            compression=COMPRESSIONS[run.value("Enum", "COMPRESSION")],
            in_fit_crs=run.value("Boolean", "IN_FIT_CRS"),
        )
        if run.value("Boolean", "WORLD_FILE"):
            output = world_file_of(file_of(self._source))
        else:
            output = Path(run.value("OutputLayer", "OUTPUT"))
        mapping = preferring(run.mapping(), run.context.transformContext())
        if self._crop:
            mapping = replace(mapping, crop=in_source_crs(*self._crop, mapping.systems))
        job = RasterJob(self._source, output, mapping, options, self._raster)
        with job.written(Progress(run.feedback)):
            run.warn(job.notices)
        self._done = job
        return {"OUTPUT": self._source if job.is_world_file else str(output)}

    def postProcessAlgorithm(self, _context: Any, _feedback: Any) -> dict[str, Any]:
        if self._open_layers and self._done:
            self._open_layers.move(self._done.crs)
        return {}  # the results stay as they are
