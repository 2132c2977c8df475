"""The report as one self-contained HTML page. It keeps to the HTML that Qt can print as well."""

from __future__ import annotations

import base64
from html import escape

from ...core.text import tr
from ...formats.resources import RESOURCES
from ..figures import quality_figures
from ..formula import formula, matrix_text
from ..groups import group_columns
from ..measures import Measures
from ..models import model_columns, nested_test_columns, recommendation
from ..parameters import correlation_columns, parameter_columns, parameter_rows
from ..picture import Picture, residual_map
from ..points import point_columns
from ..style import Figure
from .front import Heading, front_page
from .markup import figure_table, tables, tag
from .point_list import point_details, point_list


def report_page(measures: Measures, heading: Heading | None = None) -> str:
    picture = residual_map(measures)
    url = "data:image/svg+xml;base64," + base64.b64encode(picture.svg.encode()).decode()
    return page_around(picture, url, measures, heading or Heading())


def page_around(picture: Picture, url: str, measures: Measures, heading: Heading) -> str:
    """With the picture to be found at `url`."""
    parameters = parameter_rows(measures)
    body = [
        *front_page(measures, heading),
        tag("h2", tr("Residuals"), "overleaf"),
        f'<p><img src="{escape(url)}" width="660" alt="{escape(tr("Residuals"))}"></p>',
        tag("p", picture.caption, "note"),
        tag("h2", tr("Quality and tests")),
        figure_table(quality_figures(measures)),
        *_groups(measures),
        tag("h2", tr("Parameters")),
        tables(parameter_columns(parameters)),
        tag("p", parameters[-1].definition),
        tag("p", formula(measures)),
        _matrix(measures),
        tables(correlation_columns(measures)),
        tag("h2", tr("Which model?")),
        tag("p", recommendation(measures)),
        tables(model_columns(measures)),
        tables(nested_test_columns(measures)),
        *point_list(measures),
        *point_details(measures),
        tag("h2", tr("Definitions")),
        figure_table(_definitions(measures)),
        tag("p", tr("The method is constrained total least squares."), "note"),
    ]
    head = f'<meta charset="utf-8">{tag("title", heading.shown_title)}'
    style = (RESOURCES / "report.css").read_text(encoding="utf-8")
    lines = ["<!DOCTYPE html>", f"<html><head>{head}<style>{style}</style></head><body>", *body]
    return "\n".join([*lines, "</body></html>", ""])


def _matrix(measures: Measures) -> str:
    """One paragraph, so that it stays on one page."""
    lines = matrix_text(measures).replace("\t", "  ").splitlines()
    return f"<pre>{'<br>'.join(map(escape, lines))}</pre>"


def _groups(measures: Measures) -> list[str]:
    columns = group_columns(measures)
    return [tag("h2", tr("Precision of the groups")), tables(columns)] if columns else []


def _definitions(measures: Measures) -> list[Figure]:
    """Each once, with all that it defines."""
    parameters = parameter_rows(measures)
    columns = [
        *group_columns(measures),
        *parameter_columns(parameters),
        correlation_columns(measures)[0],
        *model_columns(measures),
        *nested_test_columns(measures),
        *point_columns(measures),
    ]
    pairs = [(each.label, each.definition) for each in quality_figures(measures)]
    pairs += [(row.label, row.definition) for row in parameters]
    pairs += [(column.title, column.definition) for column in columns]
    labels: dict[str, dict[str, None]] = {}
    for label, definition in pairs:
        labels.setdefault(definition, {})[label] = None
    return [Figure(", ".join(names), text) for text, names in labels.items() if text]
