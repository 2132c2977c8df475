"""Reports to test, and what a reader sees of them."""

import base64
import html
import re
from functools import cache
from xml.etree import ElementTree

import numpy as np
from jobs import solved

from coordfit.job.systems import Systems
from coordfit.report.measures import Measures
from coordfit.report.page import report_page
from coordfit.report.style import Style

CROWD = [f"BM-{7 * row:05d}" for row in range(872)]


def page_of(result, heading=None):
    return report_page(Measures(result, Style()), heading)


@cache
def crowded():
    """872 points in 3D, with ids that Qt would break, a precision each, and 97 gross errors."""
    generator = np.random.default_rng(1)
    source = generator.uniform((2600000, 1200000, 0), (2609000, 1209000, 900), (len(CROWD), 3))
    target = source + generator.normal(1, 0.02, source.shape)
    target[::9] += 1
    return solved(
        source.round(3),
        target.round(3),
        systems=Systems(source_crs="EPSG:2056", target_crs="EPSG:2056"),
        settings={"outliers": "snoop", "tolerance": 0.07},
        ids=CROWD,
        source_sigma=generator.integers(10, 19, len(CROWD)) / 1000,
        target_sigma=0.015,
    )


def text_of(markup):
    spaced = re.sub("<(?!/?span)[^>]*>", " ", markup)
    return " ".join(html.unescape(re.sub("<[^>]*>", "", spaced)).split())


def first_page(page):
    return text_of(page.partition("<body>")[2].partition('<h2 class="overleaf">')[0])


def section(page, title):
    return page.partition(f">{title}</h2>")[2].partition("<h2")[0]


def listed_points(page):
    """The point list's cells, by heading and in the order of the ids."""
    cells = {}
    for table in re.findall("<table.*?</table>", section(page, "Point list"), re.S):
        titles, *rows = (
            [text_of(cell) for cell in re.findall("<t[dh] .*?</t[dh]>", row)]
            for row in re.findall("<tr.*?</tr>", table)
        )
        for row in rows:
            name = None  # a row may hold several points, side by side
            for title, cell in zip(titles, row):
                name = cell if title == "Id" else name
                cells.setdefault(title, {})[name] = cell
    return {title: [column[name] for name in cells["Id"]] for title, column in cells.items()}


def picture_of(page):
    (data,) = re.findall('src="data:image/svg.xml;base64,([^"]*)"', page)
    return ElementTree.fromstring(base64.b64decode(data))
