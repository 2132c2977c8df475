"""What surrounds the entities: extents, units, sizes in the header, views and viewports."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from ezdxf.lldxf.const import DXF2018
from ezdxf.math import BoundingBox, Vec2, Vec3

from ....core.errors import CoordfitError
from ....job.crs.properties import unit_symbol
from .motion import Motion, heading, turning, unit
from .planes import vec

_UNITS = {"m": 6, "ft": 2, "ftUS": 21}  # as $INSUNITS has them
_SIZES = ("$LTSCALE", "$TEXTSIZE", "$PDSIZE")


def update_header(document: Any, motion: Motion, box: BoundingBox) -> None:
    """`box` holds the moved entities."""
    header, scale = document.header, motion.scale_at(motion.centre)
    for name in _SIZES:
        size = header.get(name, 1.0 if name == "$LTSCALE" else 0)
        if size > 0:  # a negative point size is a share of the screen
            header[name] = size * scale
    if motion.crs:
        code = _UNITS.get(unit_symbol(motion.crs), 0)
        is_too_new = code == _UNITS["ftUS"] and document.dxfversion < DXF2018
        header["$INSUNITS"] = _UNITS["ft"] if is_too_new else code
    elif abs(scale - 1) > 0.02:
        header["$INSUNITS"] = 0
    if Vec3(header.get("$INSBASE", (0, 0, 0))):
        with suppress(CoordfitError):
            header["$INSBASE"] = vec(motion.point(header["$INSBASE"]))
    if box.has_data:
        model = document.modelspace().dxf
        header["$EXTMIN"] = model.extmin = box.extmin
        header["$EXTMAX"] = model.extmax = box.extmax
        model.limmin, model.limmax = Vec2(box.extmin), Vec2(box.extmax)
        height = 1.1 * max(box.size.x, box.size.y) or 100 * scale
        document.set_modelspace_vport(height, Vec2(box.center))


def move_views(document: Any, motion: Motion) -> None:
    """Each sheet shows what it showed, the same way up and as large."""
    for view in document.views:
        if not view.dxf.flags & 1:  # else it is a view of a sheet
            names = ("target", "center", "direction", "view_twist")
            _move_view(view.dxf, motion, names, ("height", "width"))
    for sheet in document.layouts:
        windows = [] if sheet.is_modelspace else list(sheet.query("VIEWPORT"))
        # One of them shows the sheet itself.
        own = next((each for each in windows if each.dxf.id == 1), None)
        for window in windows:
            if window is not own and (own or window.dxf.id > 1 or window is not windows[0]):
                names = (
                    "view_target_point",
                    "view_center_point",
                    "view_direction_vector",
                    "view_twist_angle",
                )
                _move_view(window.dxf, motion, names, ("view_height",))


def _move_view(dxf: Any, motion: Motion, names: tuple[str, ...], sizes: tuple[str, ...]) -> None:
    target, centre, direction, twist = (dxf.get_default(name) for name in names)
    towards_eye = np.array(Vec3(direction).xyz)
    screen = turning(-twist).T @ _screen(towards_eye)
    middle = Vec3(target).xyz + np.array(Vec3(centre).xyz[:2]) @ screen
    with suppress(CoordfitError):  # it looks at nothing in the fit's area
        jacobian, scale = motion.jacobian(middle), motion.scale_at(middle)
        new_middle = motion.point(middle)
        if towards_eye[:2].any():
            towards_eye = jacobian @ towards_eye
        new_screen = _screen(towards_eye)
        new_twist = -heading(new_screen @ jacobian @ screen[0]) % 360
        values = vec(new_middle), Vec2(), vec(towards_eye), new_twist
        for name, value in zip(names, values):
            dxf.set(name, value)
        for name in sizes:
            dxf.set(name, dxf.get_default(name) * scale)


def _screen(towards_eye: np.ndarray) -> np.ndarray:
    """The rows are right and up in the world, before any twist."""
    right = unit(np.cross((0, 0, 1), towards_eye)) if towards_eye[:2].any() else np.eye(3)[0]
    return np.array([right, np.cross(unit(towards_eye), right)])
