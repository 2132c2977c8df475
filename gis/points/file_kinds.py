"""What a file that the user opens is to a fit."""

from __future__ import annotations

from pathlib import Path

from ...core.errors import CoordfitError
from ...formats.beside import is_saved_fit
from ...formats.rasters import open_raster
from ...formats.saved.fit import SavedFit, load_fit
from ...formats.saved.record import fits_recorded_in
from ...formats.text.encoding import is_binary
from ..vector.drawings import DRAWING_ENDINGS


def saved_fits_in(path: Path) -> list[SavedFit]:
    """A saved fit, or those that an output records."""
    return [load_fit(path)] if is_saved_fit(path) else list(fits_recorded_in(path).values())


def is_source_only(path: Path) -> bool:
    """A drawing, or a raster that holds neither control points nor a fit."""
    ending = path.suffix.lower()
    if ending in DRAWING_ENDINGS:
        return True
    try:
        # GDAL would take many a table of points for a grid.
        is_bare = (ending == ".vrt" or is_binary(path)) and not open_raster(str(path)).GetGCPCount()
        return is_bare and not fits_recorded_in(path)
    except CoordfitError:
        return False
