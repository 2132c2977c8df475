import numpy as np
import pytest

from coordfit.job.crs import proj
from coordfit.job.crs.ground import area_scale
from coordfit.job.crs.planes import candidate_planes
from coordfit.job.crs.properties import crs_title

BOX = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, 0)])
KINDS = ["utm", "degrees", "merc", "eqc", "tmerc", "stere", "laea", "lcc", "poly", "sinu"]


@pytest.mark.parametrize(
    ("crs", "middle"),
    [
        ("EPSG:4326", (9, 50)),
        ("EPSG:4326", (180, -17)),
        ("EPSG:4314", (9, 50)),
        ("EPSG:4807", (1, 54)),  # in grads from Paris
        ("EPSG:4979", (-70, -30)),
        ("EPSG:4326+5773", (9, 50)),
        ("EPSG:3857", (1e6, 8e6)),
    ],
)
def test_every_plane_is_true_to_scale_in_the_middle_of_the_points(crs, middle):
    targets = middle + BOX * (1e5 if crs == "EPSG:3857" else 1.0)
    if middle[0] == 180:
        targets[:, 0] = (targets[:, 0] + 180) % 360 - 180
    planes = candidate_planes(crs, targets)
    is_wgs84 = crs not in ("EPSG:4314", "EPSG:4807")
    assert [plane.kind for plane in planes] == [kind for kind in KINDS if is_wgs84 or kind != "eqc"]
    for plane in planes[:1] + planes[2:]:
        assert plane.area_scale[-1] == pytest.approx(1, abs=0.007), plane.kind
        assert np.ptp(plane.targets, axis=0).max() < 2.5e5, plane.kind


def test_the_plate_carree_is_that_of_a_sphere_in_every_version_of_proj():
    plane = candidate_planes("EPSG:4326", np.array([(0.0, -10), (40, 50)]))[3]
    meant = 6378137 * np.radians([20 * np.cos(np.radians(20)), 50])
    assert plane.targets[1] == pytest.approx(meant, abs=1e-3)


def test_a_plane_keeps_the_datum_and_has_a_readable_name():
    plane = candidate_planes("EPSG:4314", (9.5, 50) + BOX * 0.5)[2]
    assert crs_title(plane.crs) == "DHDN / Mercator at 50° N, 9.5° E"
    assert plane.targets[-1, 0] == pytest.approx(0, abs=1e-6)


def test_points_around_a_pole_get_planes_centred_on_it():
    ring = np.array([(-120, -70), (-30, -70), (60, -70), (150, -70)], float)
    titles = [crs_title(plane.crs) for plane in candidate_planes("EPSG:4326", ring)]
    assert "WGS 84 / Stereographic at 90° S, 0° E" in titles


def test_web_mercator_quadruples_areas_at_sixty_degrees():
    point = proj.convert(np.array([[9.0, 60.0]]), "EPSG:4326", "EPSG:3857")
    assert area_scale(point, "EPSG:3857")[0] == pytest.approx(4, rel=0.005)
