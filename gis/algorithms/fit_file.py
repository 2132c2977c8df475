from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
)

from ...core.text import tr
from ...formats.origins import read_files
from ...formats.rasters import describe_raster
from ...formats.readers.options import ReadOptions
from ...job.job import Job
from ..compat import INTEGER_PARAMETER
from ..crs import crs_text
from .base import Run
from .fit_base import FitAlgorithm
from .parameters import crs, file, switch, text


class FitFile(FitAlgorithm):
    def name(self) -> str:
        return "fitfile"

    def displayName(self) -> str:
        return tr("Fit a transformation to a file of control points")

    def shortHelpString(self) -> str:
        own = [
            tr(
                "Reads the points of the QGIS Georeferencer, ArcGIS, GDAL, GRASS, Map Warper, "
                "IIIF, OziExplorer, MapAnalyst or JAG3D, GPX, KML, a layer, a spreadsheet or a "
                "plain table, and fits a transformation to them. The log says how the file "
                "was read."
            ),
            tr(
                "<b>Columns</b> overrules that reading, as in id,source_x,source_y,-,target_x,"
                "target_y. Heights are used if both sides have them, unless you untick Use Z."
            ),
        ]
        return "\n".join(own + self.common_help())

    def add_point_parameters(self) -> None:
        self.add(
            QgsProcessingParameterFile("POINTS", tr("Control points")),
            crs("SOURCE_CRS", tr("Source CRS")),
            crs("TARGET_CRS", tr("Target CRS")),
            switch("USE_Z", tr("Use Z, if the file has it"), default=True),
        )
        which_map = tr("Which map of a IIIF page")
        self.add_advanced(
            file("TARGET_POINTS", tr("The target's list, if the first file is the source's")),
            file("RASTER", tr("The raster on which the source points were taken")),
            text("COLUMNS", tr("Columns")),
            QgsProcessingParameterNumber("MAP", which_map, INTEGER_PARAMETER, None, True, 1),
            text("SHEET", tr("Sheet or layer, by name or number")),
            text("TARGET_SHEET", tr("Sheet or layer of the target's list")),
            text("TARGET_COLUMNS", tr("Columns of the target's list, if they differ")),
        )

    def read_job(self, run: Run) -> tuple[Job, list[Path]]:
        path, second = Path(run.value("File", "POINTS")), run.path("TARGET_POINTS")
        assigned = [run.value("String", name) for name in ("COLUMNS", "TARGET_COLUMNS")]
        columns, target_columns = (tuple(each.split(",")) if each else () for each in assigned)
        raster = run.path("RASTER")
        options = ReadOptions(
            columns=columns,
            target_columns=target_columns,
            source_crs=crs_text(run.value("Crs", "SOURCE_CRS")),
            target_crs=crs_text(run.value("Crs", "TARGET_CRS")),
            dimension=None if run.value("Boolean", "USE_Z") else 2,
            raster=describe_raster(raster) if raster else None,
            map_number=run.value("Int", "MAP") or None,
            sheet=run.value("String", "SHEET") or None,
            target_sheet=run.value("String", "TARGET_SHEET") or None,
        )
        job = read_files(path, options, second, raster)
        job = job.with_sigmas(run.number("SOURCE_SIGMA"), run.number("TARGET_SIGMA"))
        return job, [path, *filter(None, (second, raster))]
