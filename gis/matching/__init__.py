"""Finding pairs between map layers: the one way for the desktop, Processing and the command."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from qgis.core import QgsMapLayer, QgsRasterLayer

from ...core.errors import CoordfitError
from ...core.points.editing import no_points
from ...core.text import tr
from ...job.job import Job
from ...job.matching.found import require_flat
from ...job.origin import Origin
from ..crs import layer_crs
from ..points.datasets import dataset_of
from ..points.sources import systems_for
from ..progress import Progress
from .scans import scan_finder
from .vectors import vector_finder

Finder = Callable[[Progress], Job]


def pair_finder(
    job: Job, source: Sequence[QgsMapLayer], reference: Sequence[QgsMapLayer]
) -> Finder:
    """Call this on the main thread, and what it gives on any. That gives the job with the pairs
    that were found, in place of any found before.

    The job's own pairs are the start, and may be none. Each side is one thing in one or more
    layers, as a drawing is.
    """
    require_flat(job)
    if not reference or any(layer in reference for layer in source):
        raise CoordfitError(tr("Choose a reference other than the source itself."))
    for layer in (*source, *reference):
        if not layer.isValid():
            raise CoordfitError(
                tr("{name} cannot be read. Repair its data source.", name=layer.name())
            )
    if isinstance(source[0], QgsRasterLayer):
        return scan_finder(job, source[0], reference)
    return vector_finder(job, source, reference)


def begun(source: QgsMapLayer, reference: QgsMapLayer) -> Job:
    """A job without points, for a search with no start."""
    systems = replace(systems_for(source, layer_crs(reference)), target_name=reference.name())
    return Job(no_points(), systems, origin=Origin(scan=dataset_of(source)))
