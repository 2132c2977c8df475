"""The residuals on the map, as an SVG picture."""

from __future__ import annotations

from html import escape

import numpy as np

from ..core.text import tr
from ..job.statuses import statuses
from .arrows import automatic_exaggeration, in_plan, round_down
from .measures import Measures
from .points import status_titles

# Told apart by shape too, and safe for the colour-blind.
COLOURS = {
    "ok": "#0072b2",
    "suspect": "#d55e00",
    "rejected": "#cc79a7",
    "check": "#009e73",
    "off": "#808080",
}
SHAPES = {
    "ok": [(np.cos(angle), np.sin(angle)) for angle in np.arange(12) * np.pi / 6],
    "suspect": [(0, -1.6), (1.5, 1.1), (-1.5, 1.1)],
    "rejected": [(-1.2, -1.2), (1.2, 1.2), (0, 0), (-1.2, 1.2), (1.2, -1.2), (0, 0)],
    "check": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "off": [(0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)],
}
_WIDTH, _HEIGHT, _MARGIN = 680, 460, 36
_MOST_LABELLED = 60
_MOST_DRAWN = 5000


def marks(measures: Measures) -> np.ndarray:
    """One of the keys of COLOURS per point."""
    status = statuses(measures.fit.points, measures.fit)
    return np.where(np.isin(status, list(COLOURS)), status, "ok")


def residual_map(measures: Measures) -> str:
    fit, mark = measures.fit, marks(measures)
    exaggeration = automatic_exaggeration(measures.result)
    starts = in_plan(measures.result.job) * (1, -1)
    ends = starts + exaggeration * measures.result.residuals[:, :2] * (1, -1)
    shown = np.vstack([starts, ends[fit.used]])
    low, size = shown.min(axis=0), np.maximum(np.ptp(shown, axis=0), 1e-9)
    room = np.array([_WIDTH, _HEIGHT - 24])
    zoom = ((room - 2 * _MARGIN) / size).min()
    starts, ends = ((xy - low - size / 2) * zoom + room / 2 for xy in (starts, ends))

    parts, count = [], len(mark)
    for index in np.argsort(mark == "ok", kind="stable")[:_MOST_DRAWN][::-1]:
        (x, y), kind = starts[index], mark[index]
        parts += [
            _arrow(starts[index], ends[index], COLOURS[kind]),
            _mark(x, y, kind, 3 if count < 200 else 1.5),
        ]
        if count <= _MOST_LABELLED or (
            kind == "suspect" and (mark == kind).sum() <= _MOST_LABELLED
        ):
            parts.append(_text(x + 6, y - 6, str(fit.points.ids[index])[:24]))

    pixels_per_length = exaggeration * zoom / measures.typical(1)
    reference, base = round_down(80 / pixels_per_length), _HEIGHT - 10
    tip = 10 + reference * pixels_per_length
    legend = tr(
        "{length}; arrows × {factor}",
        length=measures.round_length(reference),
        factor=f"{exaggeration:.0f}",
    )
    parts += [
        _arrow(np.array([10, base - 4]), np.array([tip, base - 4]), "#222"),
        _text(tip + 8, base, legend),
    ]
    for place, kind in enumerate(kind for kind in COLOURS if kind in mark):
        parts += [
            _mark(290 + 80 * place, base - 4, kind, 3),
            _text(299 + 80 * place, base, status_titles()[kind]),
        ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="11">'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff" stroke="#bbb"/>'
        f"{''.join(parts)}</svg>"
    )


def _arrow(start: np.ndarray, end: np.ndarray, colour: str) -> str:
    along = end - start
    along = along * min(0.5, 6 / max(float(np.linalg.norm(along)), 1e-9))
    across = np.array([along[1], -along[0]]) * 0.4
    return _line([start, end, end - along + across, end, end - along - across], colour, "none")


def _mark(x: float, y: float, kind: str, size: float) -> str:
    corners = np.array(SHAPES[kind]) * size + (x, y)
    return _line(
        [*corners, corners[0]], COLOURS[kind], "none" if kind in ("check", "off") else COLOURS[kind]
    )


def _line(corners: list[np.ndarray], colour: str, fill: str) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
    return f'<polyline points="{points}" stroke="{colour}" stroke-width="1.2" fill="{fill}"/>'


def _text(x: float, y: float, text: str) -> str:
    printable = "".join(filter(str.isprintable, text))
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="#222">{escape(printable)}</text>'
