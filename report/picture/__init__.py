"""The residuals on the map, as an SVG picture."""

from __future__ import annotations

from html import escape
from typing import NamedTuple

import numpy as np

from ...core.text import tr
from ...job.statuses import statuses
from ..arrows import automatic_exaggeration, in_plan, round_down
from ..found import gap_outlines
from ..measures import Measures
from ..points import status_titles
from .backdrop import Beneath
from .frame import WIDTH, Frame
from .labels import LETTERS, placed_labels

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
GAP_COLOUR, GAP_OPACITY = "#e69f00", 0.3
_LEGEND = 24  # pixels high
_MOST_DRAWN = 5000
_LONGEST_UNUSED = 70  # pixels: the arrow of a gross error that was left out would cross the picture


class Picture(NamedTuple):
    svg: str
    caption: str


def marks(measures: Measures) -> np.ndarray:
    """One of the keys of COLOURS per point."""
    status = statuses(measures.fit.points, measures.result)
    return np.where(np.isin(status, list(COLOURS)), status, "ok")


def residual_map(measures: Measures) -> Picture:
    result, mark = measures.result, marks(measures)
    exaggeration, starts = automatic_exaggeration(result), in_plan(result.job)
    ends = starts + exaggeration * result.residuals[:, :2]
    beneath = Beneath.of(result)
    gaps = in_plan(result.job, gap_outlines(result))
    surroundings = np.vstack([beneath.outline, *gaps])
    frame = Frame.around(np.vstack([starts, ends[measures.fit.used]]), surroundings)
    starts, ends = frame.pixels(starts), frame.pixels(ends)
    reaches = np.linalg.norm(ends - starts, axis=1)
    cut_short = ~measures.fit.used & (reaches > _LONGEST_UNUSED)
    ends[cut_short] -= (ends - starts)[cut_short] * (1 - _LONGEST_UNUSED / reaches[cut_short, None])
    # The points that matter most are drawn on top, and named first.
    rows = np.lexsort([-measures.lengths, mark == "ok"])[:_MOST_DRAWN]
    parts, size = [beneath.image(frame), _shade(frame.pixels(gaps))], 3 if len(mark) < 200 else 1.5
    for row in rows[::-1]:
        arrow = _arrow(starts[row], ends[row], COLOURS[mark[row]])
        parts += [f'<g stroke-dasharray="3 2">{arrow}</g>' if cut_short[row] else arrow]
        parts += [_mark(starts[row], mark[row], size)]
    names = [str(measures.fit.points.ids[row]) for row in rows]
    labels = placed_labels(names, starts[rows], ends[rows], frame, (mark[rows] != "ok").sum())
    parts += [_text(*label, halo=True) for label in labels]
    parts += _legend(measures, exaggeration, frame)
    height = frame.height + _LEGEND
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" '
        f'font-family="sans-serif" font-size="{LETTERS}">'
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>{"".join(parts)}'
        f'<rect width="{WIDTH}" height="{height}" fill="none" stroke="#999"/></svg>'
    )
    caption = [
        tr("An arrow leads from each target towards where the fit puts it."),
        tr("A dashed one is cut short.") if cut_short.any() else "",
        beneath.caption,
        tr("No pair was found in the shaded parts.") if len(gaps) else "",
    ]
    if len(labels) < len(mark):
        text = tr("There is room to name {named} of the {count} points.")
        caption.append(text.format(named=len(labels), count=len(mark)))
    if len(rows) < len(mark):
        caption.append(tr("The {count} largest residuals are drawn.", count=len(rows)))
    return Picture(svg, " ".join(filter(None, caption)))


def _legend(measures: Measures, exaggeration: float, frame: Frame) -> list[str]:
    pixels_per_length = exaggeration * frame.zoom / measures.typical(1)
    reference, middle = round_down(80 / pixels_per_length), frame.height + _LEGEND / 2
    tip = 10 + reference * pixels_per_length
    legend = tr(
        "{length}; arrows × {factor}",
        length=measures.round_length(reference),
        factor=f"{exaggeration:.0f}",
    )
    parts = [
        f'<rect y="{frame.height}" width="{WIDTH}" height="{_LEGEND}" fill="#fff"/>',
        _arrow(np.array([10, middle]), np.array([tip, middle]), "#222"),
        _text(tip + 8, middle + 3, legend),
    ]
    present = set(marks(measures))
    for place, kind in enumerate(kind for kind in COLOURS if kind in present):
        parts += [
            _mark(np.array([290 + 80 * place, middle]), kind, 3),
            _text(299 + 80 * place, middle + 3, status_titles()[kind]),
        ]
    return parts


def _shade(outlines: np.ndarray) -> str:
    """As one shape, so that no seams show."""
    rings = (" ".join(f"{x:.1f},{y:.1f}" for x, y in ring) for ring in outlines)
    path = "".join(f"M{ring}Z" for ring in rings)
    return f'<path d="{path}" fill="{GAP_COLOUR}" fill-opacity="{GAP_OPACITY}"/>' if path else ""


def _arrow(start: np.ndarray, end: np.ndarray, colour: str) -> str:
    along = end - start
    along = along * min(0.5, 6 / max(float(np.linalg.norm(along)), 1e-9))
    across = np.array([along[1], -along[0]]) * 0.4
    return _line([start, end, end - along + across, end, end - along - across], colour, "none")


def _mark(place: np.ndarray, kind: str, size: float) -> str:
    corners = np.array(SHAPES[kind]) * size + place
    return _line(
        [*corners, corners[0]], COLOURS[kind], "none" if kind in ("check", "off") else COLOURS[kind]
    )


def _line(corners: list[np.ndarray], colour: str, fill: str) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
    return f'<polyline points="{points}" stroke="{colour}" stroke-width="1.2" fill="{fill}"/>'


def _text(x: float, y: float, text: str, halo: bool = False) -> str:
    printable = escape("".join(filter(str.isprintable, text)))
    paints = ['fill="#fff" stroke="#fff" stroke-width="2.5" stroke-linejoin="round"'] * halo
    return "".join(
        f'<text x="{x:.1f}" y="{y:.1f}" {paint}>{printable}</text>'
        for paint in (*paints, 'fill="#222"')
    )
