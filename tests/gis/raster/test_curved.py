"""Projective and polynomial fits on rasters. The expected places come from the formulas."""

from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from rasters import apply, came_from, fit_through, read, write
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.rasters import describe_raster
from coordfit.gis.raster.writers.vrt import write_preview
from coordfit.job.crop import Crop

SHIFT = np.array([500000, 6000000])
LATTICE = np.indices((5, 5)).reshape(2, -1).T * (100.0, -75.0)  # on 400 × 300 pixels


def in_perspective(pixels, horizon=400):
    """The horizon lies at this y."""
    return SHIFT + (pixels - (200, -300)) / (1 - (pixels[:, 1:] + 300) / (horizon + 300))


def bowed(pixels, cubic=0.0):
    x, y = pixels.T
    return SHIFT + np.column_stack([2 * x + 1e-3 * y**2 + cubic * x**3, 2 * y + 8e-4 * x * y])


FORMULAS = {
    "projective": in_perspective,
    "polynomial-2": bowed,
    "polynomial-3": lambda pixels: bowed(pixels, 2e-6),
}


def fitted(model, formula, pixels=LATTICE):
    return fit_through(pixels, formula(pixels), "EPSG:32632", model=model).mapping


@pytest.mark.parametrize("model", FORMULAS)
def test_each_cell_comes_from_where_the_formula_says(model, tmp_path):
    formula = FORMULAS[model]
    found, places = came_from(tmp_path, fitted(model, formula), (400, 300))
    assert len(found) > 400 * 300 / 10
    close(formula(found.astype(float) * (1, -1)), places, 0.3)  # a pixel is 1 to 3 m


def test_the_inverse_brings_an_image_back(tmp_path):
    mapping = fitted("projective", in_perspective)
    found, pixels = came_from(
        tmp_path, mapping.inverse(), (200, 200), (499900, 1, 0, 6000300, 0, -1)
    )
    close(found * (1, -1) + (499900, 6000300), in_perspective(pixels), 0.1)


BELOW = LATTICE[LATTICE[:, 1] < -140]
LIMITED = {
    "horizon": ("projective", lambda pixels: in_perspective(pixels, -50), BELOW),
    "fold": ("polynomial-2", lambda p: SHIFT + p + p**2 * (0, 1 / 100), BELOW),
}


@pytest.mark.parametrize("limit", LIMITED)
def test_what_lies_beyond_a_limit_is_refused_until_it_is_cropped_away(limit, tmp_path):
    scan, mapping = (
        write(tmp_path / "scan.png", np.full((1, 300, 400), 9, "uint8")),
        fitted(*LIMITED[limit]),
    )
    with pytest.raises(CoordfitError, match=r"beyond the horizon or a fold.*Crop it"):
        apply(scan, "out.tif", mapping)
    crop = Crop.of([[[(0, -100), (400, -100), (400, -300), (0, -300)]]])
    values, alpha = read(apply(scan, "out.tif", replace(mapping, crop=crop)))
    assert alpha.any()
    assert set(values[alpha > 0]) == {9}


@pytest.mark.parametrize("limit", LIMITED)
def test_the_preview_shows_what_lies_within_it(limit, tmp_path):
    scan, mapping = (
        write(tmp_path / "scan.png", np.full((1, 300, 400), 9, "uint8")),
        fitted(*LIMITED[limit]),
    )
    write_preview(str(scan), describe_raster(scan), mapping, tmp_path / "preview.vrt")
    values, alpha = read(gdal.Open(str(tmp_path / "preview.vrt")))
    assert ((values == 9) & (alpha > 0)).mean() > 0.3


def test_a_horizon_just_beyond_the_edge_does_not_fill_the_disk(tmp_path):
    scan = write(tmp_path / "scan.png", np.zeros((1, 300, 400), "uint8"))
    mapping = fitted("projective", lambda pixels: in_perspective(pixels, 1), BELOW)
    with pytest.raises(CoordfitError, match="give a cell size"):
        apply(scan, "out.tif", mapping)
    assert apply(scan, "out.tif", mapping, cell_size=500).RasterXSize == pytest.approx(241, abs=1)
