"""IIIF Georeference Annotations."""

from __future__ import annotations

from typing import Any

from ...core.arrays import as_numbers
from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.job import Job
from .pixels import image_job


def read_annotation(name: str, document: dict[str, Any], map_number: int | None) -> Job:
    maps = document.get("items", [document])
    count = len(maps) if isinstance(maps, list) else 0
    number = 1 if map_number is None and count == 1 else map_number
    if count and not (number and 0 < number <= count):
        raise CoordfitError(
            tr(
                "{name} holds {count} maps. Choose one by its number from 1, in the dialog or "
                "with --map.",
                name=name,
                count=count,
            )
        )
    try:
        rows = [_row(feature) for feature in maps[(number or 1) - 1]["body"]["features"]]
        numbers = as_numbers(rows, name).reshape(len(rows), 4)
    except (LookupError, TypeError, ValueError, AttributeError):
        raise CoordfitError(
            tr(
                "{name} is no whole Georeference Annotation: each feature needs resourceCoords "
                "and a point. Export it again.",
                name=name,
            )
        ) from None
    return image_job(
        name, tr("IIIF Georeference Annotation, in WGS 84"), numbers, None, "EPSG:4326"
    )


def _row(feature: dict[str, Any]) -> list[Any]:
    properties = feature["properties"]
    column, line = properties.get("resourceCoords") or properties["pixelCoords"]  # the draft's name
    return [column, line, *feature["geometry"]["coordinates"][:2]]
