"""A IIIF Georeference Annotation: the points and the mask, for a viewer to fit anew."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any
from urllib.parse import quote

import numpy as np

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.crs.proj import convert_in_plan
from ...job.geotransform import Raster, as_affine
from ...job.job import Job
from ..rasters import describe_raster
from ..readers.programs.iiif import image_of
from ..text.encoding import read_text
from .request import Exported, Request

_CONTEXT = [
    "http://iiif.io/api/extension/georef/1/context.json",
    "http://iiif.io/api/presentation/3/context.json",
]
_ORDERS = {"polynomial-2": 2, "polynomial-3": 3}


def georeference_annotation(request: Request) -> Exported:
    job, scan = request.job, _scan_of(request.job)
    _require_an_image_on_earth(request)
    image, warnings = _image(job, scan)
    # The points may have been taken on a smaller copy.
    size: Any = image.get("width"), image.get("height")
    scale = np.divide(size, (scan.width, scan.height)) if scan and all(size) else np.ones(2)
    used = job.fitted().completed().fit.used
    pixels = _in_pixels(job.points.source[used], job) * scale
    places = convert_in_plan(job.points.target[used], job.systems.fit_crs, "EPSG:4326")
    if len(pixels) < 3 or not np.isfinite(places).all():
        raise CoordfitError(
            tr("An annotation needs three points or more, each with a longitude and a latitude.")
        )
    outline, lost = _outline(job)
    corners = _whole(size) if outline is None else _in_pixels(outline, job) * scale
    transformation, statement = _transformation(request)
    annotation = {
        "@context": _CONTEXT,
        "type": "Annotation",
        "motivation": "georeferencing",
        "target": {"type": "SpecificResource", "source": image, **_selector(corners, size)},
        "body": {
            "type": "FeatureCollection",
            "transformation": transformation,
            "features": list(map(_feature, pixels.tolist(), places.tolist())),
        },
    }
    text = json.dumps(annotation, indent=2, ensure_ascii=False)
    return Exported(text, (*warnings, *lost), statement)


def _require_an_image_on_earth(request: Request) -> None:
    job, systems = request.job, request.job.systems
    if request.mapping.backwards:
        raise CoordfitError(
            tr("An annotation leads from the image to the Earth. It has no inverse.")
        )
    if job.points.dimension != 2 or systems.target_crs is None:
        raise CoordfitError(tr("An annotation needs a 2D fit whose target has a CRS."))
    is_placed = systems.source_space == "pixel" or systems.source_geotransform
    is_on_image = (np.median(_in_pixels(job.points.source, job), axis=0) >= 0).all()
    if not (is_placed or (is_on_image and systems.source_crs is None)):
        raise CoordfitError(
            tr(
                "An annotation needs points on an image, as column and minus row. Fit again with "
                "the raster chosen."
            )
        )


def _scan_of(job: Job) -> Raster | None:
    if job.origin.scan and job.origin.scan.path:
        with suppress(CoordfitError):
            return describe_raster(job.origin.scan.path)
    return None


def _image(job: Job, scan: Raster | None) -> tuple[dict[str, Any], list[str]]:
    """That of the annotation which the points came from, if any. And warnings."""
    points = job.origin.source.dataset
    if points and points.path and points.path.suffix.lower() == ".json":
        with suppress(CoordfitError, ValueError, RecursionError):
            number = job.origin.options.get("map_number")
            if image := image_of(json.loads(read_text(points.path)), number):
                return image, []
    name = scan.name if scan else job.systems.source_name or "image"
    text = tr("The image is only named. Put its IIIF address in target.source.id.")
    if scan is None:
        size = tr("Its size is not known: add width and height there.")
        return {"id": quote(name), "type": "Image"}, [f"{text} {size}"]
    return {"id": quote(name), "type": "Image", "width": scan.width, "height": scan.height}, [text]


def _in_pixels(sources: np.ndarray, job: Job) -> np.ndarray:
    """As column and row."""
    place = None if job.systems.source_space == "pixel" else job.systems.source_geotransform
    return as_affine(place).inverse()(sources) * (1, -1) + 0.0


def _outline(job: Job) -> tuple[np.ndarray | None, list[str]]:
    """The largest, and warnings."""
    if job.crop is None:
        return None, []
    text = tr("A mask is one outline without holes. It is the crop's largest; the rest is lost.")
    largest = max((np.array(rings[0]) for rings in job.crop.polygons), key=_area)
    return largest, [text] if len(job.crop.rings) > 1 else []


def _area(ring: np.ndarray) -> float:
    x, y = (ring - ring[0]).T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def _whole(size: tuple[Any, Any]) -> np.ndarray | None:
    return np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size if all(size) else None


def _selector(corners: np.ndarray | None, size: tuple[Any, Any]) -> dict[str, Any]:
    if corners is None:
        return {}
    points = " ".join(f"{x:.10g},{y:.10g}" for x, y in corners.tolist())
    sides = f' width="{size[0]}" height="{size[1]}"' if all(size) else ""
    svg = f'<svg{sides}><polygon points="{points}" /></svg>'
    return {"selector": {"type": "SvgSelector", "value": svg}}


def _transformation(request: Request) -> tuple[dict[str, Any], str]:
    """The nearest that the format knows, and a word on that."""
    text = tr(
        "It holds the points in use, not the fit. A viewer fits them anew, with {kind} and in a "
        "projection of its own, so the map can lie differently there."
    )
    model = getattr(request.mapping.trend, "model", "")
    if request.mapping.is_local or model == "projective":
        return {"type": "thinPlateSpline"}, text.format(kind=tr("a thin plate spline"))
    order = _ORDERS.get(model, 1)
    kind = tr("a polynomial of order {order}", order=order)
    return {"type": "polynomial", "options": {"order": order}}, text.format(kind=kind)


def _feature(pixel: list[float], place: list[float]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "properties": {"resourceCoords": pixel},
        "geometry": {"type": "Point", "coordinates": place},
    }
