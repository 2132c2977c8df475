"""What a user must know of how a raster was read and placed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ....core.text import tr
from ....job.crs.properties import crs_title
from ....job.geotransform import Raster, is_already_placed
from ....job.notices import Loss
from .pixels import PixelMapping


def remarks_on(
    raster: Raster, dataset: Any, pixels: PixelMapping, crs: str | None
) -> Iterator[str]:
    """`raster` is the input as it says it lies, and `crs` the output's."""
    mapping = pixels.mapping
    yield from _on_reading(raster, dataset, pixels)
    if crs != pixels.crs:
        yield tr(
            "It is in {crs}, where the fit was made. Resample it to have it in {target}.",
            crs=crs_title(crs),
            target=crs_title(pixels.crs),
        )
    if pixels.route.entry.moves_heights:
        text = tr(
            "Its values are unchanged. If they are heights, they are still those of {crs}.",
            crs=crs_title(raster.crs),
        )
        yield Loss(text)
    elif mapping.dimension == 3:
        yield tr("It was moved in plan only, at height 0. Its values are unchanged.")


def _on_reading(raster: Raster, dataset: Any, pixels: PixelMapping) -> Iterator[str]:
    mapping, start = pixels.mapping, pixels.raster
    if start.geotransform != raster.geotransform and is_already_placed(mapping, raster):
        yield tr("It already lies where this fit puts it, so it was not moved again.")
    elif start.geotransform:
        yield from pixels.route.notices(with_heights=False)
    elif raster.geotransform and mapping.systems.source_space == "map":
        yield tr("The source points lie on it only as pixel positions, and were taken as such.")
    elif dataset.GetGCPCount():
        yield tr("Its own control points were passed over: its pixel positions were taken.")
    elif mapping.backwards or (mapping.from_crs and mapping.systems.source_space == "map"):
        yield tr("It has no geotransform, so its pixel positions were taken as they stand.")
