"""The landmarks of vector layers, and the search for pairs among them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.errors import CoordfitError
from ...core.matching.paths import Paths
from ...core.matching.points import MOST_POINTS
from ...core.text import listing, tr
from ...job.job import Job
from ...job.matching.landmarks import Landmarks
from ...job.matching.pairs import too_many, with_matched
from ...job.matching.start import surroundings
from ...job.pairing import PointList
from ..compat import DRAWN_FAMILIES, LINE_FAMILY, POINT_FAMILY, POLYGON_FAMILY
from ..crs import layer_crs, qgis_crs
from ..progress import Progress
from ..vector.vertices import plan_runs

MOST_VERTICES = 5_000_000
_MOST_NODED = 300_000  # vertices; GEOS takes seconds for these, and cannot be cancelled


def vector_finder(
    job: Job, source: Sequence[QgsMapLayer], reference: Sequence[QgsMapLayer]
) -> Callable[[Progress], Job]:
    drawn = Shapes.of(source, layer_crs(source[0]))
    return partial(find_between, job, drawn, Shapes.of(reference, job.systems.target_crs))


def find_between(
    job: Job, source: Shapes | Landmarks, reference: Shapes | Landmarks, progress: Progress
) -> Job:
    if isinstance(source, Shapes):
        source = source.landmarks(progress.part(0, 10))
    if isinstance(reference, Shapes):
        box = surroundings(job, np.vstack(list(source.kinds.values())), reference.crs)
        reference = reference.landmarks(progress.part(1, 10), box)
    return with_matched(job, source, reference, progress.rest(0.2).report)


@dataclass(frozen=True)
class Shapes:
    """A snapshot of one side's layers, which a task may read."""

    name: str
    crs: str | None
    parts: list[tuple[QgsVectorLayerFeatureSource, QgsFeatureRequest]]
    count: int

    @classmethod
    def of(cls, layers: Sequence[QgsMapLayer], crs: str | None) -> Shapes:
        """A layer in another CRS is reprojected, as the project's map does it."""
        parts = []
        for layer in layers:
            if not isinstance(layer, QgsVectorLayer):
                text = tr(
                    "{name} has no points, lines or areas, and only a scan can be matched with a "
                    "picture. Choose a vector layer."
                )
                raise CoordfitError(text.format(name=layer.name()))
            request = QgsFeatureRequest().setNoAttributes()
            if crs and layer_crs(layer) not in (None, crs):
                request.setDestinationCrs(qgis_crs(crs), QgsProject.instance().transformContext())
            parts.append((QgsVectorLayerFeatureSource(layer), request))
        name = listing(list(dict.fromkeys(layer.name() for layer in layers)))
        return cls(name, crs, parts, sum(layer.featureCount() for layer in layers))

    def landmarks(self, progress: Progress, box: np.ndarray | None = None) -> Landmarks:
        """Within the `box` of two corners, if there is one."""
        if box is None and self.count > MOST_POINTS:
            raise too_many(self.name)
        families = self._by_family(progress, box)
        places = plan_runs(families[POINT_FAMILY])[0]
        listed = PointList(self.name, self.crs, places[np.isfinite(places).all(axis=1)])
        areas = plan_runs(families[POLYGON_FAMILY])
        lines, faces = map(plan_runs, _network(families[LINE_FAMILY]))
        return Landmarks.of(listed, _paths(areas, lines), _paths(areas, faces))

    def _by_family(
        self, progress: Progress, box: np.ndarray | None
    ) -> dict[object, list[QgsGeometry]]:
        families: dict[object, list[QgsGeometry]] = defaultdict(list)
        vertices = 0
        for done, geometry in enumerate(self._geometries(box)):
            for piece in _pieces(geometry):
                families[piece.type()].append(piece)
                vertices += piece.constGet().nCoordinates()
            if done >= MOST_POINTS or vertices > MOST_VERTICES:
                raise too_many(self.name)
            if done % 2000 == 0:
                progress.report(min(done / max(self.count, 1), 1))
        return families

    def _geometries(self, box: np.ndarray | None) -> Iterator[QgsGeometry]:
        area = QgsRectangle() if box is None else QgsRectangle(*box.ravel().tolist())
        for snapshot, request in self.parts:
            for feature in snapshot.getFeatures(QgsFeatureRequest(request).setFilterRect(area)):
                yield feature.geometry()


def _pieces(geometry: QgsGeometry) -> Iterator[QgsGeometry]:
    """Each of one family, and without arcs."""
    if geometry.isEmpty():
        return
    if geometry.type() not in DRAWN_FAMILIES:
        for part in geometry.asGeometryCollection() if geometry.isMultipart() else []:
            yield from _pieces(part)
    elif QgsWkbTypes.isCurvedType(geometry.wkbType()):
        yield QgsGeometry(geometry.constGet().segmentize())
    else:
        yield geometry


def _network(lines: list[QgsGeometry]) -> tuple[list[QgsGeometry], list[QgsGeometry]]:
    """The lines from junction to junction, however they were drawn, and the areas between them."""
    if 0 < sum(line.constGet().nCoordinates() for line in lines) <= _MOST_NODED:
        noded = QgsGeometry.unaryUnion(lines)
        if not noded.isEmpty():
            merged = noded.mergeLines() if noded.isMultipart() else noded
            return [merged], [QgsGeometry.polygonize([noded])]
    return lines, lines


def _paths(*runs: tuple[np.ndarray, np.ndarray]) -> Paths | None:
    """Without those that have no length or no place."""
    vertices, counts = map(np.concatenate, zip(*runs))
    path = np.repeat(np.arange(len(counts)), counts)
    usable = counts > 1
    usable[path[~(abs(vertices) < 1e30).all(axis=1)]] = False
    return Paths(vertices[usable[path]], counts[usable]) if usable.any() else None
