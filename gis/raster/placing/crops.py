"""A crop from polygons that were made elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ....core.errors import CoordfitError
from ....core.text import listing, tr
from ....job.crop import Crop
from ....job.crs.gdal_calls import gdal_refusals
from ....job.crs.references import gdal_crs_text
from ....job.crs.reprojection import Reprojection
from ....job.geotransform import Raster, as_affine
from ....job.mapping import Mapping
from ....job.route import Route
from ....job.systems import Systems
from .region import densified, polygons_of

_ALONG_A_RING = 64  # corners that are added, for another CRS to bend it


def crop_of_file(path: Path, systems: Systems) -> Crop:
    with gdal_refusals(tr("Cannot read {path} as polygons.", path=path)):
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layers = map(dataset.GetLayer, range(dataset.GetLayerCount()))
        shapes = {layer.GetName(): _areas_in(layer) for layer in layers}
    names = [name for name, areas in shapes.items() if areas]
    if len(names) > 1:
        text = tr("{path} has several layers of polygons: {names}. Export the crop's alone.")
        raise CoordfitError(text.format(path=path, names=listing(names)))
    crop = crop_of_shapes(shapes[names[0]] if names else [], path.name)
    crs = gdal_crs_text(dataset.GetLayerByName(names[0]).GetSpatialRef())
    return in_source_crs(crop, crs, systems)


def crop_of_shapes(shapes: Iterable[bytes], name: str) -> Crop:
    """Of geometries as WKB, in their own coordinates."""
    flat = (ogr.CreateGeometryFromWkb(shape).GetLinearGeometry() for shape in shapes if shape)
    polygons = [polygon for geometry in flat for polygon in polygons_of(geometry)]
    if not polygons:
        text = tr("{name} holds no polygons to crop with. Choose a layer that does.")
        raise CoordfitError(text.format(name=name))
    return Crop.of([[ring.GetPoints() for ring in polygon] for polygon in polygons])


def in_source_crs(crop: Crop, crs: str | None, systems: Systems) -> Crop:
    """As it stands if either has none, or if the CRS cannot be true, as many a GeoJSON's."""
    way = Reprojection.between(crs, systems.source_crs if systems.source_space == "map" else None)
    if not way.moves_in_plan or not np.isfinite(way(np.vstack(crop.rings))).all():
        return crop
    return _moved(crop, way)


def on_the_scan(
    crop: Crop, crs: str | None, raster: Raster, guide: Mapping | None, systems: Systems
) -> Crop:
    """Polygons with a CRS may lie where the scan is to go, as those of a sheet index do."""
    readings = [partial(in_source_crs, crop, crs, systems)]
    if crs and guide and guide.to_crs and guide.dimension == 2:
        back = Route(guide.inverse(), crs, raster.name)
        readings.insert(int(systems.source_crs is not None), partial(_moved, crop, back))
    place = None if systems.source_space == "pixel" else systems.source_geotransform
    for reading in readings:
        with suppress(CoordfitError):
            found = reading()
            shares = as_affine(place).inverse()(np.vstack(found.rings)) / raster.corners[2]
            if (shares.min(axis=0) < 1).all() and (shares.max(axis=0) > 0).all():
                return found
    text = tr(
        "These polygons do not lie on {name}. They must be in its own coordinates, which for a "
        "plain scan are column and minus row, or else where the fit puts it."
    )
    raise CoordfitError(text.format(name=raster.name))


def _moved(crop: Crop, way: Callable[[np.ndarray], np.ndarray]) -> Crop:
    return Crop.of(
        [way(densified(np.array(ring), _ALONG_A_RING)) for ring in rings] for rings in crop.polygons
    )


def _areas_in(layer: Any) -> list[bytes]:
    geometries = (feature.geometry().Clone() for feature in layer if feature.geometry())
    return [bytes(each.ExportToIsoWkb()) for each in geometries if each.GetDimension() == 2]
