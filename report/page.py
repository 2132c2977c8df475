"""The report as one self-contained HTML page. It keeps to the HTML that Qt can print as well."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from html import escape

from ..core.text import tr
from ..formats.resources import RESOURCES, version
from .figures import input_figures, quality_figures
from .formula import formula, matrix_text
from .measures import Measures
from .models import model_columns, nested_test_columns, recommendation
from .parameters import correlation_columns, parameter_columns, parameter_rows
from .picture import residual_map
from .points import point_columns
from .style import Column, Figure
from .verdict import findings, notes, summary

_MOST_CORRELATIONS = 7  # columns that fit across A4


def report_page(measures: Measures, picture_url: str | None = None) -> str:
    """`picture_url` replaces the embedded picture of the residuals."""
    if picture_url is None:
        picture_url = (
            "data:image/svg+xml;base64,"
            + base64.b64encode(residual_map(measures).encode()).decode()
        )
    quality, parameters = quality_figures(measures), parameter_rows(measures)
    parameter_table, correlations = parameter_columns(parameters), correlation_columns(measures)
    models, tests, points = (
        model_columns(measures),
        nested_test_columns(measures),
        point_columns(measures),
    )
    # All columns in one table would not fit on A4.
    coordinates = [column for column in points if column.key.startswith(("source", "target"))]
    corrections = [column for column in coordinates if "correction" in column.key]
    columns = [*parameter_table, correlations[0], *models, *tests, *points]
    definitions = [(figure.label, figure.definition) for figure in quality]
    definitions += [(row.label, row.definition) for row in parameters]
    definitions += [(column.title, column.definition) for column in columns]
    found = findings(measures)
    body = [
        _tag("h1", tr("Coordfit report")),
        *(_tag("p", str(f), "alarm" if f.alarming else "fine") for f in found),
        _tag("p", summary(measures), "summary"),
        *(_tag("p", warning, "warning") for warning in notes(measures, found)),
        _tag("h2", tr("Inputs")),
        _figures(input_figures(measures)),
        _tag("h2", tr("Residuals")),
        f'<p><img src="{escape(picture_url)}" width="620" alt="{escape(tr("Residuals"))}"></p>',
        _tag("h2", tr("Quality and tests")),
        _figures(quality),
        _tag("h2", tr("Parameters")),
        _table(parameter_table),
        _tag("p", parameters[-1].definition),
        _tag("p", formula(measures)),
        _tag("pre", matrix_text(measures).replace("\t", "  ")),
        *(
            _table([correlations[0], *correlations[start : start + _MOST_CORRELATIONS]])
            for start in range(1, len(correlations), _MOST_CORRELATIONS)
        ),
        _tag("h2", tr("Which model?")),
        _tag("p", recommendation(measures)),
        _table(models),
        _table(tests),
        _tag("h2", tr("Points")),
        _table([column for column in points if column not in coordinates]),
        _tag("h2", tr("Coordinates")),
        _table([points[0], *(column for column in coordinates if column not in corrections)]),
        _tag("h2", tr("Corrections")),
        _table([points[0], *corrections]),
        _tag("h2", tr("Definitions")),
        _definitions(definitions),
        _tag(
            "p",
            tr("Constrained total least squares, by Coordfit {version}.", version=version()),
            "note",
        ),
    ]
    head = f'<meta charset="utf-8">{_tag("title", tr("Coordfit report"))}'
    style = (RESOURCES / "report.css").read_text(encoding="utf-8")
    lines = ["<!DOCTYPE html>", f"<html><head>{head}<style>{style}</style></head><body>", *body]
    return "\n".join([*lines, "</body></html>", ""])


def _tag(name: str, text: str, kind: str = "") -> str:
    """All text enters the page here, escaped."""
    return (
        f'<{name} class="{kind}">{escape(text)}</{name}>'
        if kind
        else f"<{name}>{escape(text)}</{name}>"
    )


def _figures(figures: Iterable[Figure]) -> str:
    rows = (
        f"<tr>{_tag('td', figure.label, 'label')}{_tag('td', figure.text)}</tr>"
        for figure in figures
    )
    return f'<table cellspacing="0">{"".join(rows)}</table>'


def _table(columns: Sequence[Column]) -> str:
    def row(tag: str, texts: Iterable[str], kind: str = "") -> str:
        cells = (
            _tag(tag, text, "number" if column.numeric else "text")
            for column, text in zip(columns, texts)
        )
        return f'<tr class="{kind}">{"".join(cells)}</tr>'

    body = [
        row("td", [column.text(index) for column in columns], "odd" if index % 2 else "even")
        for index in range(len(columns[0].values))
    ]
    head = row("th", [column.title for column in columns])
    return (
        "\n".join([f'<table cellspacing="0" width="100%"><thead>{head}</thead>', *body, "</table>"])
        if body
        else ""
    )


def _definitions(pairs: Iterable[tuple[str, str]]) -> str:
    labels: dict[str, list[str]] = {}
    for label, definition in pairs:
        if definition:
            labels.setdefault(definition, []).append(label)
    return _figures(Figure(", ".join(names), definition) for definition, names in labels.items())
