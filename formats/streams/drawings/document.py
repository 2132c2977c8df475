"""A whole drawing through ezdxf: its entities, its views, and what refers to its place."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

from ezdxf.math import BoundingBox

from ....core.text import listing, tr
from ....job.notices import Loss
from .entities import Mover
from .motion import Motion
from .selection import missing_from_selection
from .storage import StoredDrawing, damage_refused
from .views import move_views, update_header

_LINKS = ("IMAGEDEF", "PDFDEFINITION", "DWFDEFINITION", "DGNDEFINITION")
_GEOGRAPHIC_LOCATION = "ACAD_GEOGRAPHICDATA"


def transform_document(
    source: Path,
    output: Path,
    motion: Motion,
    report: Callable[[float], None],
    handles: set[str] | None,
) -> list[str]:
    report(0.0)
    with damage_refused(source):
        stored = StoredDrawing(source)
        document, notices = stored.document, stored.notices
        if handles is not None:
            notices += _keep_only(document.modelspace(), handles)
        _move_model(document, motion, lambda done: report(0.2 + 0.7 * done))
        notices += _drop_location(document.modelspace()) + _linked_files(document)
        stored.save_as(output)
    if motion.bends:
        notices.append(
            tr(
                "The fit, or a change of CRS, bends the drawing. Every vertex follows, and lines "
                "stay straight between them. Arcs pass through their moved ends. Texts and blocks "
                "turn and scale as a whole."
            )
        )
    return notices


def _move_model(document: Any, motion: Motion, report: Callable[[float], None]) -> None:
    model, mover, box = document.modelspace(), Mover(document), BoundingBox()
    steps, done = 2 * len(model), count(1)
    mover.move_all(model, motion, lambda: report(next(done) / steps))
    for entity in model:
        box.extend(mover.blocks.corners(entity))
        report(next(done) / steps)
    move_views(document, motion)
    update_header(document, motion, box)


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


def _linked_files(document: Any) -> list[str]:
    """Images, underlays and other drawings that are found from the drawing's own folder."""
    paths = [each.dxf.get("filename", "") for each in document.objects if each.dxftype() in _LINKS]
    paths += [each.block.dxf.get("xref_path", "") for each in document.blocks if each.block.is_xref]
    relative = [path for path in dict.fromkeys(paths) if path and not PureWindowsPath(path).anchor]
    text = tr(
        "It shows other files, which were not copied. If the output is in another folder, copy "
        "them too: {names}.",
        names=listing(relative),
    )
    return [text] if relative else []
