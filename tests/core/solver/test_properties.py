import memory
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import MODELS, Scene, close, xi
from scipy.linalg import block_diag

from coordfit.core import fit

SWAPPED = {"orthogonal": "orthogonal-rows", "orthogonal-rows": "orthogonal"}


@st.composite
def problems(draw):
    model, d = draw(st.sampled_from(MODELS)), draw(st.sampled_from([2, 3]))
    scene = Scene.of(
        model, d, draw(st.integers(6, 20)), draw(st.integers(0, 2**32)), draw(st.booleans())
    )
    return model, *scene.observe(), scene.sigmas


@given(problems())
def test_swapping_the_sides_gives_the_inverse(problem):
    model, source, target, sigmas = problem
    forward = fit(source, target, model, **sigmas)
    swapped = dict(zip(reversed(sigmas), sigmas.values()))
    backward = fit(target, source, SWAPPED.get(model, model), **swapped)
    close(backward.transformation(target), forward.transformation.inverse()(target), 1e-7)
    assert backward.objective == pytest.approx(forward.objective)


@given(problems(), st.floats(-6e6, 6e6))
def test_neither_the_order_nor_the_origin_matters(problem, origin):
    model, source, target, sigmas = problem
    plain = fit(source, target, model, **sigmas)
    moved = fit(
        source[::-1] + origin,
        target[::-1] - origin,
        model,
        **{k: v[::-1] for k, v in sigmas.items()},
    )
    close(moved.residuals[::-1], plain.residuals, 1e-7)
    np.testing.assert_allclose(
        moved.covariance_at(source + origin), plain.covariance_at(source), rtol=1e-5, atol=1e-9
    )


@given(problems(), st.floats(1e-4, 1e4))
def test_scaling_the_precision_only_divides_sigma0(problem, k):
    model, source, target, sigmas = problem
    plain = fit(source, target, model, **sigmas)
    scaled = fit(source, target, model, **{name: k * sigma for name, sigma in sigmas.items()})
    assert scaled.sigma0 * k == pytest.approx(plain.sigma0)
    close(xi(scaled), xi(plain), 1e-7)
    np.testing.assert_allclose(np.diag(scaled.covariance), np.diag(plain.covariance), rtol=1e-6)


@given(problems())
def test_the_objective_never_falls_as_constraints_are_added(problem):
    _, source, target, sigmas = problem
    objective = {model: fit(source, target, model, **sigmas).objective for model in MODELS}
    for middle in SWAPPED:
        chain = np.array([objective[model] for model in ("affine", middle, "similarity", "rigid")])
        assert (chain[1:] >= chain[:-1] * (1 - 1e-9)).all()


@given(problems(), st.booleans())
def test_the_redundancy_numbers_sum_to_the_redundancy(problem, hold_one):
    model, source, target, sigmas = problem
    for sigma in sigmas.values():
        sigma[0] *= not hold_one
    result = fit(source, target, model, **sigmas)
    assert result.point_tests.redundancy.sum() == pytest.approx(result.redundancy)


@given(problems())
def test_the_adjusted_points_meet_the_transformation(problem):
    model, source, target, sigmas = problem
    result = fit(source, target, model, **sigmas)
    close(
        result.transformation(source + result.source_corrections),
        target + result.target_corrections,
    )
    corrections = (result.source_corrections, result.target_corrections)
    weighted = sum(((each / sigma) ** 2).sum() for each, sigma in zip(corrections, sigmas.values()))
    assert weighted == pytest.approx(result.objective)


@given(problems())
def test_every_way_of_stating_one_precision_gives_one_fit(problem):
    model, source, target, _ = problem
    n, d = source.shape
    per_axis, roles = np.array([0.1, 0.2, 0.3][:d]), ["check"] + ["control"] * (n - 1)
    blocks = np.tile(np.diag(per_axis**2), (n, 1, 1))
    first, *others = (
        fit(source, target, model, roles=roles, **precision)
        for precision in (
            {"source_sigma": per_axis, "target_sigma": 0.05},
            {"source_sigma": np.tile(per_axis, (n, 1)), "target_sigma": np.full(n, 0.05)},
            {"source_covariance": blocks, "target_sigma": 0.05},
            {"source_covariance": block_diag(*blocks), "target_sigma": 0.05},
            {"covariance": block_diag(*blocks, 0.05**2 * np.eye(n * d))},
        )
    )
    for other in others:
        close(xi(other), xi(first), 1e-7)
        close(other.point_tests.p_value, first.point_tests.p_value, 1e-6)
        np.testing.assert_allclose(np.diag(other.cofactor), np.diag(first.cofactor), rtol=1e-6)


def test_a_hundred_thousand_weighted_points_fit_in_500_megabytes(importable):
    script = """
import numpy as np
from coordfit.core import fit
random = np.random.default_rng(0)
source = random.uniform(0, 1000, (100_000, 3))
sigma, other = random.uniform(0.01, 0.1, (2, 100_000, 3))
target = 2 * (source + random.normal(0, sigma)) + random.normal(0, other)
result = fit(source, target, "affine", source_sigma=sigma, target_sigma=other)
result.point_tests, result.source_corrections
assert abs(result.sigma0 - 1) < 0.01
"""
    assert memory.peak_megabytes(script, importable) < 500


@pytest.mark.parametrize("d", [2, 3])
def test_many_points_give_what_the_same_points_give_as_a_full_covariance(d):
    """From 500 points on, blocks take a quicker way than a full matrix does."""
    scene = Scene.of("orthogonal", d, 520, seed=d)
    sides = scene.observe()
    full = {
        f"{side}_covariance": np.diag(scene.sigmas[f"{side}_sigma"].ravel() ** 2)
        for side in ("source", "target")
    }
    quick, slow = fit(*sides, "orthogonal", **scene.sigmas), fit(*sides, "orthogonal", **full)
    close(xi(quick), xi(slow), 1e-10)
    assert quick.objective == pytest.approx(slow.objective, rel=1e-10)
    np.testing.assert_allclose(np.diag(quick.cofactor), np.diag(slow.cofactor), rtol=1e-9)
