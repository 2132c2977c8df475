import re
from dataclasses import replace

import numpy as np
import pytest
from jobs import noisy
from scenes import close, turn

from coordfit.core.points.editing import no_points, with_role
from coordfit.core.points.inputs import Settings, control_points
from coordfit.formats.saved.fit import job_from_text, job_to_text
from coordfit.job.job import Job
from coordfit.job.matching.found import with_found, without_found
from coordfit.job.systems import Systems
from coordfit.report.figures import input_figures
from coordfit.report.found import gap_outlines, gap_share, own_misses
from coordfit.report.measures import Measures
from coordfit.report.picture import residual_map
from coordfit.report.style import Style
from coordfit.report.verdict import findings, summary

PLACES = np.random.default_rng(2).uniform(0, 1000, (800, 2))
WEST = PLACES[PLACES[:, 0] < 500]
CLICKS = np.array([(100.0, 100), (400, 900), (450, 50)])
UTM = np.array([500_000, 6_000_000])


def true(places):
    return places @ turn(30).T + UTM


def found_at(places, click_errors=None, kind="corners", count=None):
    own = (
        no_points() if click_errors is None else control_points(CLICKS, true(CLICKS) + click_errors)
    )
    job = Job(own, Systems(target_crs="EPSG:32632"))
    return with_found(job, places, noisy(true(places)), kind, PLACES, count=count)


def measured(job):
    return Measures(job.solve(), Style())


def verdict(job):
    return " ".join(map(str, findings(measured(job))))


def test_found_pairs_are_said_to_flatter_but_keep_the_tick():
    job = found_at(PLACES)
    assert re.match("✓.*flatter the RMSE.*No pair of your own", verdict(job))
    assert not re.search("independent|No pair was found", verdict(job))
    assert "800 found automatically" in summary(measured(job))


def test_rough_clicks_are_left_out_together():
    job = found_at(PLACES, np.array([(0.3, 0.4), (0, 0), (0, -0.45)]))
    mended = findings(measured(job))[0].remedy.mended(job)
    assert np.flatnonzero(mended.points.roles == "off").tolist() == [0, 2]
    assert verdict(mended).startswith("✓")


@pytest.mark.parametrize(("pixels", "is_suspect"), [(0.7, False), (1.5, True)])
def test_a_pair_found_on_a_scan_may_be_a_pixel_off(pixels, is_suspect):
    targets = noisy(true(PLACES))
    targets[0] = true(PLACES[0] + (pixels, 0))
    job = Job(no_points(), Systems(target_crs="EPSG:32632", source_space="pixel"))
    tests = with_found(job, PLACES, targets, "scan", PLACES).solve().point_tests
    assert (tests.p_value[0] < tests.level, tests.suspect[0]) == (True, is_suspect)


def test_those_of_a_scan_are_not_independent():
    assert "not independent" in verdict(found_at(PLACES, kind="scan"))


def test_nothing_is_said_once_they_are_out_of_use():
    job = found_at(WEST, 0.0)
    off = job.with_points(with_role(job.points, np.flatnonzero(job.points.found), "off"))
    for each in (off, without_found(job)):
        assert "found" not in (verdict(each) + summary(measured(each))).lower()


@pytest.mark.parametrize("model", ["similarity", "projective"])
def test_the_half_without_pairs_is_shown_also_from_a_saved_fit(model):
    job = replace(found_at(WEST), settings=Settings(model))
    result = job_from_text(job_to_text(job), "saved").solve()
    assert 0.35 < gap_share(result) <= 0.5
    middles = (gap_outlines(result)[:, :4].mean(axis=1) - UTM) @ turn(30)
    assert middles[:, 0].min() > 500
    assert "shaded" in residual_map(Measures(result, Style())).caption
    assert "No pair was found on about 4" in verdict(job)


def test_an_even_sample_leaves_no_gap_and_is_counted():
    measures = measured(found_at(PLACES[::4], count=700))
    assert gap_share(measures.result) < 0.02
    figures = {figure.label: figure.text for figure in input_figures(measures)}
    assert figures["Found"] == "700 pairs for the source's 800 corners; the fit has 200 of them"


@pytest.mark.parametrize("local", ["none", "exact"])
def test_the_miss_at_own_pairs_is_not_what_the_fit_made_of_them(local):
    job = replace(found_at(WEST[:150], np.array([(0, 0), (0, 0), (3, 4)])), local=local)
    close(own_misses(measured(job))[2], 5, 0.2)  # four times the noise
    assert re.search(r"Your own 3 pairs .* point 3 by (4\.[89]|5\.[01])", verdict(job))


def test_a_rough_click_is_told_from_a_wrong_found_pair():
    assert "disagree with yours" in verdict(found_at(WEST, np.array([(0, 0), (0, 0), (3, 4)])))
    job = found_at(WEST, 0.0)
    targets = job.points.target + 5 * (np.arange(len(job.points)) == 9)[:, None]
    assert "two different things" in verdict(
        replace(job, points=replace(job.points, target=targets))
    )
