"""What GDAL reads for us: a raster's control points, and layers and spreadsheets as tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs.gdal_calls import gdal_module, gdal_refusals
from ...job.crs.references import gdal_crs_text
from ...job.job import Job
from ...job.pairing import id_text
from ..rasters import open_raster
from ..text.table import Row, Table, split_head
from .names import SKIP, read_header
from .pixels import image_job

_SIDE_FILE = ".aux.xml"
# Others can name further files and servers to read.
_TABLE_DRIVERS = (
    "XLSX",
    "XLS",
    "ODS",
    "ESRI Shapefile",
    "GPKG",
    "GeoJSON",
    "FlatGeobuf",
    "MapInfo File",
)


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
    rows = np.array([(p.GCPPixel, p.GCPLine, p.GCPX, p.GCPY) for p in points])
    ids = [point.Id for point in points]
    unique = all(ids) and len(set(ids)) == len(ids)
    crs = gdal_crs_text(dataset.GetGCPSpatialRef())
    job = image_job(
        raster.name, tr("a raster's control points"), rows, ids if unique else None, crs
    )
    heights = (tr("The control points' heights were not used."),) * any(p.GCPZ for p in points)
    return replace(job, notes=heights)


def open_layer(path: Path) -> tuple[Table, str | None] | None:
    """The first layer or sheet, and its CRS; None if GDAL finds none."""
    gdal = gdal_module()
    with gdal_refusals(tr("Cannot read {path}. Save its points as CSV.", path=path)):
        if gdal.IdentifyDriverEx(str(path), gdal.OF_VECTOR, _TABLE_DRIVERS) is None:
            return None
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, _TABLE_DRIVERS)
        if not dataset.GetLayerCount():
            return None
        layer, table = dataset.GetLayer(0), Table(path.name, [], [])
        if dataset.GetLayerCount() > 1:
            table.notes.append(
                tr(
                    "Of the tables in {name}, the first was read: {layer}.",
                    name=path.name,
                    layer=layer.GetName(),
                )
            )
        table.rows = [Row(line, cells) for line, cells in enumerate(_rows(layer), 1) if any(cells)]
        return split_head(table), gdal_crs_text(layer.GetSpatialRef())


def _rows(layer: Any) -> Iterator[list[str]]:
    """A point gives x, y and z; a line, a source at its start and a target at its end."""
    names = [field.name for field in layer.schema]
    features = [
        (_ends(f.geometry()), [id_text(f.GetField(i)) for i in range(len(names))]) for f in layer
    ]
    ends = max((ends for ends, _ in features), key=len, default=[])
    prefixes = [""] if len(ends) == 1 else ["source_", "target_"]
    own = [prefix + axis for prefix, end in zip(prefixes, ends) for axis in "xyz"[: len(end)]]
    header = read_header(names) if own else None
    # The geometry overrules attributes that repeat it.
    kept = [
        column
        for column in range(len(names))
        if not header
        or header.meanings[column] in (SKIP, "id")
        or "sigma" in header.meanings[column]
    ]
    # For a sheet without a header, GDAL makes up names.
    if names != [f"Field{number + 1}" for number in range(len(names))] or own:
        yield own + [names[column] for column in kept]
    for ends, cells in features:
        coordinates = [exact(value) for end in ends for value in end]
        yield (
            coordinates + [""] * (len(own) - len(coordinates)) + [cells[column] for column in kept]
        )


def _ends(geometry: Any) -> list[tuple[float, ...]]:
    while geometry is not None and geometry.GetGeometryCount() == 1:
        geometry = geometry.GetGeometryRef(0)
    vertices = (
        geometry is not None and not geometry.GetGeometryCount() and geometry.GetPoints()
    ) or []
    return [*vertices[:1], *vertices[1:][-1:]]
