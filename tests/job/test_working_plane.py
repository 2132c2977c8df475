from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import Settings, control_points
from coordfit.job.crs import proj
from coordfit.job.job import Job
from coordfit.job.systems import Systems

WORLD = np.loadtxt(
    Path(__file__).parents[1] / "data" / "world.csv", delimiter=",", skiprows=1, usecols=range(1, 5)
)
SHEET = np.random.default_rng(0).uniform(-1, 1, (8, 2))


def job_of(source, degrees, **precision):
    points = control_points(source, degrees, **precision)
    return Job(points, Systems(target_crs="EPSG:4326"), settings=Settings("affine")).prepared()


@pytest.mark.parametrize("precision", [{}, {"target_sigma": 100}])
def test_a_world_map_is_fitted_on_its_grid_of_degrees(precision):
    job = job_of(WORLD[:, :2], WORLD[:, 2:], **precision)
    assert job.solve().mapping(np.array([[150.0, -30]]))[0] == pytest.approx((90, 36))
    assert (job.systems.working_crs is None) == (not precision)


@pytest.mark.parametrize(
    ("middle", "reach", "zone"),
    [((9, 50), 4, "EPSG:32632"), ((179.5, -17), 1, "EPSG:32760"), ((16, 79), 7, "EPSG:32633")],
)
def test_targets_in_or_near_a_zone_stay_in_it(middle, reach, zone):
    degrees = middle + (SHEET - SHEET.mean(axis=0)) * (reach, 2)
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    assert job_of(SHEET, degrees).systems.working_crs == zone


def test_one_stray_target_does_not_change_the_plane():
    degrees = np.add(SHEET, (9, 50))
    degrees[0] = degrees[0, ::-1]
    assert job_of(SHEET, degrees).systems.working_crs == "EPSG:32632"


@pytest.mark.parametrize("drawn_in", ["EPSG:3395", "EPSG:3031", "EPSG:3832"])
def test_a_wide_map_is_fitted_in_the_projection_that_it_was_drawn_in(drawn_in):
    middle = (3e6, -2e6) if drawn_in == "EPSG:3832" else (0, 0)
    degrees = proj.convert(middle + SHEET * 3e6, drawn_in, "EPSG:4326")
    assert job_of(SHEET, degrees).solve().fit.rmse < 0.01


def test_the_plane_follows_points_that_are_added_one_by_one():
    job = replace(job_of(WORLD[:1, :2], WORLD[:1, 2:]), settings=Settings())
    for row in WORLD[1:]:
        job = job.with_pair(row[:2], row[2:])
    assert job.solve().mapping(np.array([[150.0, -30]]))[0] == pytest.approx((90, 36))


def test_latitude_typed_before_longitude_is_named():
    sydney = np.add(SHEET, (151, -34))
    with pytest.raises(CoordfitError, match=r"point 9 .* swapped"):
        job_of(SHEET, sydney).with_pair(np.zeros(2), np.array([-34.0, 151]))
    with pytest.raises(CoordfitError, match="swapped"):
        job_of(SHEET, sydney[:, ::-1])
    with pytest.raises(CoordfitError, match="too large"):
        job_of(SHEET, sydney * 1000)
