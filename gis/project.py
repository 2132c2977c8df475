"""What Coordfit keeps in a QGIS project."""

from __future__ import annotations

from qgis.core import QgsProject

_SCOPE = "coordfit"


def stored_job(project: QgsProject) -> str:
    """As the text of a saved fit without results; empty if there is none."""
    return str(project.readEntry(_SCOPE, "job")[0])


def stored_source_layer(project: QgsProject) -> str:
    return str(project.readEntry(_SCOPE, "source_layer")[0])


def store(project: QgsProject, job: str, source_layer: str) -> None:
    for key, text in (("job", job), ("source_layer", source_layer)):
        if text != project.readEntry(_SCOPE, key)[0]:  # or the project would count as changed
            project.writeEntry(_SCOPE, key, text)
