"""A curved fit through the command: it is applied as it is, or refused, and never flattened."""

import json

import numpy as np
import pytest
from curves import CURVED, folded, oblique, sheet
from scenes import GRID, close

from coordfit.core import CoordfitError, fit
from coordfit.formats.exports import export
from coordfit.formats.saved.fit import load_fit


@pytest.fixture
def fitted(coordfit, tmp_path):
    def run(source, target, model, *options):
        heading = "source_x,source_y,target_x,target_y"
        pairs = np.hstack([source, target])
        np.savetxt(tmp_path / "pairs.csv", pairs, "%.17g", ",", header=heading, comments="")
        outputs = ("-o", "fit.json", "--report", "report.html", "--target-crs", "EPSG:32632")
        return coordfit("fit", "pairs.csv", "--model", model, *outputs, *options)

    return run


@pytest.mark.parametrize("model", CURVED)
def test_a_saved_curved_fit_is_version_2_and_maps_as_the_library_does(fitted, tmp_path, model):
    report = fitted(*sheet(model), model).stdout
    assert "Rotation at the centre" in report
    document = json.loads((tmp_path / "fit.json").read_text("utf-8"))
    assert (document["format_version"], "matrix" in document) == (2, False)
    saved, expected, places = load_fit(tmp_path / "fit.json"), fit(*sheet(model), model), 10 * GRID
    close(saved.mapping(places), expected.transformation(places), 0)
    close(saved.mapping.inverse()(saved.mapping(places)), places)
    close(saved.mapping.covariance_at(places), expected.covariance_at(places), 1e-12)
    for kind in ("proj", "helmert", "towgs84", "wkt", "postgis", "matrix", "world"):
        with pytest.raises(CoordfitError):
            export(saved, kind)
    rows = export(saved, "points").text.splitlines()[2:]
    close(np.loadtxt(rows, delimiter=",", usecols=(5, 6)), expected.residuals, 1e-7)


def test_the_printed_formula_gives_the_transformation(fitted):
    lines = fitted(*sheet("polynomial-2"), "polynomial-2").stdout.splitlines()
    rows = np.loadtxt([line for line in lines if "\t" in line])
    words = " ".join(lines).split("u = (x - ")[1].replace(")", "").replace(",", "").split()
    u, v = (300 - float(words[0])) / float(words[2]), (800 - float(words[7])) / float(words[2])
    expected = fit(*sheet("polynomial-2"), "polynomial-2").transformation((300, 800))
    close(rows @ (u, v, 1, u * u, u * v, v * v), expected)


@pytest.mark.parametrize(
    ("points", "model", "limit"),
    [(oblique(), "projective", "horizon"), (folded(), "polynomial-2", "fold")],
)
def test_a_list_that_reaches_past_the_limit_is_refused(
    coordfit, fitted, tmp_path, points, model, limit
):
    assert limit in fitted(*points, model).stdout.split("\n\n")[0]
    (tmp_path / "list.csv").write_text("id,x,y\na,500,500\nb,1200,1200\n")
    assert limit in coordfit("apply", "fit.json", "list.csv", "out.csv", status=1).stderr
    assert not (tmp_path / "out.csv").exists()
