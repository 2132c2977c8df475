"""What users have stored must open in every later release. Never rewrite these files."""

import json
from pathlib import Path

import numpy as np
import pytest
from scenes import GRID, close, t1

from coordfit.formats.saved.fit import load_fit
from coordfit.report.measures import Measures
from coordfit.report.refit import difference_from
from coordfit.report.style import Style

FOLDER = Path(__file__).parents[2] / "data" / "version_1"


def test_a_linear_fit_opens_whole():
    saved = load_fit(FOLDER / "linear.json")
    job, points = saved.job, saved.job.points
    close(saved.mapping(GRID), t1(GRID))
    assert (points.ids[0], points.roles[4], points.roles[8], points.held[0]) == (
        "Süd-1",
        "check",
        "off",
        True,
    )
    close(np.sqrt(points.precision.target[:, 0, 0]), np.arange(1, 10) / 100)
    assert (job.settings.model, job.settings.alpha, job.notes) == ("orthogonal", 0.01, ("A note.",))
    close(job.solve().residuals[4], (-1, 0))


@pytest.mark.parametrize("kind", ["geocentric", "local"])
def test_the_other_kinds_still_take_their_points_to_their_targets(kind):
    path = FOLDER / f"{kind}.json"
    saved, rows = load_fit(path), json.loads(path.read_text("utf-8"))["points"]
    source, target, residual = (
        np.array([row[key] for row in rows]) for key in ("source", "target", "residual")
    )
    close(saved.mapping.transformation(source), target + residual * (kind != "local"), 1e-7)
    assert (saved.job.systems.geocentric, saved.mapping.is_local) == (
        kind == "geocentric",
        kind == "local",
    )


@pytest.mark.parametrize(
    ("kind", "differs"), [("linear", False), ("geocentric", False), ("local", True)]
)
def test_a_refit_says_when_it_differs(kind, differs):
    saved = load_fit(FOLDER / f"{kind}.json")
    said = difference_from(saved.mapping, Measures(saved.job.solve(), Style()))
    assert ("fitted anew" in said) == differs
