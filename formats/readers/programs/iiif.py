"""IIIF Georeference Annotations: alone, on a page, or within a canvas or a manifest."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.arrays import as_numbers
from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crop import Crop
from ....job.geotransform import Raster
from ....job.job import Job
from ..options import ReadOptions
from ..pixels import image_job

Size = tuple[float, float]
_DEEPEST = 8


def read_annotation(name: str, document: dict[str, Any], options: ReadOptions) -> Job:
    maps = list(_annotations(document, None, _DEEPEST)) or [(document, None)]
    number = options.map_number or int(options.map_number is None and len(maps) == 1)
    if not 0 < number <= len(maps):
        text = tr(
            "{name} holds {count} maps. Choose one by its number from 1, in the dialog or with "
            "--map."
        )
        raise CoordfitError(text.format(name=name, count=len(maps)))
    annotation, canvas = maps[number - 1]
    try:
        rows = [_row(feature) for feature in annotation["body"]["features"]]
        numbers = as_numbers(rows, name).reshape(len(rows), 4)
    except (LookupError, TypeError, ValueError, AttributeError):
        text = tr(
            "{name} is no whole Georeference Annotation: each feature needs resourceCoords and a "
            "point. Export it again."
        )
        raise CoordfitError(text.format(name=name)) from None
    target = annotation.get("target")
    source = target.get("source") if isinstance(target, dict) else None
    scale, notes = _scale(name, _size(source) or _size(target) or canvas, options.raster)
    kind = tr("IIIF Georeference Annotation, in WGS 84")
    job = replace(image_job(name, kind, numbers * (*scale, 1, 1), crs="EPSG:4326"), notes=notes)
    selector = target.get("selector") if isinstance(target, dict) else None
    return _with_mask(job, selector, scale) if selector else job


def _with_mask(job: Job, selector: Any, scale: Size) -> Job:
    try:
        crop = Crop.of([[_corners(selector["value"]) * scale * (1, -1) + 0.0]])
    except (LookupError, TypeError, ValueError, CoordfitError):
        note = tr("The annotation's mask is no polygon or rectangle, so rasters are not cropped.")
        return replace(job, notes=(*job.notes, note))
    return replace(job, crop=crop, reading=(*job.reading, tr("Rasters are cropped to its mask.")))


def _corners(svg: str) -> np.ndarray:
    """The extension allows one polygon or one rectangle."""
    ((shape, rest),) = re.findall(r"<(polygon|rect)\b([^<>]*)>", svg)
    values = dict(re.findall(r"""\b(\w+)\s*=\s*["']([^"']*)""", rest))
    if shape == "polygon":
        return np.array(values["points"].replace(",", " ").split(), float).reshape(-1, 2)
    x, y, width, height = (float(values.get(key, 0)) for key in ("x", "y", "width", "height"))
    return np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])


def count_of_maps(document: Any) -> int:
    return len(list(_annotations(document, None, _DEEPEST)))


def image_of(document: Any, number: int | None) -> dict[str, Any] | None:
    """The resource that one of its maps is on, with its size if that is stated."""
    maps = list(_annotations(document, None, _DEEPEST))[(number or 1) - 1 :]
    annotation, canvas = maps[0] if maps else ({}, None)
    target = annotation.get("target")
    source = target.get("source", target) if isinstance(target, dict) else target
    image = source
    if isinstance(source, str):
        image = {"id": source, "type": "Canvas" if canvas else "Image"}
    if not isinstance(image, dict):
        return None
    replaced = ("width", "height", "selector")
    kept = {key: value for key, value in image.items() if key not in replaced}
    size = _size(source) or _size(target) or canvas
    return {**kept, "width": size[0], "height": size[1]} if size else kept


def _annotations(node: Any, canvas: Size | None, depth: int) -> Iterator[tuple[Any, Size | None]]:
    """Each with the size of the canvas that holds it."""
    if not (isinstance(node, dict) and depth):
        return
    body = node.get("body")
    if node.get("motivation") == "georeferencing" or (
        isinstance(body, dict) and "features" in body
    ):
        yield node, canvas
    for children in (node.get("items"), node.get("annotations")):
        for child in children if isinstance(children, list) else []:
            yield from _annotations(child, _size(node) or canvas, depth - 1)


def _size(node: Any) -> Size | None:
    width, height = (node.get("width"), node.get("height")) if isinstance(node, dict) else (0, 0)
    if isinstance(width, (int, float)) and isinstance(height, (int, float)):
        return (width, height) if 0 < width < 1e9 and 0 < height < 1e9 else None
    return None


def _scale(name: str, size: Size | None, raster: Raster | None) -> tuple[Size, tuple[str, ...]]:
    """Servers hand out smaller copies of the image that the points were taken on."""
    if not (size and raster) or size == (raster.width, raster.height):
        return (1, 1), ()
    scale = raster.width / size[0], raster.height / size[1]
    text = tr(
        "The points of {name} were taken on an image of {size[0]:.0f} × {size[1]:.0f} pixels, and "
        "{raster.name} has {raster.width} × {raster.height}."
    ).format(name=name, size=size, raster=raster)
    if not np.isclose(*scale, rtol=0.005 + 1 / min(raster.width, raster.height), atol=0):
        raise CoordfitError(f"{text} {tr('It is cropped, or another. Choose the whole image.')}")
    return scale, (f"{text} {tr('They were scaled to it.')}",)


def _row(feature: dict[str, Any]) -> list[Any]:
    properties = feature["properties"]
    column, line = properties.get("resourceCoords") or properties["pixelCoords"]  # the draft's name
    return [column, line, *feature["geometry"]["coordinates"][:2]]
