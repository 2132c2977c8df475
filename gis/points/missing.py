"""What a fit was made from, and no longer finds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ...job.job import Job
from ...job.origin import Dataset, Origin
from ..crs import qgis_crs
from .datasets import dataset_of, find_layer
from .sources import add_dataset


@dataclass(frozen=True)
class Missing:
    dataset: Dataset
    is_scan: bool = False
    is_layer: bool = True

    @property
    def has_file(self) -> bool:
        return self.dataset.path is not None and self.dataset.path.exists()


def missing_of(origin: Origin) -> list[Missing]:
    """Layers that are not in the project, and files that are not in their place."""
    wanted = [
        *([Missing(origin.scan, is_scan=True)] if origin.scan else []),
        *(Missing(dataset, is_layer=origin.way != "file") for dataset in origin.datasets),
        *(Missing(Dataset.of_file(path), is_layer=False) for path in origin.matrix_files),
    ]
    return [
        each
        for each in wanted
        if (find_layer(each.dataset) is None if each.is_layer else not each.has_file)
    ]


def with_file_at(origin: Origin, before: Path, now: Path) -> Origin:
    """Its missing neighbours have probably gone the same way."""

    def found(path: Path) -> Path:
        beside = now.with_name(path.name)
        has_moved = path.parent == before.parent and not path.exists() and beside.exists()
        return now if path == before else beside if has_moved else path

    return origin.with_paths(found)


def with_layers_added(job: Job) -> Origin:
    """Those that are missing from the project, and whose files are there."""
    origin, systems = job.origin, job.systems
    for missing in missing_of(origin):
        if missing.is_layer and missing.has_file:
            layer = add_dataset(missing.dataset, missing.is_scan)
            is_target = missing.dataset == origin.target.dataset
            if not (missing.is_scan or layer.crs().isValid()):  # the user had set it
                layer.setCrs(qgis_crs(systems.target_crs if is_target else systems.source_crs))
    return as_in_project(origin)


def as_in_project(origin: Origin) -> Origin:
    """With the names, ids and files that its layers have now."""

    def current(dataset: Dataset) -> Dataset:
        layer = find_layer(dataset)
        return dataset if layer is None else dataset_of(layer)

    if origin.way == "file":  # which may be in the project too, but is not read as a layer
        return replace(origin, scan=origin.scan and current(origin.scan))
    return origin.with_datasets(current)
