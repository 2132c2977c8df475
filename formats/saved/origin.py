"""A fit's origin in its saved form. What has its default value is left out."""

from __future__ import annotations

import os
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from ...job.edits import ASPECTS, Edit, Pair
from ...job.origin import WAYS, Dataset, Origin, SideOrigin, SidePrecision
from .values import checked_array, require

_KEY = "origin"


def relative_to(origin: Origin, folder: Path | None) -> Origin:
    """For a file in that folder, which may then move with its inputs. With none, bare names."""
    return origin.with_paths(
        lambda path: relative_path(path, folder) if folder else Path(path.name)
    )


def seen_from(origin: Origin, folder: Path) -> Origin:
    return origin.with_paths(lambda path: absolute_path(path, folder))


def relocated(origin: Origin, before: Path, now: Path) -> Origin:
    """For a project that has changed its folder, with or without its files."""

    def found(path: Path) -> Path:
        moved = absolute_path(relative_path(path, before), now)
        return moved if moved.exists() or not path.exists() else path

    return origin.with_paths(found)


def origin_document(value: Any) -> Any:
    if is_dataclass(value):
        blank = Origin() if isinstance(value, Origin) else None
        return {
            each.name: origin_document(given)
            for each in fields(value)
            if (given := getattr(value, each.name)) != getattr(blank, each.name, each.default)
            and given != SidePrecision()
        }
    if isinstance(value, tuple):
        return list(map(origin_document, value))
    return value.as_posix() if isinstance(value, Path) else value


def read_origin(document: Any, count: int) -> Origin:
    """Of a fit with `count` points."""
    way, dimension = _get(document, "way", str, "clicks"), _get(document, "dimension", int)
    source, target = (_side(_get(document, key, dict, {})) for key in ("source", "target"))
    needed = {"clicks": [], "layers": [source, target]}.get(way, [source])
    require(way in WAYS and dimension in (None, 2, 3), _KEY)
    require(all(side.dataset and (way != "file" or side.dataset.path) for side in needed), _KEY)
    return Origin(
        way,
        source,
        target,
        joint_file=_path(document, "joint_file"),
        dimension=dimension,
        options=_options(_get(document, "options", dict, {})),
        scan=_dataset(_get(document, "scan", dict)),
        target_crs=_get(document, "target_crs", str),
        by_position=_get(document, "by_position", bool, False),
        digests=_all(document, "digests", str),
        edits=tuple(_edit(each, count) for each in _all(document, "edits", dict)),
    )


def _side(document: dict[str, Any]) -> SideOrigin:
    precision = _get(document, "precision", dict, {})
    return SideOrigin(
        _dataset(_get(document, "dataset", dict)),
        id_field=_get(document, "id_field", str, ""),
        z_field=_get(document, "z_field", str, ""),
        group_field=_get(document, "group_field", str, ""),
        selection=_all(document, "selection", int) if "selection" in document else None,
        precision=SidePrecision(
            _get(precision, "sigma", (int, float)),
            _all(precision, "sigma_fields", str),
            _all(precision, "correlation_fields", str),
            _path(precision, "matrix_file"),
        ),
    )


def _dataset(document: dict[str, Any] | None) -> Dataset | None:
    if document is None:
        return None
    texts = {
        key: _get(document, key, str, "") for key in ("name", "provider", "address", "layer_id")
    }
    return Dataset(path=_path(document, "path"), **texts)


def _options(document: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _all(document, key, str)
        if isinstance(value, list)
        else _get(document, key, (str, int))
        for key, value in document.items()
    }


def _edit(document: dict[str, Any], count: int) -> Edit:
    row, as_read = _get(document, "row", int), _get(document, "as_read", list)
    changed = _all(document, "changed", str)
    require(as_read is not None if row is None else 0 <= row < count, _KEY)
    require(set(changed) <= set(ASPECTS), _KEY)
    if as_read is None:
        return Edit(row, None, changed)
    name, *sides = as_read
    source, target = map(tuple, checked_array(sides, (2, 2), _KEY).tolist())
    return Edit(row, Pair(str(name), source, target), changed)


def _get(document: Any, key: str, kind: Any, default: Any = None) -> Any:
    require(isinstance(document, dict), _KEY)
    value = document.get(key)
    require(value is None or isinstance(value, kind), f"{_KEY}: {key}")
    return default if value is None else value


def _all(document: dict[str, Any], key: str, kind: type) -> tuple[Any, ...]:
    values = _get(document, key, list, [])
    require(all(isinstance(value, kind) for value in values), f"{_KEY}: {key}")
    return tuple(values)


def _path(document: dict[str, Any], key: str) -> Path | None:
    text = _get(document, key, str, "")
    require("\0" not in text, f"{_KEY}: {key}")
    return Path(text) if text else None


def relative_path(path: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(path, folder))
    except ValueError:  # on another drive
        return path


def absolute_path(path: Path, folder: Path) -> Path:
    return Path(os.path.normpath(folder.absolute() / path))
