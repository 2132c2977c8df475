"""Control points from point layers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from ...core.errors import CoordfitError
from ...core.points.inputs import Settings
from ...core.text import tr
from ...formats.text.matrix import read_matrix
from ...job.job import Job
from ...job.matching.landmarks import Landmarks
from ...job.matching.pairs import with_matched
from ...job.matching.start import blank
from ...job.origin import SidePrecision
from ...job.pairing import PointList, id_text, paired_job
from ..compat import POINT_FAMILY, plain
from ..progress import Progress
from ..vector.attached.values import number
from ..vector.features import Features


@dataclass(frozen=True)
class Side:
    features: Features
    id_field: str = ""  # none: pair by order
    z_field: str = ""  # none: from the geometry
    precision: SidePrecision = field(default_factory=SidePrecision)
    group_field: str = ""


@dataclass(frozen=True)
class Lists:
    """The points of two layers, before they are paired. A task may use them."""

    source: PointList
    target: PointList
    joint: np.ndarray | None  # one covariance for both
    notes: tuple[str, ...]
    z_fields: tuple[str, str]

    @classmethod
    def read(
        cls, source: Side, target: Side, dimension: int | None, joint_file: Path | None
    ) -> Lists:
        """Without a `dimension`, heights are used if both sides have some."""
        dimension = dimension or 2 + all(map(_has_heights, (source, target)))
        lists = read_points(source, dimension), read_points(target, dimension)
        joint, notes = read_matrix(joint_file) if joint_file else (None, [])
        z_fields = (source.z_field, target.z_field) if dimension == 3 else ("", "")
        return cls(*lists, joint, tuple(notes), z_fields)

    def paired(self) -> Job:
        """By id, or else by order."""
        return self._described(paired_job(self.source, self.target, self.joint))

    def paired_by_position(self, settings: Settings, progress: Progress) -> Job:
        job = replace(blank(self.source, self.target), settings=settings)
        sides = Landmarks(self.source), Landmarks(self.target)
        return self._described(with_matched(job, *sides, progress.report, self.joint))

    def _described(self, job: Job) -> Job:
        ours, theirs = self.z_fields
        systems = replace(job.systems, source_z_field=ours, target_z_field=theirs)
        return replace(job, systems=systems, notes=(*job.notes, *self.notes))


def job_from_layers(
    source: Side, target: Side, dimension: int | None, joint_file: Path | None = None
) -> Job:
    return Lists.read(source, target, dimension, joint_file).paired()


def job_from_lines(lines: Features, dimension: int | None) -> Job:
    """Each line runs from a source point to its target. They are numbered in the layer's order."""

    def end(which: int) -> Side:
        def read() -> Iterator[QgsFeature]:
            for feature in map(QgsFeature, lines.read()):  # copies: the other end needs them whole
                geometry = feature.geometry()
                whole = not geometry.isEmpty() and geometry.constGet().partCount() == 1
                ends = [QgsGeometry(vertex) for vertex in geometry.vertices()]
                feature.setGeometry(ends[which] if whole else geometry)
                yield feature

        return Side(replace(lines, read=read))

    job = job_from_layers(end(0), end(-1), dimension)
    return replace(
        job, notes=tuple(dict.fromkeys(job.notes)), left_out=job.left_out // 2, reading=()
    )


def _has_heights(side: Side) -> bool:
    return bool(side.z_field or QgsWkbTypes.hasZ(side.features.wkb_type))


def read_points(side: Side, dimension: int) -> PointList:
    features = list(side.features.read())
    ids = (
        [id_text(value) for value in _values(side, features, side.id_field)]
        if side.id_field
        else None
    )
    coordinates, faults = np.full((len(features), 3), np.nan), {}
    for row, feature in enumerate(features):
        fault = _fault(feature.geometry())
        if fault:
            faults[row] = fault
        else:
            point = feature.geometry().vertexAt(0)
            coordinates[row] = point.x(), point.y(), point.z()
    if dimension == 3:
        if side.z_field:
            coordinates[:, 2] = _numbers(side, features, side.z_field)
        no_height = np.isnan(coordinates[:, 2])
        if no_height.size and no_height.all():
            raise CoordfitError(
                tr(
                    "{name} has no heights. Choose a field for Z, or fit in 2D.",
                    name=side.features.name,
                )
            )
        faults = {**dict.fromkeys(np.flatnonzero(no_height).tolist(), tr("no height")), **faults}

    points = PointList(
        side.features.name, side.features.crs, coordinates[:, :dimension], ids, faults
    )
    if side.group_field:
        labels = [id_text(value) for value in _values(side, features, side.group_field)]
        points = replace(points, groups=labels)
    return _with_precision(points, side, features)


def _with_precision(points: PointList, side: Side, features: list[QgsFeature]) -> PointList:
    precision, shape = side.precision, points.coordinates.shape
    if precision.sigma is not None:
        return replace(points, sigma=np.array([[precision.sigma]]))
    if precision.matrix_file:
        covariance, notes = read_matrix(precision.matrix_file)
        return replace(points, covariance=covariance, notes=tuple(notes))
    if not precision.sigma_fields:
        return points
    sigma = _sigmas(side, features, shape[1])
    if not any(precision.correlation_fields):
        return replace(points, sigma=sigma)
    return replace(points, covariance=_correlated(side, features, np.broadcast_to(sigma, shape)))


def _fault(geometry: QgsGeometry) -> str:
    if geometry.isNull() or geometry.isEmpty():
        return tr("no geometry")
    if QgsWkbTypes.geometryType(geometry.wkbType()) != POINT_FAMILY:
        return tr("not a point") if geometry.constGet().partCount() == 1 else tr("several parts")
    return tr("several points in one feature") if geometry.constGet().nCoordinates() > 1 else ""


def _values(side: Side, features: list[QgsFeature], name: str) -> list[object]:
    index = side.features.fields.lookupField(name)
    if index < 0:
        raise CoordfitError(
            tr(
                "{layer} has no field {name!r}. Choose another.",
                layer=side.features.name,
                name=name,
            )
        )
    return [plain(feature[index]) for feature in features]


def _numbers(side: Side, features: list[QgsFeature], name: str) -> np.ndarray:
    """NaN for NULL."""
    values = _values(side, features, name)
    numbers = np.array([number(value) for value in values])
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        if not isinstance(values[row], float) and (text := id_text(values[row])):
            raise CoordfitError(
                tr(
                    "{text!r} in the field {name} of {layer}, feature no. {row}, is not clearly a "
                    "number. Correct it, or choose another field.",
                    text=text[:40],
                    name=name,
                    layer=side.features.name,
                    row=row + 1,
                )
            )
    return numbers


def _sigmas(side: Side, features: list[QgsFeature], dimension: int) -> np.ndarray:
    names = side.precision.sigma_fields[:dimension]
    if len(names) not in (1, dimension) or not all(names):
        raise CoordfitError(
            tr(
                "Choose one field of {layer} for the standard deviation, or one for each of the "
                "{d} axes.",
                layer=side.features.name,
                d=dimension,
            )
        )
    return np.column_stack([_numbers(side, features, name) for name in names])


def _correlated(side: Side, features: list[QgsFeature], sigma: np.ndarray) -> np.ndarray:
    d = sigma.shape[1]
    # With its sign kept, a negative sigma is refused as a negative variance, not squared away.
    covariance = (sigma * np.abs(sigma))[:, :, None] * np.eye(d)
    for (a, b), name in zip(combinations(range(d), 2), side.precision.correlation_fields):
        if name:
            covariance[:, a, b] = covariance[:, b, a] = (
                _numbers(side, features, name) * sigma[:, a] * sigma[:, b]
            )
    return covariance
