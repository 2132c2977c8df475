"""Reading the points that an origin names, for the first time or again."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsRasterLayer, QgsVectorLayer

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.origins import read_file_origin
from ...job.geotransform import Raster
from ...job.job import Job
from ...job.origin import Origin, SideOrigin
from ...job.refresh import is_out_of_date, read_from
from ..raster.layers import raster_of
from ..vector.features import Features
from .datasets import open_layer
from .from_layers import Side, job_from_layers, job_from_lines


def read_origin(origin: Origin) -> Job:
    """Not yet prepared. It belongs to the main thread."""
    if origin.way == "file":
        return read_file_origin(origin, scan_raster(origin))
    if origin.way == "layers":
        source, target = (side_of(side, _features(side)) for side in (origin.source, origin.target))
        job = job_from_layers(source, target, origin.dimension, origin.joint_file)
        return read_from(job, origin)
    lines = read_from(job_from_lines(_features(origin.source), origin.dimension), origin)
    sigmas = origin.source.precision.sigma, origin.target.precision.sigma
    return lines.in_one_plane().with_sigmas(*sigmas)


def has_changed(job: Job) -> bool:
    """Whether its layers or files now hold other points. It refuses if they cannot be read."""
    return bool(job.origin.datasets) and is_out_of_date(job, read_origin(job.origin))


def side_of(side: SideOrigin, features: Features) -> Side:
    return Side(features, side.id_field, side.z_field, side.precision)


def scan_raster(origin: Origin) -> Raster | None:
    layer = origin.scan and open_layer(origin.scan)
    return raster_of(layer) if isinstance(layer, QgsRasterLayer) else None


def selection_of(layer: QgsVectorLayer, earlier: SideOrigin | None = None) -> tuple[int, ...]:
    """A project does not keep selections, so with none, that of the `earlier` reading stands."""
    selection = tuple(sorted(layer.selectedFeatureIds())) or (earlier and earlier.selection)
    if not selection:
        text = tr("No features of {name} are selected. Select some, or use all.")
        raise CoordfitError(text.format(name=layer.name()))
    return selection


def _features(side: SideOrigin) -> Features:
    layer = side.dataset and open_layer(side.dataset)
    if not isinstance(layer, QgsVectorLayer):
        raise CoordfitError(tr("The fit names no layer of points. Bring the points again."))
    whole, chosen = Features.of_layer(layer), set(side.selection or ())
    # A layer that is in no project must live as long as its features are read.
    features = [each for each in whole.read() if not chosen or each.id() in chosen]
    return replace(whole, read=features.copy, count=len(features))
