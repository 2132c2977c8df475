"""Which function moves which kind of entity, and what happens to the kinds that have none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from ezdxf.entities.dxfentity import DXFTagStorage
from ezdxf.lldxf.types import dxftag
from ezdxf.math import Vec3

from ....core.errors import CoordfitError
from . import curves, frames, texts
from .blocks import Blocks
from .dimensions import DIMENSIONS, Dimensions, place_of, stays_level
from .hatches import move_hatch
from .motion import Motion, unit
from .planes import note, vec
from .storage import DAMAGE
from .tally import Event

_MOVERS: dict[str, Callable[[Any, Motion], Any]] = {
    **dict.fromkeys(("LINE", "POINT"), curves.move_line),
    **dict.fromkeys(("ARC", "CIRCLE"), curves.move_arc),
    **dict.fromkeys(("SOLID", "TRACE"), curves.move_solid),
    **dict.fromkeys(("TEXT", "ATTDEF", "ATTRIB"), texts.move_text),
    **dict.fromkeys(("HATCH", "MPOLYGON"), move_hatch),
    **dict.fromkeys(("IMAGE", "WIPEOUT"), frames.move_image),
    **dict.fromkeys(("MULTILEADER", "MLEADER"), frames.move_multileader),
    **dict.fromkeys(("PDFUNDERLAY", "DWFUNDERLAY", "DGNUNDERLAY"), frames.move_underlay),
    "3DFACE": curves.move_face,
    "ELLIPSE": curves.move_ellipse,
    "LEADER": texts.move_leader,
    "LWPOLYLINE": curves.move_light_polyline,
    "MESH": curves.move_mesh,
    "MLINE": frames.move_multiline,
    "MTEXT": texts.move_mtext,
    "POLYLINE": curves.move_polyline,
    "SHAPE": texts.move_shape,
    "SPLINE": curves.move_spline,
}
# ezdxf moves these by a matrix, which is taken at the point that is named here.
_ANCHORS = {
    "XLINE": "start",
    "RAY": "start",
    "HELIX": "axis_base_point",
    "LIGHT": "location",
    "TOLERANCE": "insert",
}
_KNOWN = {*_MOVERS, *_ANCHORS, *DIMENSIONS, "INSERT"}


class Mover:
    def __init__(self, document: Any) -> None:
        self._document = document
        self.blocks = Blocks(document)
        self._dimensions = Dimensions(document, self.move_all)

    def move_all(self, layout: Any, motion: Motion, tick: Callable[[], None] | None = None) -> None:
        kept, tilted, opaque = [], [], defaultdict(list)
        for entity in list(layout):
            kind = entity.dxftype()
            if kind in DIMENSIONS and not stays_level(entity, motion):
                note(motion, Event.TILTED, entity)
                tilted.append(entity)
            elif kind in _KNOWN:
                kept.append(self._moved(entity, motion))
            else:  # solids and other programs' objects keep their coordinates in private data
                note(motion, Event.WRAPPED, entity)
                opaque[_layer_of(entity)].append(entity)
            if tick:
                tick()
        layout.entity_space.entities[:] = [entity for entity in kept if entity is not None]
        for entity in tilted:
            self._wrap([entity], layout, motion, np.array(place_of(entity).xyz))
        for entities in opaque.values():
            self._wrap(entities, layout, motion, motion.centre)

    def _moved(self, entity: Any, motion: Motion) -> Any:
        """It, or what replaces it; None if it is beyond repair."""
        kind, successor = entity.dxftype(), None
        extended, entity.xdata = entity.xdata, None  # or ezdxf would move some of it too
        try:
            with np.errstate(divide="raise", invalid="raise"):
                if kind == "INSERT":
                    self.blocks.move_reference(entity, motion)
                elif kind in DIMENSIONS:
                    entity.xdata = extended  # it holds the style
                    self._dimensions.move(entity, motion)
                elif kind in _ANCHORS:
                    anchor = entity.dxf.get_default(_ANCHORS[kind])
                    entity.transform(frames.affine(motion.jacobian(anchor), anchor, motion))
                else:
                    entity.xdata = extended if kind == "LEADER" else None
                    successor = _MOVERS[kind](entity, motion)
        except CoordfitError:
            raise
        except DAMAGE:
            note(motion, Event.LEFT_OUT, entity)
            entity.destroy()
            return None
        if successor is not None:
            self._document.entitydb.add(successor)
            entity = successor
        if extended:
            entity.xdata = extended
            _move_extended_data(extended, motion)
        return entity

    def _wrap(self, entities: list[Any], layout: Any, motion: Motion, near: Any) -> None:
        """They keep their coordinates, in a new block that is placed as the motion is `near`."""
        block = self.blocks.new()
        for entity in entities:
            block.add_entity(entity)
        reference = layout.add_blockref(block.name, (0, 0, 0))
        reference.dxf.unprotected_set("layer", _layer_of(entities[0]))
        self.blocks.move_reference(reference, motion, near)


def _layer_of(entity: Any) -> str:
    """ezdxf holds an entity of a kind that it does not know as bare tags."""
    is_bare = isinstance(entity, DXFTagStorage)
    return str(entity.graphic_properties().get("layer", "0") if is_bare else entity.dxf.layer)


def _move_extended_data(extended: Any, motion: Motion) -> None:
    """The groups that DXF defines as positions, displacements, directions, lengths and scales."""
    for tags in extended.data.values():
        for index, (code, value) in enumerate(tags):
            if code == 1011:
                tags[index] = dxftag(code, vec(motion.point(Vec3(value))))
            elif code in (1012, 1013):
                moved = motion.jacobian(motion.centre) @ Vec3(value).xyz
                tags[index] = dxftag(code, vec(moved if code == 1012 else unit(moved)))
            elif code in (1041, 1042):
                tags[index] = dxftag(code, value * motion.scale_at(motion.centre))
