"""Asking where a fit's files have gone."""

from __future__ import annotations

from dataclasses import replace

from qgis.PyQt.QtWidgets import QWidget

from ..core.text import tr
from ..gis.points.missing import missing_of, with_file_at, with_layers_added
from ..job.job import Job
from ..job.origin import Origin
from .file_dialogs import ask_to_open


def brought_back(job: Job, parent: QWidget) -> Origin:
    """With its layers in the project. What the user does not find stays missing."""
    origin = job.origin
    while lost := [m.dataset.path for m in missing_of(origin) if m.dataset.path and not m.has_file]:
        kinds = f"*{lost[0].suffix};;" + tr("All files (*)")
        path = ask_to_open(parent, tr("Where is {name}?", name=lost[0].name), kinds)
        if path is None:
            break
        origin = with_file_at(origin, lost[0], path)
    return with_layers_added(replace(job, origin=origin))
