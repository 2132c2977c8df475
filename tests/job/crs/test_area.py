import numpy as np
import pytest

from coordfit.job.crs import proj
from coordfit.job.crs.area import inside_if_swapped, outside_area


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [
        ("EPSG:25832", 15.0, 51.2),  # all of Germany is kept in zone 32
        ("EPSG:25833", 31.1, 70.4),  # and all of Norway in zone 33
        ("EPSG:25833", 4.7, 61.0),
        ("EPSG:21781", 7.75, 48.6),  # Strasbourg, on a Swiss map
        ("EPSG:3460", -179.5, -17.0),  # Fiji, across the antimeridian
        ("EPSG:3031", 0.0, -90.0),
        ("EPSG:3857", 179.0, 84.0),
        ("EPSG:4326", 200.0, 10.0),
        ("EPSG:4807", 2.3, 48.9),  # in grads from Paris
        ("EPSG:6347+5703", -74.0, 40.7),
        ("EPSG:9000@2020.5", 9.0, 50.0),
    ],
)
def test_ordinary_use_is_inside(crs, longitude, latitude):
    point = proj.convert(np.array([[longitude, latitude]]), "EPSG:4326", crs)
    assert not outside_area(point, crs).any()


@pytest.mark.parametrize(
    ("crs", "point", "swapped"),
    [
        ("EPSG:21781", (2600000, 1200000), False),
        ("EPSG:2056", (600000, 200000), False),
        ("EPSG:21781", (200000, 600000), True),
        ("EPSG:28992", (463000, 155000), True),
        ("EPSG:32632", (5500000, 500000), True),
        ("EPSG:6347+5703", (4510050, 585050), True),
        ("EPSG:4326", (35.7, 139.7), True),
        ("EPSG:4326", (500000, 5500000), False),
        ("EPSG:4258", (50.0, 9.0), True),
    ],
)
def test_points_far_from_the_area_are_outside(crs, point, swapped):
    points = np.array([point], float)
    assert outside_area(points, crs).all()
    assert inside_if_swapped(points, crs).all() == swapped


@pytest.mark.parametrize("crs", [None, "EPSG:4978", "+proj=tmerc +lon_0=9 +ellps=intl"])
def test_without_an_area_nothing_is_outside(crs):
    assert not outside_area(np.array([[5e6, 5e5, 3e6]]), crs).any()
