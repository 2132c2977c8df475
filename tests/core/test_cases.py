"""Small inputs on which tools of this kind fail."""

import dataclasses

import numpy as np
import pytest
from scenes import GRID, MODELS, SQUARE, Scene, close, t1, turn, xi

from coordfit.core import CoordfitError, fit

WALL = np.array([(0, 0, 0), (10, 0, 0), (10, 0, 5), (0, 0, 5)], dtype=float)
TRIANGLE = np.array([(0, 0), (100, 0), (0, 50)], dtype=float)


def values(result, *names):
    return [result.parameters[name].value for name in names]


def test_two_pairs_fix_a_similarity_whose_precision_is_not_determinable():
    result = fit(SQUARE[:2], t1(SQUARE[:2]))
    close(values(result, "scale", "rotation"), (2, 90))
    assert (result.redundancy, result.sigma0, result.covariance) == (0, None, None)
    assert result.parameters["scale"].std is None
    assert result.mean_error is result.leave_one_out_rmse is None
    with pytest.raises(CoordfitError, match="not determinable"):
        result.covariance_at(SQUARE)


def test_a_rigid_fit_shares_a_wrong_length_between_both_ends():
    result = fit(SQUARE[:2], [(1000, 2000), (1000, 2100.2)], "rigid")
    close(values(result, "rotation", "shift_x", "shift_y"), (90, 1000, 2000.1))
    close(np.linalg.norm(result.residuals, axis=1), 0.1)


def test_an_orthogonal_fit_finds_a_scale_per_axis():
    close(
        values(fit(SQUARE, SQUARE * (1.01, 0.99), "orthogonal"), "scale_x", "scale_y"), (1.01, 0.99)
    )


def test_rmse_sigma0_and_the_georeferencers_mean_error_differ():
    result = fit(SQUARE, [(0.1, 0), (99.9, 0), (100.1, 100), (-0.1, 100)], "affine", target_sigma=1)
    close((result.rmse, result.sigma0, result.mean_error), (0.1, 0.02**0.5, 0.2))


@pytest.mark.parametrize("model", MODELS)
def test_a_mirror_is_taken_and_said(model):
    result = fit(TRIANGLE, TRIANGLE * (1, -1), model)
    close(result.transformation.matrix, np.diag([1, -1]))
    close(result.residuals, 0)
    assert "mirrored" in result.warnings[0]
    assert "flipped axes" in result.warnings[0]


def test_with_mirroring_off_there_is_a_hint_at_flipped_axes():
    result = fit(TRIANGLE, TRIANGLE * (1, -1), mirror=False)
    assert np.linalg.det(result.transformation.matrix) > 0
    assert "flipped axes" in result.warnings[0]
    for model in ("similarity", "orthogonal", "affine"):
        with pytest.raises(CoordfitError, match="flipped axes"):
            fit(SQUARE, SQUARE * (1, -1), model, mirror=False, target_sigma=1)


def test_a_mirror_can_be_forced_where_the_points_cannot_tell():
    close(fit(SQUARE[:2], SQUARE[:2], mirror=True).transformation.matrix, np.diag([1, -1]))


def test_a_mirror_is_found_whatever_the_scales():
    assert fit(GRID, GRID * (50, -50), "rigid").mirrored
    close(fit(GRID, GRID * (1, -10), "orthogonal").transformation.matrix, np.diag([1, -10]))


def test_flat_noisy_points_are_hardly_ever_mirrored():
    random, mirrored = np.random.default_rng(0), 0
    for _ in range(300):
        flat = random.uniform(0, 100, (random.integers(4, 12), 3)) * (1, 1, 0)
        source, target = flat + random.normal(0, 0.05, (2, *flat.shape))
        mirrored += fit(source, target @ turn(20, 30, 40)).mirrored
    assert mirrored <= 1


def test_points_on_a_line_fix_only_a_plane_similarity():
    line = np.outer(range(5), (3, 4, 1)) + np.array([500000.1, 6000000.2, 0])
    close(values(fit(line[:, :2], t1(line[:, :2])), "scale"), 2)
    with pytest.raises(CoordfitError, match="points 1, 2, 3, 4 and 5 lie on one line"):
        fit(line[:, :2], t1(line[:, :2]), "affine")
    with pytest.raises(CoordfitError, match="one line"):
        fit(line, line + 1)
    with pytest.raises(CoordfitError, match=r"target points .* one line"):
        fit(GRID[:5], line[:, :2], "affine")


def test_a_wall_fixes_a_rigid_fit_but_no_affine_one():
    close(fit(WALL, WALL @ turn(0, 0, 90).T, "rigid").transformation.matrix, turn(0, 0, 90))
    with pytest.raises(CoordfitError, match="one plane"):
        fit(WALL, WALL @ turn(0, 0, 90).T, "affine")
    bent = WALL + np.outer((0, 0, 0, 1), (0, 0.001, 0))
    assert "Weak geometry" in fit(bent, bent @ turn(0, 0, 90).T, "affine").warnings[0]


@pytest.mark.parametrize("swap", [1, -1])
def test_two_points_with_one_partner_warn_and_cannot_both_be_held(swap):
    sides = [np.vstack([SQUARE, (0.2, 0)]), np.vstack([SQUARE, (0, 0)])][::swap]
    assert "points a and e share" in fit(*sides, ids=list("abcde")).warnings[0]
    with pytest.raises(CoordfitError, match="points a and e share"):
        fit(*sides, ids=list("abcde"), target_sigma=[0, 1, 1, 1, 0])


@pytest.mark.parametrize("model", MODELS)
def test_a_small_cube_far_from_the_origin_keeps_its_micrometres(model):
    cube = np.indices((2, 2, 2)).reshape(3, -1).T * 10.0 + (500000, 6000000, 100)
    target = (cube - cube[0]) @ turn(0, 0, 1).T + cube[0]
    found = fit(cube, target, model).transformation
    close(cube @ found.matrix.T + found.translation, target, 1e-6)


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_a_held_point_is_the_limit_of_a_very_precise_one(model, d, full):
    scene = Scene.of(model, d, 8, seed=2)
    source, target = scene.observe()

    def with_first(sigma):
        scene.source_sigma[0] = scene.target_sigma[0] = sigma
        joint = np.diag(np.append(scene.source_sigma, scene.target_sigma) ** 2)
        return fit(source, target, model, **({"covariance": joint} if full else scene.sigmas))

    held, precise = with_first(0), with_first(1e-8)
    close(held.residuals[0], 0, 1e-10)
    close(xi(held), xi(precise), 1e-6)
    assert (held.redundancy, held.sigma0) == (precise.redundancy, pytest.approx(precise.sigma0))


def test_a_single_coordinate_can_be_held():
    source, target = Scene.of("similarity", 3, 8, seed=4).observe()
    sigma = np.ones((8, 3))
    sigma[:2, 2] = 0
    residuals = fit(source, target, target_sigma=sigma).residuals
    close(residuals[:2, 2], 0, 1e-10)
    assert np.abs(residuals[:2, :2]).min() > 1e-4


def test_held_points_must_suit_the_model():
    for count in range(3, 10):
        for model in ("similarity", "orthogonal", "affine")[: 1 + 2 * (count > 3)]:
            exact = fit(GRID[:count], t1(GRID[:count]), model, source_sigma=0, target_sigma=0)
            close(exact.residuals, 0)
    with pytest.raises(CoordfitError, match="meets points 1 and 2 exactly"):
        fit(SQUARE, t1(SQUARE), "rigid", target_sigma=[0, 0, 1, 1])


def test_the_singular_covariance_of_a_free_network_is_taken():
    source, target = Scene.of("similarity", 2, 6, seed=6).observe()
    centring = np.kron(np.eye(6) - 1 / 6, np.eye(2))
    free, plain = (
        fit(source, target, source_covariance=centring, target_covariance=centring),
        fit(source, target),
    )
    close(xi(free), xi(plain))
    assert (free.redundancy, free.sigma0) == (plain.redundancy, pytest.approx(plain.sigma0))


@pytest.mark.parametrize("angles", [(10, 20, 30), (170, -60, -120), (25, 90, 0), (25, -90, 0)])
def test_rotations_are_rx_ry_rz_also_at_gimbal_lock(angles):
    points = Scene.of("rigid", 3, 5, seed=1).true_source
    result = fit(points, points @ turn(*angles).T, "rigid")
    close(values(result, "rotation_x", "rotation_y", "rotation_z"), angles, 1e-7)


def test_the_result_is_immutable_and_apart_from_the_input():
    source = GRID.copy()
    result = fit(source, t1(GRID))
    source[:] = 0
    close(result.residuals, 0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.residuals = None
    with pytest.raises(ValueError, match="read-only"):
        result.transformation.matrix[0, 0] = 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"source": SQUARE[:2], "target": SQUARE[:2], "model": "affine"}, "at least 3"),
        ({"source": [], "target": []}, "no points"),
        ({"source": np.ones((4, 2))}, "source points 1, 2, 3 and 4 are coincident"),
        ({"target": SQUARE[:3]}, r"\(4, 2\) and \(3, 2\)"),
        ({"source": [("a", 1)] * 4}, "real numbers"),
        (
            {"target": np.where(SQUARE.sum(1)[:, None] > 150, np.nan, SQUARE), "ids": list("abcd")},
            "NaN.* point c",
        ),
        ({"source_sigma": [1, -1, 1, np.nan]}, "negative.* points 2 and 4"),
        ({"source": SQUARE[:2], "target": SQUARE[:2], "source_sigma": [1, 2]}, "ambiguous"),
        ({"source_sigma": [1, 2, 3]}, r"shape \(3,\)"),
        ({"source_sigma": 1, "source_covariance": np.eye(8)}, "not both"),
        ({"source_sigma": 1, "covariance": np.eye(16)}, "no other precision"),
        ({"target_covariance": [np.eye(2)] * 3 + [[(1, 2), (2, 1)]]}, "semidefinite at point 4"),
        ({"target_covariance": np.eye(8) + np.eye(8, k=7)}, "not symmetric at points 1 and 4"),
        ({"covariance": np.diag([1] * 10 + [-1] * 2 + [1] * 4)}, "negative variance at point 2"),
        ({"covariance": np.eye(16) + 2 * np.eye(16, k=8) + 2 * np.eye(16, k=-8)}, "semidefinite"),
        ({"model": "helmert"}, "choices are affine"),
        ({"roles": ["control"] * 3 + ["spare"]}, "role of point 4"),
        ({"roles": ["off"] * 4}, "Too few"),
        ({"ids": [1, 2]}, "4 values"),
        ({"scale": 0}, "positive"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"mirror": "yes"}, "mirror must"),
        ({"target": -SQUARE, "rotation": "none"}, "half turn"),
    ],
)
def test_a_refusal_names_the_cause_and_the_points(changes, message):
    with pytest.raises(CoordfitError, match=message):
        fit(**{"source": SQUARE, "target": t1(SQUARE), **changes})


def test_a_full_covariance_past_the_limit_is_refused_before_it_is_copied():
    points = np.random.default_rng(0).random((100_000, 2))
    with pytest.raises(CoordfitError, match="limit of 3,000 coordinates"):
        fit(points, points, source_covariance=np.broadcast_to(1.0, (200_000, 200_000)))
