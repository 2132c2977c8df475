from dataclasses import replace

import numpy as np
import pytest
from jobs import noisy, solved
from scenes import GRID, t1

from coordfit.core.errors import CoordfitError
from coordfit.core.points.inputs import Settings
from coordfit.core.quality.accuracy import Accuracy
from coordfit.formats.saved.fit import load_fit, save_fit
from coordfit.job.crs import proj
from coordfit.job.systems import Systems
from coordfit.report.measures import Measures
from coordfit.report.points import point_columns
from coordfit.report.style import Style
from coordfit.report.tolerance import judgement, rule_figures
from coordfit.report.verdict import findings, summary

ROLES = [*["control"] * 6, "check", "check", "off"]


def with_known_misses(tolerance):
    """Six exact points; the check points miss by 0.05 and 0.13, and the one that is off by 9."""
    target = t1(GRID)
    target[6:] += [(0.03, 0.04), (0.12, 0.05), (9, 0)]
    return Measures(solved(GRID, target, roles=ROLES, settings={"tolerance": tolerance}), Style())


@pytest.mark.parametrize(
    ("tolerance", "checks"), [(0.131, "pass pass"), (0.129, "pass FAIL"), (0.049, "FAIL FAIL")]
)
def test_points_and_the_fit_pass_or_fail(tolerance, checks):
    measures = with_known_misses(tolerance)
    (column,) = (each for each in point_columns(measures) if each.key == "tolerance")
    assert " ".join(column.values) == "pass " * 6 + checks + " –"
    met = "met" if "FAIL" not in checks else "NOT met"
    assert summary(measures).endswith(f"tolerance {tolerance} m {met}")


def test_a_good_fit_loses_its_tick_beyond_the_tolerance():
    def first(tolerance):
        result = solved(GRID, noisy(t1(GRID)), settings={"tolerance": tolerance})
        return str(findings(Measures(result, Style()))[0])

    assert first(0.5).startswith("✓")
    assert first(0.01).startswith("⚠ The tolerance of 0.01 m is exceeded at points")


def test_a_fit_that_must_meet_its_points_does_not_pass():
    measures = Measures(solved(GRID[:2], settings={"tolerance": 1}), Style())
    assert not judgement(measures).passed
    assert "Nothing tests the tolerance" in " ".join(map(str, findings(measures)))


def test_points_that_are_kept_exact_are_judged_by_their_prediction():
    job = solved(GRID, noisy(t1(GRID)), settings={"tolerance": 0.01}).job
    assert not judgement(Measures(replace(job, local="exact").solve(), Style())).passed


def test_the_limit_is_on_the_ground():
    target = t1(GRID)
    target[8] += (0.6, 0.8)
    target = proj.convert(target, "EPSG:32632", "EPSG:3857")
    roles, systems = [*["control"] * 8, "check"], Systems(target_crs="EPSG:3857")
    result = solved(GRID, target, "affine", systems, {"tolerance": 1.05}, roles=roles)
    assert result.fit.check_rmse > 1.6
    assert judgement(Measures(result, Style())).passed


def test_the_tolerance_is_saved(tmp_path):
    save_fit(with_known_misses(0.1).result, tmp_path / "fit.json")
    assert load_fit(tmp_path / "fit.json").job.settings.tolerance == 0.1


@pytest.mark.parametrize("tolerance", [0, -1, np.nan, np.inf, "1"])
def test_a_tolerance_is_a_positive_length(tolerance):
    with pytest.raises(CoordfitError, match="positive length"):
        Settings(tolerance=tolerance)


def test_the_accuracy_has_the_standards_factors():
    found = Accuracy.of(np.array([(1, 1, 2), (-1, 1, -2)]))
    assert found.horizontal == pytest.approx(1.7308 * 2**0.5, abs=1e-4)
    assert found.vertical == pytest.approx(1.96 * 2)
    text = rule_figures(with_known_misses(None))[0].text
    assert "asks for 20 check points; this fit has 2" in text


@pytest.mark.parametrize("ratio", [0, 0.3, 0.59, 0.8, 1])
def test_the_accuracy_holds_95_percent_however_the_axes_differ(ratio):
    misses = np.random.default_rng(0).normal(size=(100_000, 2)) * (3 * ratio, 3)
    share = (np.hypot(*misses.T) < Accuracy.of(misses).horizontal).mean()
    assert share == pytest.approx(0.95, abs=0.004)
