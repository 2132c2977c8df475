"""A raster's control points, through GDAL."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs.references import gdal_crs_text
from ....job.job import Job
from ...rasters import open_raster
from ..pixels import image_job

_SIDE_FILE = ".aux.xml"


def read_gcps(path: Path) -> Job:
    raster = path
    if path.name.lower().endswith(_SIDE_FILE):
        raster = path.with_name(path.name[: -len(_SIDE_FILE)])
        if not raster.is_file():
            raise CoordfitError(
                tr(
                    "{name} belongs to the raster {raster}, which is missing. Put the two in one "
                    "folder.",
                    name=path.name,
                    raster=raster.name,
                )
            )
    dataset = open_raster(raster)
    points = dataset.GetGCPs()
    if not points:
        raise CoordfitError(
            tr(
                "{name} holds no control points. Pick some on it, or choose a file with points.",
                name=raster.name,
            )
        )
    rows = np.array([(p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY, p.GCPZ) for p in points])
    ids = [point.Id for point in points]
    unique = all(ids) and len(set(ids)) == len(ids)
    crs = gdal_crs_text(dataset.GetGCPSpatialRef())
    kind = tr("a raster's control points")
    return image_job(raster.name, kind, rows, ids if unique else None, crs)
