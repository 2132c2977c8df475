"""Finding pairs between a scan and a reference."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ...core.errors import CoordfitError
from ...core.matching.images.image import Image
from ...core.matching.images.scan import match_scan
from ...core.text import tr
from ...core.transformation import AffineTransformation
from ...job.crop import Crop
from ...job.crs.proj import convert_in_plan
from ...job.geotransform import Raster, are_pixels, as_affine
from ...job.job import Job
from ...job.matching.found import with_found
from ...job.matching.sheet import Starts, View, own_pairs
from ..crs import layer_crs
from ..progress import Progress
from ..raster.layers import raster_of
from ..raster.placing.region import cells_in
from .images import DrawnMap, raster_image
from .silhouettes import Silhouettes

MOST_PIXELS = 1_000_000_000  # of a scan; reading more would take minutes


def scan_finder(
    job: Job, scan: QgsRasterLayer, reference: Sequence[QgsMapLayer]
) -> Callable[[Progress], Job]:
    """As `pair_finder`."""
    raster, address = raster_of(scan), scan.source()
    _require_manageable(raster)
    to_source = _to_source(job, raster)
    bounds = _bounds(raster, job.crop, to_source)
    starts = Starts.of(job, to_source, bounds)
    extents = [_extent(layer, job.systems.target_crs) for layer in reference]
    own_view, view = starts.views(starts.shared(bounds, extents))
    draw = _drawer(reference, view)

    def find(progress: Progress) -> Job:
        in_pixels = replace(raster, geotransform=None, crs=None)
        image = raster_image(address, in_pixels, own_view, progress.part(0, 6))
        if job.crop:
            image = replace(image, known=image.known & _kept(job.crop, to_source, own_view))
        references = draw(progress.part(1, 6))
        match = match_scan(image, references, starts.guesses, progress.rest(2 / 6).report)
        targets = convert_in_plan(match.target, view.crs, job.systems.fit_crs)
        return with_found(job, to_source(match.source), targets, "scan", to_source(match.searched))

    return find


def _require_manageable(raster: Raster) -> None:
    if raster.width * raster.height > MOST_PIXELS:
        text = tr(
            "{name} has {width:,} × {height:,} pixels, and pairs are found on {most:,} at most. "
            "Use a smaller copy of it."
        )
        sizes = {"width": raster.width, "height": raster.height, "most": MOST_PIXELS}
        raise CoordfitError(text.format(name=raster.name, **sizes))


def _to_source(job: Job, raster: Raster) -> AffineTransformation:
    """From pixel positions to the coordinates of the job's source points."""
    if are_pixels(own_pairs(job).source, job.systems, raster):
        return as_affine(None)
    return as_affine(job.systems.source_geotransform or raster.geotransform)


def _bounds(raster: Raster, crop: Crop | None, to_source: AffineTransformation) -> np.ndarray:
    """The least and the greatest pixel position of what the crop leaves."""
    corners = to_source.inverse()(np.vstack(crop.rings)) if crop else raster.corners
    whole = raster.corners.min(axis=0), raster.corners.max(axis=0)
    bounds = np.array([corners.min(axis=0), corners.max(axis=0)]).clip(*whole)
    if np.ptp(bounds, axis=0).min() < 1:
        text = tr("The crop leaves nothing of {name}. Draw it again, or do without it.")
        raise CoordfitError(text.format(name=raster.name))
    return bounds


def _kept(crop: Crop, to_source: AffineTransformation, view: View) -> np.ndarray:
    def inside(rings: Sequence[object]) -> np.ndarray:
        cells = [view.placement.inverse()(to_source.inverse()(ring)) for ring in rings]
        return cells_in(cells, view.width, view.height, touched=False)

    return np.any([inside(rings[:1]) & ~inside(rings[1:]) for rings in crop.polygons], axis=0)


def _extent(layer: QgsMapLayer, target_crs: str | None) -> tuple[np.ndarray, str | None]:
    box = layer.extent()
    corners = [(box.xMinimum(), box.yMinimum()), (box.xMaximum(), box.yMaximum())]
    return np.array(corners), layer_crs(layer) or target_crs


def _drawer(layers: Sequence[QgsMapLayer], view: View) -> Callable[[Progress], list[Image]]:
    if all(isinstance(layer, QgsVectorLayer) for layer in layers):
        return Silhouettes(layers, view)
    if len(layers) == 1 and layers[0].providerType() == "gdal":
        raster, address = raster_of(layers[0]), layers[0].source()
        if raster.geotransform and raster.width * raster.height <= MOST_PIXELS:
            return lambda progress: [raster_image(address, raster, view, progress)]
    return DrawnMap(layers, view)
