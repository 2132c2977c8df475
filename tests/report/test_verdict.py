from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from jobs import noisy
from pyproj import Geod
from scenes import turn

from coordfit.core.points.inputs import Settings, control_points
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions
from coordfit.job.crs import proj
from coordfit.job.job import Job
from coordfit.job.systems import Systems
from coordfit.report.figures import quality_figures
from coordfit.report.measures import Measures
from coordfit.report.models import model_columns
from coordfit.report.style import Style
from coordfit.report.verdict import findings, summary

DATA = Path(__file__).parents[1] / "data"
SITE = np.random.default_rng(5).uniform(0, 1000, (12, 2))
UTM = np.array([500000, 6000000])
TURNED = SITE @ turn(30).T


def job_of(source, target, model="similarity", crs="EPSG:32632", source_crs=None, **more):
    settings = Settings(model, **more.pop("settings", {}))
    systems = Systems(source_crs=source_crs, target_crs=crs)
    return Job(control_points(source, target, **more), systems, settings=settings).prepared()


def read(path, crs, model="similarity"):
    job = read_control_points(path, ReadOptions(target_crs=crs))
    return replace(job, settings=Settings(model)).prepared()


def measured(job):
    return Measures(job.solve().examined(), Style())


def first(job):
    return findings(measured(job))[0]


def is_mended(job):
    return first(first(job).remedy.mended(job)).mark == "✓"


def figure(job, label):
    return next(each.text for each in quality_figures(measured(job)) if each.label == label)


@pytest.mark.parametrize(("count", "sigma", "least"), [(6, None, 0.88), (20, 0.05, 0.88)])
def test_good_fits_are_ticked(count, sigma, least):
    generator, ticks = np.random.default_rng(count), 0
    for _ in range(100):
        source = generator.uniform(0, 1000, (count, 2))
        target = source @ turn(30).T * 1.7 + UTM + generator.normal(0, 0.05, source.shape)
        ticks += first(job_of(source, target, target_sigma=sigma)).mark == "✓"
    assert ticks >= 100 * least


@pytest.mark.parametrize("model", ["rigid", "similarity", "affine"])
@pytest.mark.parametrize("outliers", ["keep", "robust"])
def test_points_paired_at_random_do_not_belong_together(model, outliers):
    for seed in range(4):
        shuffled = np.random.default_rng(seed).permutation(TURNED[:10]) + UTM
        job = job_of(SITE[:10], shuffled, model, settings={"outliers": outliers})
        assert first(job).text.startswith("These points do not belong together")


def test_a_profile_with_exaggerated_heights_belongs_together():
    target = noisy(SITE * (1, 0.1)) + UTM
    assert first(job_of(SITE, target, "affine")).mark == "✓"
    assert "too simple" in first(job_of(SITE, target)).text


@pytest.mark.parametrize("model", ["similarity", "affine"])
def test_a_far_blunder_is_as_far_off_as_a_refit_says(model):
    (finding,) = findings(measured(read(DATA / "far_blunder.csv", "EPSG:32651", model)))
    assert finding.text == "Point 9 is 2000 km off."


def test_blunders_that_hide_each_other_are_named_together():
    target = noisy(TURNED) + UTM
    target[[2, 5, 9]] += (30, 40)
    job = job_of(SITE, target)
    assert not job.solve().fit.point_tests.suspect.any()
    assert {"3", "6", "10"} <= set(first(job).text.replace(",", "").split())
    assert is_mended(job)


def test_two_exchanged_ids_and_swapped_axes_are_mended():
    exchanged = (noisy(TURNED) + UTM)[[0, 7, 2, 3, 4, 5, 6, 1, 8, 9, 10, 11]]
    assert first(job_of(SITE, exchanged)).remedy.label == "Exchange"
    assert is_mended(job_of(SITE, exchanged))
    swapped = SITE.copy()
    swapped[4] = swapped[4, ::-1]
    assert "source's x and y are swapped at point 5" in str(
        first(job_of(swapped, noisy(TURNED) + UTM))
    )
    assert is_mended(job_of(swapped, noisy(TURNED) + UTM))


@pytest.mark.parametrize("count", [2, 12])
@pytest.mark.parametrize(
    ("scale", "words"),
    [
        (0.3048, "feet into metres"),
        (0.9144, "yards into metres"),
        (0.001, "millimetres into"),
        (1000, "kilometres into metres"),
    ],
)
def test_a_rigid_fit_between_units_names_the_scale_and_offers_it(scale, words, count):
    job = job_of(SITE[:count] / scale, noisy(TURNED[:count]) + UTM, "rigid")
    (finding,) = findings(measured(job))
    assert f"the scale {scale}" in finding.text
    assert words in finding.advice
    assert finding.remedy.mended(job).settings.scale == scale


def test_the_crs_tells_which_foot_is_meant():
    job = job_of(SITE / 0.3048 + (1e6, 2e5), noisy(TURNED) + UTM, "rigid", source_crs="EPSG:2263")
    assert first(job).remedy.mended(job).settings.scale == 1200 / 3937


def test_a_free_scale_that_contradicts_the_crss_units_is_doubted():
    source, target = SITE / 0.3048 + UTM, noisy(TURNED) + UTM
    assert "feet into metres" in first(job_of(source, target, source_crs="EPSG:32632")).text
    assert first(job_of(source, target)).mark == "✓"


@pytest.mark.parametrize("held", [{"scale": 1.001}, {"rotation": "none"}, {"mirror": False}])
def test_a_held_value_that_the_points_contradict_is_freed(held):
    source = SITE * (1, -1) if "mirror" in held else SITE
    assert is_mended(job_of(source, noisy(TURNED) + UTM, settings=held))


def test_a_mirror_takes_the_tick_until_it_is_asked_for():
    job = job_of(SITE[:, ::-1], noisy(TURNED) + UTM)
    assert first(job).text == "The transformation is mirrored."
    assert is_mended(job)


def test_a_model_that_the_table_calls_too_simple_is_the_first_line():
    job = job_of(SITE, noisy(SITE @ np.array([(1, 0.002), (0.001, 1.002)])) + UTM)
    names, outcomes = model_columns(measured(job))[:2]
    assert outcomes.text(list(names.values).index("similarity")) == "too simple"
    assert first(job).text == "The model Similarity is too simple."
    assert is_mended(job)


@pytest.mark.parametrize("sigma", [0.01, 1.0])
def test_a_failed_global_test_is_the_first_line(sigma):
    finding = first(job_of(SITE, noisy(TURNED) + UTM, target_sigma=sigma))
    assert str(finding).startswith("⚠ The global test fails")


def test_points_nearly_on_a_line_get_no_tick():
    source = SITE * (1, 0.002)
    assert first(job_of(source, noisy(source, 0.01) + UTM, "affine")).text.startswith("Weak")


def test_a_rigid_fit_in_web_mercator_names_its_scale_and_a_true_plane():
    job = read(DATA / "mercator.csv", "EPSG:3857", "rigid")
    assert "has the scale 1.99" in first(job).text
    assert "UTM zone 32N" in first(job).advice
    assert first(job).remedy.mended(job).solve().fit.rmse < 0.05


@pytest.mark.parametrize("plane", ["EPSG:3857", "EPSG:4326"])
def test_distances_are_those_on_the_ground(plane):
    target = noisy(TURNED, 1.0) + UTM
    target[3] += (30, 40)
    true = job_of(SITE, target, "affine", target_sigma=1)
    stretched = job_of(
        SITE, proj.convert(target, "EPSG:32632", plane), "affine", plane, target_sigma=1
    ).in_working_crs(plane)
    for label in ("RMSE", "Leave-one-out RMSE", "Mean error"):
        expected, found = (float(figure(job, label)[:-2]) for job in (true, stretched))
        assert found == pytest.approx(expected, rel=0.01)
    assert float(first(stretched).text.split()[3]) == pytest.approx(50, abs=3)
    assert "on the ground" in summary(measured(stretched))
    assert "on the ground" not in summary(measured(true))


def test_haas_in_web_mercator_is_measured_on_the_ground(real_data):
    job = read(real_data / "haas1798" / "points.txt", "EPSG:21781").with_target_crs("EPSG:3857")
    measures = Measures(job.solve(), Style())
    assert measures.fit.rmse == pytest.approx(1877, abs=5)
    placed = measures.fit.transformation(job.points.source), job.points.target
    placed, target = (proj.convert(side, "EPSG:3857", "EPSG:4326").T for side in placed)
    misses = Geod(ellps="WGS84").inv(*placed, *target)[2]
    assert measures.rmse(measures.fit) == pytest.approx(np.sqrt(np.mean(misses**2)), abs=1)
    assert measures.rmse(measures.fit) == pytest.approx(1277, rel=0.01)  # the fit in LV03


def test_points_outside_their_crss_area_are_named():
    lv95 = noisy(TURNED) + np.array([2600000, 1200000])
    assert "outside the area of CH1903 / LV03" in first(job_of(SITE, lv95, crs="EPSG:21781")).text
    assert first(job_of(SITE, lv95, crs="EPSG:2056")).mark == "✓"
    swapped = job_of(SITE, lv95[:, ::-1], crs="EPSG:2056")
    assert "swapped" in first(swapped).advice
    assert is_mended(swapped)
    lv95[2] -= (2000000, 1000000)
    assert "target of point 3 lies outside" in first(job_of(SITE, lv95, crs="EPSG:2056")).text


def test_real_maps_belong_together_and_lie_where_their_crs_is_used(real_data):
    for path in sorted((real_data / "old-maps").glob("*.csv"))[::3]:
        job = read(path, "EPSG:4326" if "pacific" in path.name else None)
        said = " ".join(map(str, findings(Measures(job.solve(), Style()))))
        assert not any(words in said for words in ("belong", "outside", "mirror", "turns")), path


def test_a_sheet_that_is_a_little_uneven_has_no_gross_errors(real_data):
    job = read(real_data / "old-maps" / "verniquet-03.csv", None, "affine")
    assert job.solve().without_culprits is None


def test_a_gross_error_in_a_held_point_is_not_blamed_on_the_model():
    target, held = noisy(TURNED) + UTM, np.arange(12) == 3
    assert first(job_of(SITE, target, held=held)).mark == "✓"
    target[3] += (54, 72)
    assert first(job_of(SITE, target, held=held)).text.startswith("Point 4 is 90.")
    assert is_mended(job_of(SITE, target, held=held))


def test_repeats_do_not_make_up_for_too_few_places():
    rows = [0, 1, 0, 1, 0, 1]
    assert first(job_of(SITE[rows], noisy(TURNED[rows]) + UTM)).text.startswith("Too few points")


def test_many_rejected_points_take_the_tick_until_they_are_left_out():
    target = noisy(TURNED) + UTM
    target[:4] += [(9, 0), (0, 20), (-30, 5), (7, 7)]
    job = job_of(SITE, target, settings={"outliers": "robust"})
    assert first(job).text == "4 of 12 points were rejected."
    assert is_mended(job)


@pytest.mark.parametrize("model", ["similarity", "affine"])
def test_degrees_in_a_crs_of_metres_are_named(model):
    degrees = proj.convert(noisy(TURNED) + UTM, "EPSG:32632", "EPSG:4326")
    assert first(job_of(SITE, degrees, model)).text.startswith("The targets look like degrees")
