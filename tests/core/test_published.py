import json
from pathlib import Path

import numpy as np
import pytest
from scenes import MODELS, close, xi

from coordfit.core import fit

DATA = Path(__file__).parents[1] / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())


def columns(path, skip_columns=1):
    return np.hsplit(np.loadtxt(path, delimiter=",", skiprows=1)[:, skip_columns:], 2)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("example", EXPECTED)
def test_the_papers_examples_match_fifty_digit_arithmetic(example, model):
    result, exact = fit(*columns(DATA / f"{example}.csv"), model), EXPECTED[example][model]["exact"]
    close((xi(result) - exact["parameters"]) / exact["std"], 0, 1e-6)
    np.testing.assert_allclose(np.sqrt(np.diag(result.covariance)), exact["std"], rtol=1e-6)
    assert result.objective == pytest.approx(exact["objective"], rel=1e-8)
    assert result.sigma0 == pytest.approx(exact["sigma0"], rel=1e-8)
    assert result.redundancy == exact["redundancy"]


def test_kleinluetzel_matches_swisstopo(real_data):
    source, target = (
        np.loadtxt(
            real_data / "published" / f"kleinluetzel_{side}.csv",
            delimiter=",",
            skiprows=1,
            usecols=(1, 2),
        )
        for side in ("source", "target")
    )
    result = fit(source[:9], target, source_sigma=0.01, target_sigma=0.01)
    close(result.sigma0, 1.8061, 5e-5)
    close((result.parameters["scale"].value - 1) * 1e6, -0.3743, 5e-5)
    close(result.parameters["rotation"].value / 0.9, -0.0000819, 5e-8)
    close(np.sqrt(np.diag(result.covariance_at([(600000, 200000)])[0])), 0.08676, 5e-6)
    close(result.residuals[0], (-0.0601, -0.0103), 5e-5)
    close(result.point_tests.redundancy[0] / 2, 0.66, 5e-3)


def test_the_swedish_datum_shift(real_data):
    result = fit(*columns(real_data / "published" / "sweden.csv"), target_sigma=1)
    close(result.transformation.translation, (-419.5684, -99.2460, -591.4559), 1e-4)
    close((result.parameters["scale"].value - 1) * 1e6, 1.0237, 1e-4)


def test_kastoria_warns_of_its_repeated_point(real_data):
    target, source = columns(real_data / "kastoria" / "homologous.csv", 0)
    result = fit(source, target, "affine")
    close(result.rmse, 0.43597, 1e-5)
    assert any("points 1 and 338" in warning for warning in result.warnings)


def test_bloomfields_sixth_point_is_flagged_and_no_other(real_data):
    lines = (real_data / "qgis-points" / "bloomfield_blunder.points").read_text().splitlines()
    table = np.loadtxt([line for line in lines if line[0] not in "#m"], delimiter=",")
    assert np.flatnonzero(fit(table[:, 2:4], table[:, :2]).point_tests.suspect).tolist() == [5]
