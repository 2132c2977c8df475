import re

import numpy as np
import pytest
from scenes import GRID, bent_sheet, close, t1

from coordfit.core import CoordfitError, collocate, fit


def rms(differences):
    return np.sqrt((differences**2).sum(axis=1).mean())


def polynomial(source, target, order):
    def terms(points):
        x, y = (points / 1000 - 0.5).T
        return np.column_stack(
            [x**a * y**b for a in range(order + 1) for b in range(order + 1 - a)]
        )

    coefficients = np.linalg.lstsq(terms(source), target, rcond=None)[0]
    return lambda points: terms(points) @ coefficients


@pytest.mark.parametrize("model", ["similarity", "affine"])
@pytest.mark.parametrize("count", [40, 150])
def test_a_smooth_bend_is_followed_as_well_as_by_the_best_polynomial(model, count):
    errors = []
    for seed in range(8):
        source, target = bent_sheet(count + 500, seed)
        known = source[:count], target[:count]
        rivals = [collocate(fit(*known, model)), *(polynomial(*known, n) for n in (1, 2, 3))]
        errors.append([rms(rival(source[count:]) - target[count:]) for rival in rivals])
    ours, *others = np.mean(errors, axis=0)
    assert ours < 1.05 * min(others)


def test_without_distortion_next_to_nothing_is_added():
    errors, added = [], 0
    for seed in range(100):
        source, target = bent_sheet(230, seed, bend=0)
        result = fit(source[:30], target[:30])
        local = collocate(result)
        errors.append(
            [rms(way(source[30:]) - target[30:]) for way in (local, result.transformation)]
        )
        if local.warnings:
            assert "no pattern" in local.warnings[0]
            assert np.array_equal(local(source), result.transformation(source))
        added += not local.warnings
    assert added <= 3
    assert np.divide(*np.mean(errors, axis=0)) < 1.02


@pytest.mark.parametrize("exact", [False, True])
def test_it_fades_to_the_global_fit_and_inverts(exact):
    source, target = bent_sheet(80, 1)
    result = fit(source, target)
    local = collocate(result, exact=exact)
    far = [(-3000, 500), (500, 9e6)]
    close(local(far), result.transformation(far))
    anywhere = np.vstack([source, np.random.default_rng(0).uniform(-2000, 3000, (2000, 2))])
    close(local.inverse()(local(anywhere)), anywhere, 1e-6 * 1000)
    close(local.inverse().inverse()(source[0]), local(source)[0], 0)
    assert local([]).shape == local.inverse()([]).shape == (0, 2)
    assert not local.warnings


@pytest.mark.parametrize(("count", "bend"), [(3, 0), (30, 0), (60, 1)])
def test_the_exact_choice_meets_the_points_in_use_and_no_others(count, bend):
    source, target = bent_sheet(count + 1, 2, bend)
    local = collocate(fit(source, target, roles=["check"] + count * ["control"]), exact=True)
    close(local(source[1:]), target[1:])
    assert np.linalg.norm(local(source[0]) - target[0]) > 0.01


def test_a_points_own_precision_is_respected():
    source, target = bent_sheet(60, 3)
    sigma, moved = np.full(60, 0.5), target.copy()
    sigma[:2], moved[1] = (0, 500), target[1] + 100
    local = collocate(fit(source, moved, target_sigma=sigma))
    close(local(source[0]), target[0])
    close(local(source[1]), target[1], 2)


def test_a_shear_that_the_model_lacks_is_a_pattern():
    source, target = bent_sheet(20, 4, bend=0)
    target[:, 0] += 0.03 * source[:, 1]
    assert rms(collocate(fit(source, target))(source) - target) < 1


def test_the_leave_one_out_figure_and_the_variance_foretell_new_points():
    source, target = bent_sheet(2300, 5, waves=6)
    result = fit(source[:300], target[:300])
    local = collocate(result)
    errors = local(source[300:]) - target[300:]
    assert local.leave_one_out_rmse == pytest.approx(rms(errors), rel=0.12)
    variance = local.bend.variance(result.transformation(source[300:])) + 0.5**2
    assert (errors**2 / variance[:, None]).mean() == pytest.approx(1, rel=0.15)


def test_a_point_goes_to_the_same_place_in_any_company():
    source, target = bent_sheet(100, 6)
    local = collocate(fit(source, target), exact=True)
    points = np.random.default_rng(0).uniform(0, 1000, (1501, 2))
    for way, given in ((local, points), (local.inverse(), local(points))):
        assert np.array_equal(way(given)[::50], [way(point) for point in given[::50]])
    close(collocate(fit(source[::-1], target[::-1]), exact=True)(points), local(points), 1e-6)


def test_a_fold_is_named_and_still_has_a_way_back():
    source = np.vstack([GRID, (51, 50)])
    target = t1(np.vstack([GRID, (47, 50)]))
    local = collocate(fit(source, target), exact=True)
    assert "folds the map over near point" in local.warnings[-1]
    around = t1(np.random.default_rng(0).uniform(40, 60, (3000, 2)))
    close(local(local.inverse()(around)), around, 1e-4)


@pytest.mark.parametrize("side", [0, 1])
def test_two_points_that_share_one_side_cannot_both_be_met(side):
    sides = bent_sheet(20, 7)
    sides[side][7] = sides[side][2]
    with pytest.raises(CoordfitError, match="points 3 and 8 share one"):
        collocate(fit(*sides), exact=True)


def test_3d_and_too_many_points_are_refused():
    cube = np.indices((2, 2, 2)).reshape(3, -1).T
    with pytest.raises(CoordfitError, match="2D only"):
        collocate(fit(cube, cube))
    with pytest.raises(CoordfitError, match="up to 5,000 points"):
        collocate(fit(*bent_sheet(5001, 8)))


def test_points_that_were_rejected_for_the_bend_alone_are_named():
    source, target = bent_sheet(150, 1, bend=0)
    target[:, 0] += 12 * np.exp(-((source - source[7]) ** 2).sum(axis=1) / 2 / 90**2)
    target[20] += 200
    result = fit(source, target, outliers="snoop")
    named = re.findall(r"\d+", collocate(result).warnings[-1])
    assert result.rejected[20] and named and "21" not in named
