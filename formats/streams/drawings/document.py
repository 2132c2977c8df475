"""A whole drawing through ezdxf: opening it, choosing entities, and saving it as it came."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from ezdxf import filemanagement, recover
from ezdxf.math import BoundingBox

from ....core.errors import CoordfitError
from ....core.text import tr
from ....job.notices import Loss
from ...files import reading, staged
from .entities import Mover
from .motion import Motion
from .selection import missing_from_selection
from .views import move_views, update_header

_BINARY = b"AutoCAD Binary DXF"
_GEOGRAPHIC_LOCATION = "ACAD_GEOGRAPHICDATA"


def transform_document(
    source: Path,
    output: Path,
    motion: Motion,
    report: Callable[[float], None],
    handles: set[str] | None,
) -> list[str]:
    with reading(source), source.open("rb") as file:
        is_binary = file.read(len(_BINARY)) == _BINARY
    report(0.0)
    document, notices = _opened(source)
    notices += _settle_version(document)
    model = document.modelspace()
    if handles is not None:
        notices += _keep_only(model, handles)
    total, done = len(model), count(1)
    mover, box = Mover(document), BoundingBox()
    mover.move_all(model, motion, lambda: report(0.2 + 0.5 * next(done) / total))
    for index, entity in enumerate(model):
        box.extend(mover.blocks.corners(entity))
        report(0.7 + 0.2 * index / total)
    move_views(document, motion)
    update_header(document, motion, box)
    notices += _drop_location(model)
    if motion.bends:
        notices.append(
            tr(
                "The fit bends. Every vertex follows it, and lines stay straight between them. "
                "Arcs pass through their moved ends. Texts and blocks turn and scale as a whole."
            )
        )
    with staged(output) as stand_in:
        document.saveas(stand_in, fmt="bin" if is_binary else "asc")
        report(1.0)
    return notices


def _opened(path: Path) -> tuple[Any, list[str]]:
    # ezdxf has errors of its own, but a damaged file also makes it raise most built-in ones.
    try:
        return filemanagement.readfile(path), []
    except Exception as error:
        reason = " ".join(str(error).replace(str(path), path.name).split())[:200].rstrip(".")
    try:
        document = recover.readfile(path)[0]
    except Exception:
        document = None
    if document is None or not len(document.modelspace()):
        raise CoordfitError(
            tr(
                "{name} is damaged, or is no DXF file ({reason}). Save it as DXF again.",
                name=path.name,
                reason=reason,
            )
        )
    text = tr(
        "The file is damaged ({reason}). {count} entities were recovered; check that nothing is "
        "missing.",
        reason=reason,
        count=len(document.modelspace()),
    )
    return document, [Loss(text)]


def _settle_version(document: Any) -> list[str]:
    """ezdxf would leave out all that is too new for the version, and no header means R12."""
    needed = [entity.MIN_DXF_VERSION_FOR_EXPORT for block in document.blocks for entity in block]
    if max(needed, default="") > document.dxfversion:
        document.dxfversion = max(needed)
    if document.dxfversion == document.loaded_dxfversion:
        return []
    text = tr(
        "It was saved as DXF {release}, the nearest version that can be written with all of it.",
        release=document.acad_release,
    )
    return [text]


def _keep_only(model: Any, handles: set[str]) -> list[str]:
    found = set()
    for entity in model:
        own = {each.dxf.handle.upper() for each in (entity, *getattr(entity, "attribs", ()))}
        found |= own & handles
        if not own & handles:
            entity.destroy()
    model.purge()
    for hatch in model.query("HATCH"):
        boundaries = {each for path in hatch.paths for each in path.source_boundary_objects}
        if boundaries - found:
            hatch.remove_association()
    return missing_from_selection(handles, found)


def _drop_location(model: Any) -> list[str]:
    if model.get_geodata() is None:
        return []
    model.get_extension_dict().dictionary.remove(_GEOGRAPHIC_LOCATION)
    text = tr(
        "Its geographic location (GEODATA) described the old coordinates, and was removed. Set it "
        "again in your CAD program."
    )
    return [Loss(text)]
