"""A map in Mercator's projection, from its points in degrees to a transformed layer."""

import numpy as np
import pytest
from doors import DOORS, package, through
from running import run
from scenes import close

from coordfit.formats.saved.fit import load_fit
from coordfit.job.crs import proj

DEGREES = np.random.default_rng(0).uniform((-5, 35), (35, 65), (20, 2))
PIXELS = proj.convert(DEGREES, "EPSG:4326", "EPSG:3395") / 2000


@pytest.fixture
def saved(tmp_path):
    clicked = PIXELS + np.random.default_rng(1).normal(0, 0.1, PIXELS.shape)
    pairs, path = np.hstack([clicked, DEGREES]), tmp_path / "pairs.csv"
    np.savetxt(path, pairs, "%.17g", ",", header="source_x,source_y,lon,lat", comments="")
    run("fitfile", POINTS=path, MODEL=5, OUTPUT=tmp_path / "fit.json")
    return load_fit(tmp_path / "fit.json")


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize("in_fit_crs", [False, True])
def test_a_layer_ends_in_the_targets_crs_or_the_maps_own(saved, door, in_fit_crs, tmp_path):
    source = package(tmp_path / "towns.gpkg", [f"POINT ({x} {y})" for x, y in PIXELS])
    outcome = through(door, source, saved.job.solve(), in_fit_crs=in_fit_crs)
    places = np.array([each.GetPoint_2D() for each in outcome.geometries()])
    crs = outcome.reference()
    assert ("/ Mercator" in crs.GetName()) == in_fit_crs
    close(proj.convert(places, crs.ExportToWkt(), "EPSG:4326"), DEGREES, 0.003)
