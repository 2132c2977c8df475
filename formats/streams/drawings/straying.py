"""How far ellipses and splines, which keep their kind, lie from where a bend takes them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from .arcs import STRAY_IF_BENT, Ellipse
from .motion import Motion
from .planes import note
from .tally import Event

_PROBES, _CHORDS_PER_PROBE = 16, 4
Move = Callable[[np.ndarray], np.ndarray]


def moved_ellipse(entity: Any, shape: Ellipse, motion: Motion, move: Move, matrix: Any) -> Ellipse:
    """`move` and `matrix` act in the shape's own coordinates."""
    if not motion.bends:
        return shape.moved(move, matrix)
    moved = shape.moved(move, None)
    _compare(entity, motion, move(shape.points(_PROBES)), moved.points(_PROBES * _CHORDS_PER_PROBE))
    return moved


@contextmanager
def spline_watched(entity: Any, spline: Any, motion: Motion, move: Move) -> Iterator[None]:
    """Around the move of a `spline`, which is the entity or an edge of it."""
    before = _points(spline, _PROBES) if motion.bends else None
    yield
    after = None if before is None else _points(spline, _PROBES * _CHORDS_PER_PROBE)
    if before is not None and after is not None:
        meant = move(before)
        _compare(entity, motion, meant, after[:, : meant.shape[1]])


def _points(spline: Any, count: int) -> np.ndarray | None:
    with suppress(Exception):  # ezdxf fails on odd splines in many ways, and they still move
        return np.array([point.xyz for point in spline.construction_tool().approximate(count)])
    return None


def _compare(entity: Any, motion: Motion, meant: np.ndarray, line: np.ndarray) -> None:
    chords, offsets = np.diff(line, axis=0), meant[:, None] - line[:-1]
    squares = (chords**2).sum(axis=1)
    shares = np.clip((offsets * chords).sum(axis=2) / np.where(squares, squares, 1), 0, 1)
    gaps = np.linalg.norm(offsets - shares[..., None] * chords, axis=2)
    nearest = gaps.argmin(axis=1)
    # A chord itself cuts the curve, by an eighth of the second difference.
    slack = np.pad(np.linalg.norm(np.diff(chords, axis=0), axis=1), 1, "edge") / 8
    departure = (gaps.min(axis=1) - np.maximum(slack[nearest], slack[nearest + 1])).max()
    if departure > max(STRAY_IF_BENT * np.sqrt(squares).sum(), motion.tolerance):
        note(motion, Event.STRAYED, entity, float(gaps.min(axis=1).max()))
