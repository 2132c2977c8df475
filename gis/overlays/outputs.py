"""Which fits a layer is the output of. While it is in the project, they need no preview."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from hashlib import sha256

from qgis.core import QgsMapLayer, QgsProject

from ...formats.saved.fit import job_to_text
from ...job.job import Job
from ...job.origin import Origin

_MADE_BY = "coordfit/made_by"


def mark_as_output(layers: Iterable[QgsMapLayer], jobs: Iterable[Job]) -> None:
    marks = " ".join(map(_fingerprint, jobs))
    for layer in layers if marks else ():
        layer.setCustomProperty(_MADE_BY, marks)


def has_output(project: QgsProject, job: Job) -> bool:
    """Of the job as it is now."""
    marks = "".join(each.customProperty(_MADE_BY, "") for each in project.mapLayers().values())
    return bool(marks) and _fingerprint(job) in marks


def _fingerprint(job: Job) -> str:
    """It stays the same when the project and its files move."""
    return sha256(job_to_text(replace(job, origin=Origin())).encode()).hexdigest()[:16]
