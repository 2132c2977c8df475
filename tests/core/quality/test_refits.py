import numpy as np
import pytest

from coordfit.core import fit


@pytest.mark.parametrize("model", ["similarity", "affine"])
@pytest.mark.parametrize("error", [3e4, 2e6])
def test_leave_one_out_figures_are_those_of_refits_where_a_blunder_bends_the_fit(model, error):
    generator = np.random.default_rng(1)
    source = generator.uniform(0, 1000, (9, 2))
    target = 200 * source + generator.normal(0, 200, (9, 2))
    target[8, 1] -= error
    refits = [
        fit(source, target, model, roles=np.where(np.arange(9) == row, "off", "control"))
        for row in range(9)
    ]
    misses = np.array([refit.residuals[row] for row, refit in enumerate(refits)])
    bent = fit(source, target, model)
    assert bent.leave_one_out_rmse == pytest.approx(np.sqrt((misses**2).sum() / 9))
    assert np.linalg.norm(bent.point_tests.blunder[8]) == pytest.approx(error, abs=1000)
    assert np.flatnonzero(bent.point_tests.suspect).tolist() == [8]
