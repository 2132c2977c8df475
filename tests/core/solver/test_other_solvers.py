"""Weighted fits against solvers that are not ours, which work on angles and scales instead."""

import numpy as np
import pytest
from scenes import MODELS, Scene, close, turn, xi
from scipy.optimize import least_squares

from coordfit.core import fit

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def matrix_of(model, d, values):
    """From angles, scales and shears in the order and the units of `Fit.parameters`."""
    count = {"rigid": 0, "similarity": 1}.get(model, d)
    scales, angles, shears = np.split(values[:-d], [count, count + 2 * d - 3])
    upper = np.eye(d) * (scales if count else 1)
    if model == "affine":
        upper[np.triu_indices(d, 1)] = (
            -np.tan(np.radians(shears)) * scales[np.triu_indices(d, 1)[1]]
        )
        if d == 2:
            upper[:, 1] *= np.cos(np.radians(shears[0]))
    return upper @ turn(*angles) if model == "orthogonal-rows" else turn(*angles) @ upper


def free_parameters(result):
    free = [parameter for parameter in result.parameters.values() if not parameter.held]
    return np.array([(parameter.value, parameter.std) for parameter in free]).T


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_weighted_fits_agree_with_odrpack(model, d, correlated):
    from scipy import odr

    scene = Scene.of(model, d, 12, seed=d)
    source, target = scene.observe()
    correlation = np.eye(d) + 0.4 * correlated * (1 - np.eye(d))
    blocks = [
        sigma[:, :, None] * correlation * sigma[:, None, :] for sigma in scene.sigmas.values()
    ]
    ours = fit(source, target, model, source_covariance=blocks[0], target_covariance=blocks[1])
    values, stds = free_parameters(ours)

    weights = [np.linalg.inv(block).transpose(1, 2, 0).copy() for block in blocks]
    function = odr.Model(lambda beta, x: matrix_of(model, d, beta) @ x + beta[-d:, None])
    data = odr.Data(source.T, target.T, wd=weights[0], we=weights[1])
    solver = odr.ODR(data, function, values + 20 * stds, sstol=1e-14, partol=1e-14, maxit=200)
    solver.set_job(deriv=1)
    theirs = solver.run()

    close((values - theirs.beta) / stds, 0, 1e-3)
    assert ours.objective == pytest.approx(theirs.sum_square, rel=1e-7)
    np.testing.assert_allclose(stds / ours.sigma0, np.sqrt(np.diag(theirs.cov_beta)), rtol=1e-4)
    close(ours.source_corrections, theirs.delta.T, 1e-4)
    close(ours.target_corrections, theirs.eps.T, 1e-4)


def minimise(model, source, target, covariance, start):
    """eᵀQ⁻¹e, over the parameters and the true source points."""
    d, whitener = source.shape[1], np.linalg.inv(np.linalg.cholesky(covariance))

    def errors(unknowns):
        beta, true = unknowns[: len(start)], unknowns[len(start) :].reshape(-1, d)
        return whitener @ np.append(
            source - true, target - true @ matrix_of(model, d, beta).T - beta[-d:]
        )

    found = least_squares(
        errors,
        np.append(start, source),
        "3-point",
        x_scale="jac",
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    return found.x[: len(start)], 2 * found.cost


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_a_full_covariance_agrees_with_direct_minimisation(model, d):
    scene = Scene.of(model, d, 7, seed=5)
    source, target = scene.observe()
    root = scene.random.normal(size=(14 * d, 20 * d)) * 0.01
    ours = fit(source, target, model, covariance=root @ root.T)
    values, stds = free_parameters(ours)
    theirs, objective = minimise(model, source, target, root @ root.T, values + 5 * stds)
    close((values - theirs) / stds, 0, 1e-4)
    assert ours.objective == pytest.approx(objective, rel=1e-8)


@pytest.mark.parametrize("scale", [2.5, 50, 0.02])
@pytest.mark.parametrize("d", [2, 3])
def test_a_weighted_rigid_fit_converges_when_the_true_scale_is_far_from_one(d, scale):
    scene = Scene.of("rigid", d, 8, seed=3)
    source, target = scene.observe()
    ours = fit(source, scale * target, "rigid", **scene.sigmas)
    covariance = np.diag(np.append(scene.source_sigma, scene.target_sigma) ** 2)
    objective = minimise("rigid", source, scale * target, covariance, free_parameters(ours)[0] + 1)[
        1
    ]
    assert ours.objective == pytest.approx(objective, rel=1e-8)
    assert ours.iterations < 30


def test_an_exact_source_is_ordinary_least_squares_and_an_exact_target_its_inverse():
    source, target = Scene.of("affine", 3, 9, seed=1).observe()

    def regression(x, y):
        solution = np.linalg.lstsq(np.column_stack([x, np.ones(len(x))]), y, rcond=None)[0]
        return np.append(solution[:-1].T, solution[-1])

    close(xi(fit(source, target, "affine", target_sigma=1)), regression(source, target))
    inverse = fit(source, target, "affine", source_sigma=1).transformation.inverse()
    close(np.append(inverse.matrix, inverse.translation), regression(target, source))
