"""Reading the points that an origin names, for the first time or again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from qgis.core import QgsRasterLayer, QgsVectorLayer

from ...core.errors import CoordfitError
from ...core.matching.points import MOST_POINTS
from ...core.points.inputs import Settings
from ...core.text import tr
from ...formats.origins import read_file_origin
from ...job.geotransform import Raster
from ...job.job import Job
from ...job.matching.pairs import too_many
from ...job.origin import Origin, SideOrigin
from ...job.refresh import digests_of_lists, is_out_of_date, prepared_like, read_from
from ...job.systems import Systems
from ..progress import Progress
from ..raster.layers import raster_of
from ..vector.features import Features
from .datasets import open_layer
from .from_layers import Lists, Side, job_from_lines


def read_origin(origin: Origin, earlier: Systems | None = None) -> Job:
    """Not yet prepared, and never by position. `earlier` are those of the last reading. For the
    main thread only."""
    if origin.way == "file":
        return read_file_origin(origin, _scan_raster(origin, earlier))
    if origin.way == "layers":
        return read_from(_lists(origin).paired(), origin)
    lines = read_from(job_from_lines(_features(origin.source), origin.dimension), origin)
    sigmas = origin.source.precision.sigma, origin.target.precision.sigma
    return lines.in_one_plane().with_sigmas(*sigmas)


def position_finder(origin: Origin, settings: Settings) -> Callable[[Progress], Job]:
    """Reads the two layers now. What it gives pairs them, which can take a while, on any thread."""
    for side in (origin.source, origin.target):
        _require_few_enough(side)
    lists = _lists(origin)
    origin = replace(origin, digests=_digests(lists), edits=())
    return lambda progress: replace(lists.paired_by_position(settings, progress), origin=origin)


def has_changed(job: Job) -> bool:
    """Whether its layers or files now hold other points. It refuses if they cannot be read."""
    if job.origin.by_position:
        now = replace(job.origin, digests=_digests(_lists(job.origin)))
        return is_out_of_date(job, replace(job, origin=now))
    return bool(job.origin.datasets) and is_out_of_date(job, read_origin(job.origin, job.systems))


def read_again(job: Job) -> Job:
    """Prepared like the job, and without its edits."""
    if job.origin.by_position:
        return prepared_like(position_finder(job.origin, job.settings)(Progress()), job)
    return prepared_like(read_origin(job.origin, job.systems), job)


def side_of(side: SideOrigin, features: Features) -> Side:
    return Side(features, side.id_field, side.z_field, side.precision, side.group_field)


def _lists(origin: Origin) -> Lists:
    source, target = (side_of(side, _features(side)) for side in (origin.source, origin.target))
    return Lists.read(source, target, origin.dimension, origin.joint_file)


def _require_few_enough(side: SideOrigin) -> None:
    """Before the reading, which keeps the desktop waiting."""
    layer = side.dataset and open_layer(side.dataset)
    if isinstance(layer, QgsVectorLayer):
        count = len(side.selection) if side.selection else layer.featureCount()
        if count > MOST_POINTS:
            raise too_many(layer.name())


def _digests(lists: Lists) -> tuple[str, ...]:
    return digests_of_lists(lists.source, lists.target, lists.joint)


def _scan_raster(origin: Origin, earlier: Systems | None) -> Raster | None:
    """As it lay when the points were taken: the fit may have given it a world file since."""
    layer = origin.scan and open_layer(origin.scan)
    if not isinstance(layer, QgsRasterLayer):
        return None
    raster = raster_of(layer)
    if earlier and (earlier.source_geotransform or earlier.source_space == "pixel"):
        return replace(raster, geotransform=earlier.source_geotransform, crs=earlier.source_crs)
    return raster


def _features(side: SideOrigin) -> Features:
    layer = side.dataset and open_layer(side.dataset)
    if not isinstance(layer, QgsVectorLayer):
        raise CoordfitError(tr("The fit names no layer of points. Bring the points again."))
    whole, chosen = Features.of_layer(layer), set(side.selection or ())
    # A layer that is in no project must live as long as its features are read.
    features = [each for each in whole.read() if not chosen or each.id() in chosen]
    return replace(whole, read=features.copy, count=len(features))
