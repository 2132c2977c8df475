"""The files, layers and fields that a fit's points came from."""

from __future__ import annotations

from ..core.text import listing, tr
from ..job.origin import Dataset, Origin, SideOrigin
from .style import Figure


def origin_figures(origin: Origin) -> list[Figure]:
    titles = (tr("Source points"), tr("Target points"))
    if len(origin.datasets) < 2:
        titles = (tr("Pairs"),) * 2
    figures = [
        Figure(title, "; ".join([_place(side.dataset), *_fields(side)]))
        for title, side in zip(titles, (origin.source, origin.target))
        if side.dataset
    ]
    if origin.joint_file:
        figures.append(Figure(tr("Covariance"), str(origin.joint_file)))
    if origin.scan and not origin.scan.is_same(origin.source.dataset):
        figures.append(Figure(tr("Scan or drawing"), _place(origin.scan)))
    return figures


def _place(dataset: Dataset) -> str:
    if dataset.path is None:
        return tr("layer {name}, which is no file", name=dataset.name)
    return dataset.source or str(dataset.path)


def _fields(side: SideOrigin) -> list[str]:
    precision = side.precision
    uses = {
        tr("ids from {}"): side.id_field,
        tr("heights from {}"): side.z_field,
        tr("groups from {}"): side.group_field,
        tr("standard deviations from {}"): listing(precision.sigma_fields),
        tr("correlations from {}"): listing(list(filter(None, precision.correlation_fields))),
        tr("covariance from {}"): precision.matrix_file,
        tr("{} selected features"): len(side.selection or ()),
    }
    return [text.format(value) for text, value in uses.items() if value]
