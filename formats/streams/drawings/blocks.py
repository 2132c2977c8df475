"""Placing block references. The blocks themselves, which references share, stay as they are."""

from __future__ import annotations

from contextlib import suppress
from itertools import count, product
from typing import Any

import numpy as np
from ezdxf import bbox
from ezdxf.math import BoundingBox, Vec3

from .motion import Motion, heading, turning, unit
from .planes import axes_of, note, vec
from .tally import Event
from .texts import move_text

_VISIBLE_SHEAR = 0.02


class Blocks:
    def __init__(self, document: Any) -> None:
        self._document = document
        self._boxes: dict[str, BoundingBox] = {}
        self._texts: dict[str, bool] = {}
        self._numbers = count(1)

    def new(self) -> Any:
        names = (f"COORDFIT_{number}" for number in self._numbers)
        return self._document.blocks.new(next(n for n in names if n not in self._document.blocks))

    def corners(self, entity: Any) -> list[Vec3]:
        """Of a box around any entity; none if its extent is not known."""
        with suppress(Exception):  # a box is an aid, and ezdxf fails on odd entities in many ways
            if entity.dxftype() != "INSERT":
                return _corners_of(bbox.extents([entity], fast=True))
            dxf, box = entity.dxf, self._box(entity.dxf.name)
            own = list(entity.matrix44().transform_vertices(_corners_of(box)))
            x, y, _ = _frame(dxf).T
            across = vec(x * dxf.column_spacing * (dxf.column_count - 1))
            up = vec(y * dxf.row_spacing * (dxf.row_count - 1))
            return [corner + shift for corner in own for shift in {Vec3(), across, up, across + up}]
        return []

    def _box(self, name: str) -> BoundingBox:
        if name not in self._boxes:
            box = self._boxes[name] = BoundingBox()  # first, as a block may hold itself
            for entity in self._document.blocks.get(name) or ():
                box.extend(self.corners(entity))
        return self._boxes[name]

    def _has_text(self, name: str) -> bool:
        if name not in self._texts:
            self._texts[name] = False
            self._texts[name] = any(
                entity.dxftype() in ("TEXT", "MTEXT", "DIMENSION", "MULTILEADER")
                or (entity.dxftype() == "INSERT" and self._has_text(entity.dxf.name))
                for entity in self._document.blocks.get(name) or ()
            )
        return self._texts[name]

    def move_reference(self, entity: Any, motion: Motion, near: Any = None) -> None:
        """`near` says where the content lies, if the block cannot."""
        dxf, name = entity.dxf, entity.dxf.name
        origin = dxf.insert.xyz @ axes_of(Vec3(dxf.extrusion))
        corners = np.array([corner.xyz for corner in self.corners(entity)] or [origin])
        anchor = _anchor(origin, corners, motion) if near is None else near
        jacobian = motion.jacobian(anchor)
        new_origin = motion.point(anchor) + jacobian @ (origin - anchor)
        frame = _frame(dxf)
        wanted = jacobian @ frame
        possible = _squared(wanted)
        in_block = (corners - anchor) @ frame
        if motion.bends:
            is_sheared = np.abs(wanted - possible).max() > _VISIBLE_SHEAR * np.abs(wanted[:2]).max()
        else:
            reach = np.vstack([in_block, np.eye(3)]) if near is None else 1e6 * np.eye(3)
            is_sheared = np.abs(reach @ (wanted - possible).T).max() > motion.tolerance
        if is_sheared:
            motion.tally.add(Event.NESTED, name, dxf.handle)
            self._nest(entity, jacobian, new_origin)
        else:
            _place(dxf, possible, motion.point(anchor) + possible @ ((origin - anchor) @ frame))
        if motion.bends and near is None:
            placed = motion.point(anchor) + in_block @ (wanted if is_sheared else possible).T
            note_stiffness(entity, motion, corners, placed)
        if np.linalg.det(jacobian) < 0 and self._has_text(name):
            motion.tally.add(Event.MIRRORED, name, dxf.handle)
        for attribute in entity.attribs:
            move_text(attribute, motion)

    def _nest(self, entity: Any, jacobian: np.ndarray, origin: np.ndarray) -> None:
        """Any matrix is a turn, and then a stretch along turned axes: a reference for each."""
        if jacobian[2, :2].any() or jacobian[:2, 2].any():
            turn = np.linalg.svd(jacobian)[2]
        else:
            turn = np.eye(3)
            turn[:2, :2] = np.linalg.svd(jacobian[:2, :2])[2]
        turn[1] *= np.sign(np.linalg.det(turn))
        dxf, block = entity.dxf, self.new()
        inner = block.add_blockref(dxf.name, (0, 0), dxf.all_existing_dxf_attribs() | _UNBOUND)
        _place(inner.dxf, turn @ _frame(dxf), np.zeros(3))
        inner.extension_dict, entity.extension_dict = entity.extension_dict, None  # any clipping
        if inner.extension_dict:
            inner.extension_dict.update_owner(inner.dxf.handle)
        for name in ("xscale", "yscale", "zscale", "row_count", "column_count"):
            dxf.discard(name)
        dxf.name = block.name
        _place(dxf, jacobian @ turn.T, origin)


_UNBOUND = {"handle": None, "owner": None}


def note_stiffness(entity: Any, motion: Motion, corners: Any, placed: np.ndarray) -> None:
    departure = float(np.linalg.norm(motion.move(np.array(corners)) - placed, axis=1).max())
    if departure > motion.tolerance:
        note(motion, Event.RIGID, entity, departure)


def _corners_of(box: BoundingBox) -> list[Vec3]:
    return Vec3.list(set(product(*zip(box.extmin, box.extmax)))) if box.has_data else []


def _anchor(origin: np.ndarray, corners: np.ndarray, motion: Motion) -> np.ndarray:
    """The insertion point, unless the content lies far from it, as that of a bound drawing may."""
    middle, size = corners.mean(axis=0), np.linalg.norm(np.ptp(corners, axis=0))
    return middle if motion.bends and np.linalg.norm(middle - origin) > 2 * size else origin


def _frame(dxf: Any) -> np.ndarray:
    """The columns are a reference's own x, y and z in the world, before its scales."""
    turn = np.eye(3)
    turn[:2, :2] = turning(dxf.rotation)
    return axes_of(Vec3(dxf.extrusion)).T @ turn


def _squared(frame: np.ndarray) -> np.ndarray:
    """With its columns at right angles. The first stays, and so does the plane of the first two."""
    directions, parts = np.linalg.qr(frame)
    return directions * np.diag(parts)


def _place(dxf: Any, frame: np.ndarray, origin: np.ndarray) -> None:
    """`frame` is what becomes of the reference's own x, y and z."""
    x, y, z = frame.T
    normal = unit(z) if np.abs(unit(z)[:2]).max() > 1e-12 else np.array([0, 0, np.sign(z[2])])
    axes = axes_of(vec(normal))
    along, across = float(np.linalg.norm(x)), float(y @ np.cross(normal, unit(x)))
    dxf.extrusion, dxf.insert, dxf.rotation = vec(normal), vec(axes @ origin), heading(axes @ x)
    dxf.xscale, dxf.column_spacing = dxf.xscale * along, dxf.column_spacing * along
    dxf.yscale, dxf.row_spacing = dxf.yscale * across, dxf.row_spacing * across
    dxf.zscale *= float(np.linalg.norm(z))
