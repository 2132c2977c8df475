"""Where raster outputs go unless the user says otherwise."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..names import file_stem, free_name


def folder_beside(source: Path, otherwise: Path) -> Path:
    """Scans often lie in an archive that cannot be written to, and some are no files."""
    return source.parent if source.is_file() and os.access(source.parent, os.W_OK) else otherwise


def output_paths(
    places: Iterable[tuple[Path, str]], ending: str, taken: Sequence[Path] = ()
) -> list[Path]:
    """For each folder and name one that is neither `taken`, with any ending, nor another's."""
    paths: list[Path] = []
    for folder, name in places:
        stems = [path.name.partition(".")[0] for path in (*taken, *paths) if path.parent == folder]
        paths.append(folder / f"{free_name(f'{file_stem(name)}_georeferenced', stems)}{ending}")
    return paths
