"""Files that belong together by their names: a scan, and the points or the fit beside it."""

from __future__ import annotations

import json
from contextlib import suppress
from itertools import islice
from pathlib import Path

_IMAGES = (".tif", ".tiff", ".jpg", ".jpeg", ".png", ".jp2", ".gif", ".bmp", ".webp", ".pdf")
_POINTS = (".points", ".csv", ".gcp", ".pts", ".map")
_HEAD = 16_384  # bytes, within which a saved fit has named its source
_MOST_FILES = 500


def scan_beside(points: Path) -> Path | None:
    """Of scan.tif.points, scan.tif.aux.xml or scan.points; a raster may hold points itself."""
    parts = points.name.split(".")
    starts = (points.with_name(".".join(parts[:count])) for count in range(2, len(parts) + 1))
    candidates = [path for path in starts if path.suffix.lower() in _IMAGES]
    if not candidates and points.suffix.lower() == ".points":
        images = (path for path in _neighbours(points) if path.suffix.lower() in _IMAGES)
        candidates = [path for path in images if path.stem == points.stem]
    return candidates[0] if len(candidates) == 1 and candidates[0].is_file() else None


def work_beside(scan: Path) -> list[Path]:
    """The files of points that are named after a scan or drawing, and its saved fits; the newest
    first."""
    neighbours = _neighbours(scan)
    points = [p for p in neighbours if p.suffix.lower() in _POINTS and is_named_after(p, scan)]
    texts = islice((path for path in neighbours if path.suffix.lower() == ".json"), _MOST_FILES)
    found = [*points, *(path for path in texts if _is_fit_of(path, scan))]
    return sorted(filter(Path.is_file, found), key=lambda path: -path.stat().st_mtime)


def is_named_after(path: Path, scan: Path) -> bool:
    """As scan.csv and scan.tif.points are after scan.tif."""
    return path != scan and path.parent == scan.parent and path.stem in (scan.name, scan.stem)


def is_saved_fit(path: Path) -> bool:
    return _is_saved_fit(_head(path))


def _is_saved_fit(head: str) -> bool:
    return head.lstrip("\ufeff \r\n\t").startswith("{") and '"format_version"' in head


def _is_fit_of(path: Path, scan: Path) -> bool:
    head = _head(path)
    mentions = (
        f'"{key}": {json.dumps(name, ensure_ascii=False)}'
        for key, name in (("path", scan.name), ("source_name", scan.stem))
    )
    is_its = is_named_after(path, scan) or any(text in head for text in mentions)
    return is_its and _is_saved_fit(head)


def _head(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        return file.read(_HEAD).decode(errors="replace")
    return ""


def _neighbours(path: Path) -> list[Path]:
    with suppress(OSError):
        return list(path.parent.iterdir())
    return []
