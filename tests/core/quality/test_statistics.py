"""Seeded simulations, to show that the figures mean what they say."""

from dataclasses import replace

import numpy as np
import pytest
from scenes import GRID, MODELS, Scene, close, t1
from scipy import stats

from coordfit.core import fit
from coordfit.core.comparison import compare_models
from coordfit.core.quality.uncertainty import ellipses

RUNS = 400


def within_chance(count, runs, probability):
    return stats.binomtest(int(count), runs, probability).pvalue > 0.001


@pytest.fixture(
    scope="module",
    params=[
        ("similarity", 2, False),
        ("affine", 2, False),
        ("orthogonal", 3, False),
        ("rigid", 3, True),
    ],
    ids=str,
)
def simulation(request):
    model, d, full = request.param
    scene = Scene.of(model, d, 10, seed=11)
    if not full:
        return scene, [fit(*scene.observe(), model, **scene.sigmas) for _ in range(RUNS)]
    root = scene.random.normal(0, 0.005, (20 * d, 30 * d))
    truth = np.array([scene.true_source, scene.truth(scene.true_source)])
    errors = (scene.random.normal(size=(RUNS, 30 * d)) @ root.T).reshape(RUNS, *truth.shape)
    roles = ["control"] * 9 + ["check"]
    return scene, [
        fit(*(truth + error), model, covariance=root @ root.T, roles=roles) for error in errors
    ]


def test_false_alarms_come_at_the_stated_level(simulation):
    _, results = simulation
    assert within_chance(sum((r.point_tests.suspect & r.used).any() for r in results), RUNS, 0.05)
    assert within_chance(sum(not r.global_test.passed for r in results), RUNS, 0.05)
    for point in (0, -1):
        assert (
            stats.kstest([r.point_tests.p_value[point] for r in results], "uniform").pvalue > 0.001
        )


def test_the_95_percent_ellipse_covers_95_percent(simulation):
    scene, results = simulation
    place, inside = np.full((1, len(scene.shift)), 150.0), 0
    for result in results:
        east, north = (result.transformation(place) - scene.truth(place))[0, :2]
        a, b, azimuth = ellipses(result.covariance_at(place), result.redundancy)[0]
        sine, cosine = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
        inside += (
            np.hypot((east * sine + north * cosine) / a, (east * cosine - north * sine) / b) <= 1
        )
    assert within_chance(inside, RUNS, 0.95)


def test_standard_deviations_and_correlations_equal_the_scatter(simulation):
    _, results = simulation
    free = np.array([not parameter.held for parameter in results[0].parameters.values()])
    values, stds = np.array([[(p.value, p.std) for p in r.parameters.values()] for r in results])[
        :, free
    ].T
    np.testing.assert_allclose(values.std(axis=1), np.sqrt((stds**2).mean(axis=1)), rtol=0.13)
    close(np.corrcoef(values), results[0].correlations[np.ix_(free, free)], 0.18)


def test_the_detectable_blunder_is_found_four_times_in_five():
    scene = Scene.of("similarity", 2, 100, seed=1, equal=True)
    size, found = fit(*scene.observe(), **scene.sigmas).point_tests.detectable[0], 0
    for _ in range(200):
        source, target = scene.observe()
        target[0, 0] += size
        found += fit(source, target, **scene.sigmas).point_tests.suspect[0]
    assert within_chance(found, 200, 0.8)


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_the_true_model_is_recommended_in_nine_of_ten_clear_cases(model, d):
    scenes = [Scene.of(model, d, 12, seed) for seed in range(40)]
    fits = [fit(*scene.observe(), **scene.sigmas) for scene in scenes]
    assert sum(compare_models(each).recommended == model for each in fits) >= 36


def test_a_perfect_fit_recommends_the_simplest_model_and_suspects_nobody():
    result = fit(GRID * 0.1, t1(GRID * 0.1), "affine")
    assert compare_models(result).recommended == "similarity"
    assert not result.point_tests.suspect.any()


def test_a_model_that_the_points_cannot_carry_is_refused_in_the_comparison():
    comparison = compare_models(fit(GRID[:3], t1(GRID[:3])))
    assert "one line" in comparison.refusals["affine"]
    assert comparison.recommended == "similarity"


def test_only_a_real_rotation_or_scale_is_significant():
    scene = replace(Scene.of("affine", 2, 12, seed=1), matrix=np.diag([1.01, 1]))
    parameters = fit(*scene.observe(), "affine").parameters
    assert [
        parameters[name].p_value < 0.05 for name in ("scale_x", "scale_y", "rotation", "shear")
    ] == [True, False, False, False]


def test_a_blunder_among_exact_points_ranks_worst_and_shows_as_a_check_point():
    target = t1(GRID)
    target[4, 0] += 1
    tests = fit(GRID, target).point_tests
    assert np.flatnonzero(tests.suspect).tolist() == [4]
    close(tests.blunder[4], (1, 0), 1e-4)
    checked = fit(GRID, target, roles=["control"] * 4 + ["check"] + ["control"] * 4)
    close(checked.residuals[4], (-1, 0))
    close((checked.rmse, checked.check_rmse), (0, 1))
    assert checked.used.tolist() == [True] * 4 + [False] + [True] * 4


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_leave_one_out_figures_equal_those_of_refitting(model, full):
    scene = Scene.of(model, 3, 9, seed=7)
    source, target = scene.observe()
    root = scene.random.normal(0, 0.01, (54, 80))
    precision = {"covariance": root @ root.T} if full else scene.sigmas
    result = fit(source, target, model, **precision)
    without = [
        fit(source, target, model, roles=np.where(np.arange(9) == i, "off", "control"), **precision)
        for i in range(9)
    ]
    residuals = np.array([each.residuals[i] for i, each in enumerate(without)])
    close(result.point_tests.leave_one_out, residuals, 2e-3)
    assert result.leave_one_out_rmse == pytest.approx(np.sqrt((residuals**2).sum() / 9), rel=5e-3)
    statistics = [(result.objective - each.objective) / 3 / each.sigma0**2 for each in without]
    np.testing.assert_allclose(result.point_tests.statistic, statistics, rtol=0.01)
    np.testing.assert_allclose(
        [each.point_tests.statistic[i] for i, each in enumerate(without)], statistics, rtol=0.01
    )


def test_the_only_point_off_a_line_is_uncontrolled():
    source = np.array([(0, 0), (10, 0), (20, 0), (30, 0), (40, 0), (20, 50)])
    tests = fit(
        source,
        source + np.random.default_rng(0).normal(0, 0.01, (6, 2)),
        "affine",
        target_sigma=0.01,
    ).point_tests
    assert tests.uncontrolled.tolist() == [False] * 5 + [True]
    assert np.isnan(tests.p_value[5])
    assert np.isinf(tests.detectable[5])


def test_a_points_own_covariance_is_carried_along():
    result = fit(GRID, t1(GRID))
    close(result.covariance_at([(1, 2)], np.diag([1, 4]))[0], np.diag([16, 4]))
