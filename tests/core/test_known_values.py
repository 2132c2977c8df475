import numpy as np
import pytest
from scenes import GRID, MODELS, Scene, close, turn

from coordfit.core import fit


def test_a_known_scale_is_a_rigid_fit_to_the_converted_source():
    source, target = Scene.of("rigid", 3, 8, seed=1).observe()
    feet = fit(source / 0.3048, target, scale=0.3048, source_sigma=0.1 / 0.3048, target_sigma=0.05)
    metres = fit(source, target, "rigid", source_sigma=0.1, target_sigma=0.05)
    close(feet.residuals, metres.residuals)
    assert feet.redundancy == metres.redundancy
    assert feet.parameters["scale"].held


def test_an_orthogonal_fit_without_rotation_is_a_straight_line_per_axis():
    target = GRID * (2, -3) + np.random.default_rng(0).normal(size=GRID.shape)
    result = fit(GRID, target, "orthogonal", rotation="none", target_sigma=1)
    slopes, intercepts = np.array([np.polyfit(x, y, 1) for x, y in zip(GRID.T, target.T)]).T
    close(result.transformation.matrix, np.diag(slopes))
    close(result.transformation.translation, intercepts)
    assert result.redundancy == 18 - 4


@pytest.mark.parametrize("d", [2, 3])
def test_one_point_gives_a_pure_shift(d):
    result = fit([(1, 2, 3)[:d]], [(12, 24, 36)[:d]], scale=2, rotation="none")
    close(result.transformation.translation, (10, 20, 30)[:d])
    assert result.redundancy == 0


def test_a_levelled_fit_is_the_plane_fit_and_the_mean_height_difference():
    source = Scene.of("rigid", 3, 7, seed=2).true_source
    target = source @ turn(0.05, 0, 130).T + (5, 6, 7)
    levelled, plane = (
        fit(source, target, "rigid", rotation="vertical"),
        fit(source[:, :2], target[:, :2], "rigid"),
    )
    close(levelled.residuals[:, :2], plane.residuals)
    close(levelled.transformation.translation[2], (target - source)[:, 2].mean())
    assert levelled.redundancy == 21 - 4
    assert fit(source[:2], target[:2], "rigid", rotation="vertical").redundancy == 2


@pytest.mark.parametrize("rotation", ["none", "vertical"])
@pytest.mark.parametrize("scale", [None, 2.0])
@pytest.mark.parametrize("model", MODELS)
def test_every_model_takes_the_known_values(model, scale, rotation):
    scene = Scene.of("rigid", 3, 9, seed=3)
    scene.matrix = (scale or 1) * turn(0, 0, 40 * (rotation == "vertical"))
    result = fit(*scene.observe(), model, scale=scale, rotation=rotation, **scene.sigmas)
    close(result.transformation.matrix, scene.matrix, 0.005)
    held = [result.parameters[f"rotation_{axis}"].held for axis in "xyz"]
    assert held == [True, True, rotation == "none"]
    if scale:
        close(np.linalg.norm(result.transformation.matrix, axis=0), scale, 1e-12)
