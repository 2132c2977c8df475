"""Where a fit's points came from: enough to name it, to ask for it, and to read it again."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .edits import Edit

WAYS = ("clicks", "layers", "lines", "file")


@dataclass(frozen=True)
class Dataset:
    """A file, or a layer of QGIS."""

    name: str
    path: Path | None = None  # absolute; None for a layer that is no file
    provider: str = ""  # QGIS's, if it was a layer
    address: str = ""  # the layer's source around its file, if that names a table or the like
    layer_id: str = ""  # in its project

    @classmethod
    def of_file(cls, path: Path) -> Dataset:
        return cls(path.name, Path(os.path.normpath(path.absolute())))

    @property
    def source(self) -> str:
        """The path, with the table or options that follow it; "" if the address is another kind."""
        if self.path is None or not (self.address or "{file}").startswith(
            ("{file}", "GPKG:{file}")
        ):
            return ""
        return (self.address or "{file}").replace("{file}", str(self.path), 1)

    def is_same(self, other: Dataset | None) -> bool:
        """Names change, and a layer that is added again has another id."""
        if other is None:
            return False
        if self.layer_id and self.layer_id == other.layer_id:
            return True
        both_say = self.address and other.address
        same_part = not both_say or self.address == other.address
        return self.path is not None and self.path == other.path and same_part


@dataclass(frozen=True)
class SidePrecision:
    """At most one of: a value, fields with their correlations, or a matrix."""

    sigma: float | None = None
    sigma_fields: tuple[str, ...] = ()  # one for all axes, or one for each
    correlation_fields: tuple[str, ...] = ()  # xy, xz, yz; "" for none
    matrix_file: Path | None = None


@dataclass(frozen=True)
class SideOrigin:
    dataset: Dataset | None = None  # a file of pairs, and lines, count as the source's
    id_field: str = ""  # none: pair by order
    z_field: str = ""  # none: from the geometry
    selection: tuple[int, ...] | None = None  # the ids of the features to read, if not all
    precision: SidePrecision = field(default_factory=SidePrecision)
    group_field: str = ""  # of a layer; a file's is among the options


@dataclass(frozen=True)
class Origin:
    way: str = "clicks"  # one of WAYS; also where nothing is known
    source: SideOrigin = field(default_factory=SideOrigin)
    target: SideOrigin = field(default_factory=SideOrigin)
    joint_file: Path | None = None  # one covariance for both sides
    dimension: int | None = None  # by default 3 if both sides have heights
    options: dict[str, Any] = field(default_factory=dict)  # how to read a file
    scan: Dataset | None = None  # or drawing: what is picked on, and previewed
    target_crs: str | None = None  # that the targets were brought into after reading
    digests: tuple[str, ...] = ()  # of what was read: the pairs, and each side's precision
    edits: tuple[Edit, ...] = ()  # what the user has made of the points since
    by_position: bool = False  # two layers pair so, and their id fields only name the points

    @property
    def datasets(self) -> list[Dataset]:
        """That hold the points."""
        return [side.dataset for side in (self.source, self.target) if side.dataset]

    @property
    def choices(self) -> Origin:
        """What the user has said, without what came of it."""
        return replace(self, digests=(), edits=())

    @property
    def matrix_files(self) -> list[Path]:
        files = self.source.precision.matrix_file, self.target.precision.matrix_file
        return [path for path in (*files, self.joint_file) if path]

    def _has_inputs_of(self, other: Origin) -> bool:
        """Whether both read the same points, in whatever manner."""
        parts = [
            [each.by_position, *(each.options.get(key) for key in ("map_number", "sheet"))]
            for each in (self, other)
        ]
        return (self.way, len(self.datasets), parts[0]) == (
            other.way,
            len(other.datasets),
            parts[1],
        ) and all(ours.is_same(theirs) for ours, theirs in zip(self.datasets, other.datasets))

    def is_continued_by(self, other: Origin) -> bool:
        """Whether `other` is the same work: the same points, and no other scan."""
        same_scan = not (self.scan and other.scan) or self.scan.is_same(other.scan)
        return self._has_inputs_of(other) and same_scan

    def with_sigmas(self, source: float | None, target: float | None) -> Origin:
        """None keeps a side's precision."""
        sides = [
            side if sigma is None else replace(side, precision=SidePrecision(sigma))
            for side, sigma in ((self.source, source), (self.target, target))
        ]
        joint_file = self.joint_file if source is None and target is None else None
        return replace(self, source=sides[0], target=sides[1], joint_file=joint_file)

    def detached(self) -> Origin:
        """For points that are to stay as they are."""
        return Origin(scan=self.scan)

    def with_datasets(self, changed: Callable[[Dataset], Dataset]) -> Origin:
        """The scan too."""
        source, target = (
            replace(side, dataset=side.dataset and changed(side.dataset))
            for side in (self.source, self.target)
        )
        return replace(self, source=source, target=target, scan=self.scan and changed(self.scan))

    def with_paths(self, changed: Callable[[Path], Path]) -> Origin:
        def of(path: Path | None) -> Path | None:
            return path and changed(path)

        def with_matrix(side: SideOrigin) -> SideOrigin:
            precision = replace(side.precision, matrix_file=of(side.precision.matrix_file))
            return replace(side, precision=precision)

        moved = self.with_datasets(lambda dataset: replace(dataset, path=of(dataset.path)))
        source, target = with_matrix(moved.source), with_matrix(moved.target)
        return replace(moved, source=source, target=target, joint_file=of(self.joint_file))
