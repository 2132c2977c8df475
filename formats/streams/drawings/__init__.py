"""Applying a fit to a DXF drawing, which stays one. It wants ezdxf, and makes do with GDAL."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Collection
from pathlib import Path

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.crs.properties import crs_title
from ....job.notices import losses_first
from ....job.route import Route
from ...files import require_distinct, require_readable_size
from .motion import Motion
from .through_gdal import transform_features

DRAWING_ENDINGS = (".dxf",)


def transform_drawing(
    source: Path,
    output: Path,
    route: Route,
    report: Callable[[float], None],
    handles: Collection[str] | None = None,
) -> list[str]:
    """`report` is told the share that is done. Returns what the user must know.

    With `handles`, only those entities of the model space are written.
    """
    if output.suffix.lower() not in DRAWING_ENDINGS:
        raise CoordfitError(tr("A drawing stays one: let the output end in .dxf."))
    require_distinct(output, [source])
    require_readable_size(source)
    chosen = None if handles is None else {str(handle).upper() for handle in handles}
    motion = Motion.along(route)
    if _is_installed("ezdxf"):
        from .document import transform_document

        notices = transform_document(source, output, motion, report, chosen)
    elif _is_installed("osgeo.ogr"):
        notices = transform_features(source, output, motion, report, chosen)
    else:
        raise CoordfitError(
            tr("DXF drawings need Coordfit's extra 'dxf'. Install it: pip install ezdxf")
        )
    notices += motion.tally.notices() + route.notices(motion.met_heights)
    if motion.crs:
        text = tr("DXF holds no CRS. The coordinates are in {crs}.", crs=crs_title(motion.crs))
        notices.append(text)
    return losses_first(notices)


def _is_installed(module: str) -> bool:
    try:
        importlib.import_module(module)
    except ImportError:
        return False
    return True
