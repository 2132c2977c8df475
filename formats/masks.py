"""The outline that a IIIF Georeference Annotation gives its map."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

from ..core.errors import CoordfitError
from ..core.text import tr
from ..job.crop import Crop
from ..job.geotransform import Raster, as_affine
from ..job.systems import Systems
from .readers import read_control_points
from .readers.options import ReadOptions
from .readers.programs import iiif
from .text.encoding import read_text


def count_of_maps(path: Path) -> int:
    try:
        return iiif.count_of_maps(json.loads(read_text(path)))
    except (ValueError, RecursionError):
        return 0  # reading it says why


def crop_of_annotation(path: Path, number: int | None, raster: Raster, systems: Systems) -> Crop:
    """`number` is that of the map, where the file holds several."""
    options = ReadOptions(raster=replace(raster, geotransform=None), map_number=number)
    mask = read_control_points(path, options).crop
    placed = as_affine(None if systems.source_space == "pixel" else systems.source_geotransform)
    if mask is None:
        text = tr("{name} holds no mask. Choose a Georeference Annotation that has one.")
        raise CoordfitError(text.format(name=path.name))
    return Crop.of([[placed(ring) for ring in rings] for rings in mask.polygons])
