"""The report as plain text, for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from textwrap import fill

import numpy as np

from ..core.text import tr
from .figures import input_figures, quality_figures
from .formula import formula, matrix_text
from .groups import group_columns
from .measures import Measures
from .models import model_columns, recommendation
from .parameters import parameter_columns, parameter_rows
from .points import point_columns
from .style import Column, Figure
from .verdict import findings, summary

_WIDTH = 100
_MOST_POINTS = 50


def report_text(measures: Measures) -> str:
    parameters, count = parameter_rows(measures), len(measures.fit.points)
    points = [
        c for c in point_columns(measures) if not c.expert or c.key in ("p_value", "redundancy")
    ]
    rows, which = np.arange(count), tr("Points")
    if count > _MOST_POINTS:
        rows = np.argsort(-measures.lengths)[: _MOST_POINTS // 2]
        which = tr("The {shown} largest of {count} residuals", shown=len(rows), count=count)
    sections = [
        [*map(str, findings(measures)), summary(measures)],
        _figures(input_figures(measures)),
        _figures(quality_figures(measures)),
        *([_table(group_columns(measures))] if measures.fit.groups else []),
        [*_table(parameter_columns(parameters)), fill(parameters[-1].definition, _WIDTH)],
        [fill(formula(measures), _WIDTH), matrix_text(measures)],
        [*_table(model_columns(measures)), fill(recommendation(measures), _WIDTH)],
        [which + ":", *_table(points, rows)],
    ]
    return printable("\n\n".join(map("\n".join, sections))) + "\n"


def printable(text: str) -> str:
    """An id from a stranger's file must not send commands to the terminal."""
    return "".join(c if c.isprintable() or c in "\n\t" else "?" for c in text)


def _figures(figures: Sequence[Figure]) -> list[str]:
    indent = max(len(figure.label) for figure in figures) + 2
    return [
        fill(
            figure.text,
            _WIDTH,
            initial_indent=figure.label.ljust(indent),
            subsequent_indent=" " * indent,
        )
        for figure in figures
    ]


def _table(columns: Sequence[Column], rows: Iterable[int] | None = None) -> list[str]:
    shown = list(range(len(columns[0].values)) if rows is None else rows)
    padded = []
    for column in columns:
        texts = [column.title, *map(column.text, shown)]
        width, pad = max(map(len, texts)), str.rjust if column.numeric else str.ljust
        padded.append([pad(text, width) for text in texts])
    return ["  ".join(line).rstrip() for line in zip(*padded)]
