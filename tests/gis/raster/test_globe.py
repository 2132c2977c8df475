"""Rasters across the antimeridian and round a pole, and the CRSs that they carry."""

from dataclasses import replace

import numpy as np
import pytest
from jobs import solved
from osgeo import gdal, osr
from rasters import (
    apply,
    came_from,
    notices,
    over_the_antimeridian,
    over_the_pole,
    read,
    write,
)
from scenes import GRID, close

from coordfit.job.crs import proj
from coordfit.job.crs.references import gdal_crs_text
from coordfit.job.notices import Loss
from coordfit.job.systems import Systems


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_sheet_across_the_antimeridian_stays_in_one_piece(crs, tmp_path):
    found, places = came_from(tmp_path, over_the_antimeridian(crs).mapping, (2000, 1000))
    result = gdal.Open(str(tmp_path / "out.tif"))
    assert (result.RasterXSize, result.RasterYSize) == pytest.approx((2000, 1000), rel=0.06)
    assert len(found) > 0.95 * 2000 * 1000 / 7
    meant = (proj.convert(places[::50], crs, "EPSG:32760") - (810000, 8140000)) / (10, -10)
    close(found[::50], meant, 0.1)


def test_a_raster_whose_longitudes_pass_180_comes_back_whole(tmp_path):
    mapping = over_the_antimeridian().mapping
    apply(
        write(tmp_path / "scan.tif", np.full((1, 1000, 2000), 9, "uint8")),
        "on.tif",
        mapping,
        resample=True,
    )
    values, alpha = read(apply(tmp_path / "on.tif", "back.tif", mapping.inverse(), resample=True))
    assert ((values == 9) & (alpha > 127)).sum() == pytest.approx(2000 * 1000, rel=0.01)


@pytest.mark.parametrize(("plane", "pole"), [("EPSG:3031", -90), ("EPSG:3995", 90)])
def test_a_sheet_round_a_pole_reaches_it(plane, pole, tmp_path):
    found, places = came_from(tmp_path, over_the_pole(plane).mapping, (200, 100), method="cubic")
    close(found, proj.convert(places, "EPSG:4326", plane) / (20000, -20000) + (100, 50), 0.1)
    result = gdal.Open(str(tmp_path / "out.tif"))
    west, width, _, north, _, height = result.GetGeoTransform()
    close(north + height * result.RasterYSize * (pole < 0), pole)
    close((west, west + width * result.RasterXSize), (-180, 180), width)
    assert np.isfinite(read(result, "float32")[:, -1 if pole < 0 else 0, :-1]).all()


@pytest.mark.parametrize("name", ["out.tif", "resampled.tif", "out.vrt", "scan.pgw"])
@pytest.mark.parametrize(
    "crs", ["EPSG:6347+5703", "+proj=utm +zone=32 +ellps=intl", "EPSG:9000@2020.5"]
)
def test_every_output_carries_the_crs_as_it_was_given(crs, name, tmp_path):
    if "@" in crs and not hasattr(osr.SpatialReference, "SetCoordinateEpoch"):
        pytest.skip("GDAL has epochs from 3.4")
    mapping = solved(GRID, GRID / 10).mapping
    mapping = replace(mapping, systems=Systems(target_crs=crs))
    result = apply(write(tmp_path / "scan.png"), name, mapping, resample="resampled" in name)
    carried = gdal_crs_text(result.GetSpatialRef())
    assert proj.are_same(carried, crs) or proj.as_proj_string(carried) == proj.as_proj_string(crs)
    assert proj.epoch_of(carried) == proj.epoch_of(crs)


def test_a_raster_in_feet_enters_a_fit_in_a_compound_crs(tmp_path):
    """The place in feet is from cs2cs, of (585050, 4510050)."""
    near, crs = GRID + np.array([585000, 4510000]), "EPSG:6347+5703"
    mapping = solved(near, near, systems=Systems(source_crs=crs, target_crs=crs)).mapping
    place = (986266.544 - 50, 1, 0, 207785.203 + 50, 0, -1)
    found, places = came_from(tmp_path, mapping, (100, 100), place, "EPSG:6539")
    close(
        places.mean(axis=0) - (found.mean(axis=0) - 50) * (0.3048, -0.3048), (585050, 4510050), 5e-3
    )
    heights = write(tmp_path / "heights.tif", geotransform=place, crs="EPSG:6539+6360")
    *_, reprojected, unchanged = notices(heights, "other.tif", mapping)
    assert "first reprojected" in reprojected
    assert isinstance(unchanged, Loss)
