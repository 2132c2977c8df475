import numpy as np
import pytest
from scenes import GRID, SQUARE, Scene, close, t1

from coordfit.core import CoordfitError, fit


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", ["similarity", "orthogonal", "orthogonal-rows", "affine"])
def test_the_model_that_made_the_points_is_chosen(model, d):
    scenes = [Scene.of(model, d, 15, seed) for seed in range(8)]
    chosen = [fit(*scene.observe(), "auto", **scene.sigmas).model for scene in scenes]
    assert chosen.count(model) >= 7


@pytest.mark.parametrize("source", [SQUARE[:2], SQUARE[:3], GRID[:3], GRID])
def test_few_points_and_points_on_a_line_give_a_similarity(source):
    result = fit(source, t1(source), "auto")
    assert result.model == "similarity"
    close(result.transformation(GRID), t1(GRID))


def test_one_point_is_refused_as_for_a_similarity():
    with pytest.raises(CoordfitError, match="similarity"):
        fit(SQUARE[:1], t1(SQUARE[:1]), "auto")


def test_held_points_that_no_similarity_meets_get_a_freer_model():
    target = t1(GRID) + np.random.default_rng(0).normal(0, 0.1, GRID.shape)
    sigma = np.where(np.isin(range(9), (0, 2, 8)), 0, 0.1)
    result = fit(GRID, target, "auto", target_sigma=sigma)
    close(result.residuals[[0, 2, 8]], 0)


@pytest.mark.parametrize("outliers", ["snoop", "robust"])
def test_a_blunder_does_not_hide_the_model(outliers):
    scene = Scene.of("affine", 2, 20, 1)
    source, target = scene.observe()
    target[4] += 900
    result = fit(source, target, "auto", outliers=outliers)
    assert (result.model, np.flatnonzero(result.rejected).tolist()) == ("affine", [4])
