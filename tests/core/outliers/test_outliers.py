import numpy as np
import pytest
from scenes import GRID, MODELS, Scene, close, t1, xi

from coordfit.core import fit

BAD = 16  # of 40


def contaminated(kind, model, d, seed):
    """The first 40 % are wrong by 10 σ or more."""
    scene = Scene.of(model, d, 40, seed, equal=True)
    random, sigma = scene.random, 0.05 * np.hypot(1, np.linalg.norm(scene.matrix, 2))
    directions = random.normal(size=(BAD, d))
    sizes = random.uniform(10, 15, (BAD, 1))
    if kind == "clustered":
        scene.true_source[:BAD] = random.uniform(60, 100, d) + random.normal(0, 5, (BAD, d))
        directions[:], sizes[:] = directions[0], sizes[0]
    if kind == "far away":
        scene.true_source[:BAD] = random.uniform(500, 2000, d) + random.normal(0, 50, (BAD, d))
        directions[:], sizes[:] = directions[0], random.uniform(200, 5000)
    source, target = scene.observe()
    target[:BAD] += sigma * sizes * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    return scene, source, target


@pytest.mark.parametrize("kind", ["scattered", "clustered", "far away"])
@pytest.mark.parametrize(
    ("model", "d"), [("similarity", 2), ("affine", 2), ("rigid", 3), ("orthogonal", 3)]
)
def test_the_robust_fit_withstands_40_percent_gross_errors(kind, model, d):
    squares = np.zeros(2)
    for seed in range(20):
        scene, source, target = contaminated(kind, model, d, seed)
        places = scene.random.uniform(-100, 100, (30, d))
        fits = fit(source, target, model, outliers="robust"), fit(source[BAD:], target[BAD:], model)
        squares += [
            ((each.transformation(places) - scene.truth(places)) ** 2).sum() for each in fits
        ]
    assert np.sqrt(squares[0] / squares[1]) <= 1.25


@pytest.mark.parametrize("n", [8, 40])
def test_the_robust_fit_spares_clean_data(n):
    scenes = [Scene.of(MODELS[seed % 5], 2 + seed % 2, n, seed) for seed in range(60)]
    fits = [
        fit(*s.observe(), MODELS[i % 5], outliers="robust", **s.sigmas)
        for i, s in enumerate(scenes)
    ]
    assert np.mean([each.rejected for each in fits]) < 0.01


@pytest.mark.parametrize("outliers", ["snoop", "robust"])
@pytest.mark.parametrize("full", [False, True])
def test_the_result_is_the_plain_fit_to_the_points_kept(outliers, full):
    scene = Scene.of("similarity", 2, 20, seed=4)
    source, target = scene.observe()
    target[[3, 8]] += [(30, 0), (0, -2)]
    variances = np.diag(np.append(scene.source_sigma, scene.target_sigma) ** 2)
    precision = {"covariance": variances + 1e-4} if full else scene.sigmas
    result = fit(source, target, outliers=outliers, **precision)
    assert np.flatnonzero(~result.used).tolist() == [3, 8]
    assert "points 4 and 9" in result.warnings[0]
    plain = fit(source, target, roles=np.where(result.used, "control", "off"), **precision)
    close(xi(result), xi(plain), 0)
    close(result.residuals[3], (-30, 0), 0.5)
    close(xi(fit(source, target, outliers=outliers, **precision)), xi(result), 0)
    assert fit(source, target, **precision).used.all()


@pytest.mark.parametrize("outliers", ["snoop", "robust"])
def test_exact_points_are_kept_and_a_held_point_is_never_rejected(outliers):
    target = t1(GRID)
    assert fit(GRID, target, outliers=outliers).used.all()
    target[4, 0] += 1
    assert np.flatnonzero(fit(GRID, target, outliers=outliers).rejected).tolist() == [4]
    assert fit(GRID, target, outliers=outliers, target_sigma=np.arange(9) != 4).used[4]


def test_the_robust_fit_finds_a_mirror_behind_the_errors():
    scene, source, target = contaminated("far away", "similarity", 2, seed=1)
    result = fit(source * (1, -1), target, outliers="robust")
    close(result.transformation.matrix, scene.matrix * (1, -1), 0.002)


def test_the_robust_fit_handles_more_points_than_it_samples():
    scene = Scene.of("similarity", 2, 5000, seed=2)
    source, target = scene.observe()
    target[:2000] += scene.random.uniform(5, 50, (2000, 2))
    used = fit(source, target, outliers="robust", **scene.sigmas).used
    assert not used[:2000].any()
    assert used[2000:].mean() > 0.99
