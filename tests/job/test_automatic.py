import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scenes import bent_sheet, close, t1

from coordfit.core import collocate, fit
from coordfit.core.points.inputs import Settings, control_points
from coordfit.formats.exports import export
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions
from coordfit.formats.saved.fit import (
    SavedFit,
    fit_from_text,
    fit_to_text,
    job_from_text,
    job_to_text,
)
from coordfit.job.crs import proj
from coordfit.job.crs.properties import crs_title
from coordfit.job.job import Job
from coordfit.job.statuses import statuses
from coordfit.job.systems import Systems
from coordfit.report.measures import Measures
from coordfit.report.models import recommendation
from coordfit.report.style import Style
from coordfit.report.verdict import findings

AUTO = Settings("auto")


def automatic(source, target, crs=None, settings=AUTO, space="map", **options):
    systems = Systems(target_crs=crs, source_space=space)
    return Job(control_points(source, target, **options), systems, settings=settings).prepared()


def drawn_in(projection, crs="EPSG:4326", count=20):
    """Pixels of 2 km on a map of Europe, clicked to half a pixel; and their targets in `crs`."""
    random = np.random.default_rng(1)
    degrees = np.vstack([(-5, 35), (35, 65), random.uniform((-5, 35), (35, 65), (count - 2, 2))])
    drawn = proj.convert(degrees, "EPSG:4326", f"{projection} +lon_0=15 +datum=WGS84 +type=crs")
    return drawn / 2000 + random.normal(0, 0.5, drawn.shape), proj.convert(
        degrees, "EPSG:4326", crs
    )


def verdict(result):
    return " ".join(map(str, findings(Measures(result, Style()))))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25833"])
@pytest.mark.parametrize(
    ("projection", "name"),
    [
        ("+proj=merc", "/ Mercator"),
        ("+proj=lcc +lat_1=50 +lat_0=50", "Lambert conic"),
        ("+proj=sinu", "Sinusoidal"),
    ],
)
def test_the_projection_of_the_map_is_found_and_named(projection, name, crs):
    source, target = drawn_in(projection, crs)
    result = automatic(source, target, crs).solve()
    assert name in crs_title(result.mapping.systems.working_crs)
    assert (result.fit.model, result.mapping.is_local, result.warnings) == ("similarity", False, ())
    assert name in verdict(result).partition("Automatic chose Similarity")[2]
    close(result.mapping.inverse()(target), source, 2)


def test_a_map_in_the_targets_own_projection_stays_there():
    source, target = drawn_in("+proj=tmerc", "EPSG:25833")
    assert automatic(source, target, "EPSG:25833").solve().mapping.is_affine


def test_a_town_plan_is_too_small_to_have_a_projection():
    source, target = bent_sheet(30, 1)
    degrees = proj.convert(target, "EPSG:32632", "EPSG:4326")
    assert automatic(source, degrees, "EPSG:4326").solve().job.systems.working_crs == "EPSG:32632"


def test_a_given_plane_stays_also_when_the_fit_is_opened_again():
    job = automatic(*drawn_in("+proj=merc"), "EPSG:4326").prepared(working_crs="EPSG:32633")
    for each in (job, job_from_text(job_to_text(job), "")):
        assert each.solve().job.systems.working_crs == "EPSG:32633"


def test_another_type_goes_back_to_the_usual_plane():
    source, target = drawn_in("+proj=merc", "EPSG:25833")
    found = automatic(source, target, "EPSG:25833").solve().job
    again = replace(found, settings=Settings("affine")).solve()
    assert again.job.systems.working_crs is None
    close(again.fit.residuals, fit(source, target, "affine").residuals, 1e-3)


def test_a_model_from_the_comparison_keeps_its_figures():
    source, target = drawn_in("+proj=merc", "EPSG:25833")
    found = automatic(source, target, "EPSG:25833").solve()
    switched = found.job.with_compared_model("affine").solve()
    close(switched.fit.residuals, found.comparison.fits["affine"].residuals)


def test_no_plain_model_is_recommended_as_if_it_beat_the_bend():
    said = recommendation(Measures(automatic(*bent_sheet(60, 1)).solve(), Style()))
    assert said.startswith("The models are compared without local distortion.")


@pytest.mark.parametrize("known", [{"scale": 2000.0}, {"rotation": "none"}])
def test_known_values_keep_the_plane_in_which_they_hold(known):
    job = automatic(*drawn_in("+proj=merc", "EPSG:25833"), "EPSG:25833", Settings("auto", **known))
    assert job.solve().job.systems.working_crs is None


def test_a_precision_in_metres_is_never_taken_for_degrees():
    target = drawn_in("+proj=merc")[1]
    source = target * 111_319.5 / 2000 + np.random.default_rng(1).normal(0, 0.5, target.shape)
    result = automatic(source, target, "EPSG:4326", target_sigma=1000).solve()
    assert "Plate carrée" in crs_title(result.job.systems.fit_crs)
    assert result.fit.sigma0 == pytest.approx(1, abs=0.4)


def test_check_points_have_no_say_and_held_points_are_met():
    source, target = drawn_in("+proj=merc", count=24)
    source += 30 * np.sin(source[:, ::-1] / 900)
    alone = automatic(source[:20], target[:20], "EPSG:4326", held=np.arange(20) == 3).solve()
    target[20:] += 3
    marks = {"roles": 20 * ["control"] + 4 * ["check"], "held": np.arange(24) == 3}
    checked = automatic(source, target, "EPSG:4326", **marks).solve()
    assert checked.is_bent and checked.point_tests.suspect[20:].all()
    close(checked.mapping(source), alone.mapping(source), 1e-7)
    close(checked.mapping(source)[3], target[3])


def test_the_library_gives_the_same_fit():
    source, target = bent_sheet(40, 2)
    target[5] += 6
    result = automatic(source, target, settings=Settings("auto", outliers="snoop")).solve()
    close(result.mapping(source), collocate(fit(source, target, "auto", outliers="snoop"))(source))
    assert np.flatnonzero(result.fit.rejected).tolist() == [5]


def test_a_bend_below_a_quarter_of_a_pixel_keeps_the_plain_matrix():
    source, target = bent_sheet(100, 1)
    target = t1(source) + (target - t1(source)) / 30
    assert automatic(source, target).solve().is_bent
    scan = automatic(source, target, space="pixel").solve()
    assert scan.mapping.is_affine and not scan.warnings
    assert "too small to matter" in verdict(scan)


def test_3d_points_get_a_global_model_only():
    cube = np.indices((2, 2, 2)).reshape(3, -1).T * 100.0
    result = automatic(cube, cube * (1, 2, 3)).solve()
    assert (result.fit.model, result.local) == ("orthogonal", None)


def test_a_photograph_at_a_slant_is_projective():
    source, target = bent_sheet(9, 1, bend=0)
    slanted = source / (1 + source @ (2e-4, 3e-4))[:, None]
    assert automatic(slanted, target).solve().fit.model == "projective"


@pytest.mark.parametrize("bend", [0, 1])
def test_a_saved_fit_names_the_model_and_stays_automatic(bend):
    source, target = bent_sheet(30, 1, bend)
    result = automatic(source, target).solve()
    text = fit_to_text(result)
    document, saved = json.loads(text), fit_from_text(text, Path("fit.json"))
    assert (document["format_version"], document["model"]) == (2, result.fit.model)
    assert (document["kind"], saved.job.settings.model) == (["linear", "local"][bend], "auto")
    assert np.array_equal(saved.mapping(source), result.mapping(source))
    close(saved.mapping.precision(source), result.mapping.precision(source))


def bent_with_blunder(**settings):
    """The bow reaches 10 units, the blunder 5, and the noise is 0.5."""
    source, target = bent_sheet(60, 3)
    row = int(np.argmin(np.linalg.norm(source - 500, axis=1)))
    target[row] += (3, 4)
    job = Job(control_points(source, target), settings=Settings(**settings), local="smooth")
    return job.solve(), row


def test_a_blunder_smaller_than_the_bend_is_named_everywhere():
    result, row = bent_with_blunder()
    assert not result.fit.point_tests.suspect[row]
    assert np.flatnonzero(statuses(result.job.points, result) == "suspect").tolist() == [row]
    assert f"Point {row + 1} is" in verdict(result)
    close(result.residuals[row], (-3, -4), 1.5)
    saved = json.loads(fit_to_text(result))["points"]
    assert [number for number, point in enumerate(saved) if point["suspect"]] == [row]


def test_the_exported_table_has_the_misses_and_is_read_back(tmp_path):
    result, row = bent_with_blunder()
    path = tmp_path / "points.csv"
    path.write_text(export(SavedFit(result.job, result.mapping), "csv").text, "utf-8")
    table = np.genfromtxt(path, delimiter=",", names=True)
    close((table["local_residual_x"][row], table["local_residual_y"][row]), (-3, -4), 1.5)
    again = read_control_points(path, ReadOptions())
    close(again.points.target, result.job.points.target)
    assert not again.notes


@pytest.mark.parametrize("outliers", ["snoop", "robust"])
def test_it_alone_is_rejected(outliers):
    result, row = bent_with_blunder(outliers=outliers)
    assert np.flatnonzero(result.fit.rejected).tolist() == [row]


def test_the_robust_fit_withstands_a_third_of_gross_errors_on_a_bent_map():
    source, target = bent_sheet(60, 4)
    target[:20] += np.random.default_rng(0).uniform(50, 500, (20, 2))
    result = automatic(source, target, settings=Settings("auto", outliers="robust")).solve()
    assert np.flatnonzero(result.fit.rejected).tolist() == list(range(20))


def test_a_bend_is_not_held_against_the_stated_precision():
    source, target = bent_sheet(60, 1)
    assert verdict(automatic(source, target, target_sigma=0.5).solve()).startswith("✓")
    assert "Even with local" in verdict(automatic(source, target, target_sigma=0.05).solve())
