"""What Coordfit keeps in a QGIS project."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

from qgis.core import QgsProject

from ..formats.saved.project import Entries

_SCOPE = "coordfit"


def stored_entries(project: QgsProject) -> Entries:
    return Entries(
        job=str(project.readEntry(_SCOPE, "job")[0]),
        source_layer=str(project.readEntry(_SCOPE, "source_layer")[0]),
        fits=tuple(filter(None, project.readListEntry(_SCOPE, "fits")[0])),
        current=project.readNumEntry(_SCOPE, "current")[0],
        folder=str(project.readEntry(_SCOPE, "folder")[0]),
        picking=bool(project.readNumEntry(_SCOPE, "picking")[0]),
    )


def store(project: QgsProject, entries: Entries) -> None:
    """Only what differs, or the project would count as changed."""
    stored = asdict(stored_entries(project))
    for key, value in asdict(entries).items():
        if value == stored[key]:
            continue
        if not value:
            project.removeEntry(_SCOPE, key)
        elif isinstance(value, tuple):
            project.writeEntry(_SCOPE, key, list(value))
        else:
            project.writeEntry(_SCOPE, key, value if isinstance(value, str) else int(value))


def project_folder(project: QgsProject) -> Path | None:
    """None for a project that is unsaved, or in a database."""
    return Path(project.absolutePath()) if project.absolutePath() else None
