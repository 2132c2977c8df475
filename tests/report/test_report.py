import base64
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from jobs import noisy, solved
from scenes import GRID, MODELS, Scene, t1

from coordfit.job.systems import Systems
from coordfit.report.figures import quality_figures
from coordfit.report.measures import Measures
from coordfit.report.page import report_page
from coordfit.report.parameters import parameter_rows
from coordfit.report.points import point_columns
from coordfit.report.style import Style
from coordfit.report.verdict import findings, summary


def verdict(result, style=None):
    return findings(Measures(result, style or Style()))[0].text


def test_the_verdict_names_the_blunder_in_the_users_locale():
    target = t1(GRID)
    target[4, 0] += 1
    assert verdict(solved(GRID, target), Style(",")) == "Point 5 is 1,00 m off."


def test_the_verdict_says_when_nothing_can_be_tested():
    assert verdict(solved(GRID[:2])).startswith("Too few points to test")
    assert "not determinable" in report_page(Measures(solved(GRID[:2]), Style()))
    source = np.array([(0, 0), (10, 0), (20, 0), (30, 0), (40, 0), (20, 50)])
    assert verdict(solved(source, noisy(source), "affine", target_sigma=0.05)).startswith(
        "Nothing checks point 6"
    )


def test_the_global_test_is_shown_only_with_a_stated_precision():
    def labels(result):
        return [figure.label for figure in quality_figures(Measures(result, Style()))]

    hopeful = solved(GRID, noisy(t1(GRID)), target_sigma=0.005)
    assert "times as much as their stated precision" in verdict(hopeful)
    assert "Global test" in labels(hopeful)
    assert "Global test" not in labels(solved(GRID, noisy(t1(GRID))))


def test_a_perfect_fit_shows_zeros_not_rounding():
    measures = Measures(solved(GRID * 1.1), Style())
    assert re.search(r"RMSE 0\.0+ m$", summary(measures))
    assert [row.value for row in parameter_rows(measures)[:2]] == ["2.00000000", "90.000000°"]


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_the_page_has_the_panels_numbers(model, d):
    scene = Scene.of(model, d, 8, seed=1)
    measures = Measures(solved(*scene.observe(), model, **scene.sigmas), Style())
    texts = [figure.text for figure in quality_figures(measures)]
    texts += [text for row in parameter_rows(measures) for text in (row.value, row.std)]
    # The page gives the coordinates with more digits.
    columns = [c for c in point_columns(measures) if c.key[:-1] not in ("source_", "target_")]
    texts += [column.text(row) for column in columns for row in range(8)]
    page = report_page(measures)
    assert [text for text in texts if f">{text}<" not in page] == []
    assert not re.search(r">[^<]*(\bnan\b|\de[-+]\d)", page.partition("</style>")[2])


def test_ids_and_names_stay_text_and_the_page_needs_no_other_file():
    markup = "<script>x</script>&"
    systems = Systems(source_name=markup, target_name=markup)
    page = report_page(
        Measures(
            solved(GRID, noisy(t1(GRID)), ids=[markup, "\x01", *"bcdefgh"], systems=systems),
            Style(),
        )
    )
    assert "<script" not in page
    assert "&lt;script&gt;x" in page
    (picture,) = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert markup in "".join(
        ElementTree.fromstring(base64.b64decode(picture.partition(",")[2])).itertext()
    )


def test_a_rigid_fit_between_feet_and_metres_warns():
    systems = Systems(source_crs="EPSG:2263", target_crs="EPSG:32618")
    assert "different units" in solved(model="rigid", systems=systems).warnings[0]
