import numpy as np
import pytest
from jobs import solved
from osgeo import osr
from scenes import GRID, close

from coordfit.core import CoordfitError
from coordfit.job.crs import proj
from coordfit.job.crs.reprojection import Reprojection
from coordfit.job.notices import Loss
from coordfit.job.route import Route
from coordfit.job.systems import Systems

CUBE = np.indices((2, 2, 2)).reshape(3, -1).T * 100.0
NEW_YORK = (585000, 4510000, 0)
IN_FEET = (986266.544, 207785.203, 100)  # from cs2cs, of (585050, 4510050)


@pytest.fixture(autouse=True, params=[proj._Gdal, proj._Pyproj])
def backend(request, monkeypatch):
    if request.param is proj._Pyproj:
        pytest.importorskip("pyproj", "3.1")
    monkeypatch.setattr(proj, "_backend", request.param)


def identity(crs, points):
    return solved(points, points, systems=Systems(source_crs=crs, target_crs=crs)).mapping


def losses(route, with_heights=True):
    return [notice for notice in route.notices(with_heights) if isinstance(notice, Loss)]


@pytest.mark.parametrize("points", [CUBE + NEW_YORK, GRID + NEW_YORK[:2]], ids=["3D", "2D"])
def test_heights_in_feet_reach_a_compound_crs_in_metres(points):
    route = Route(identity("EPSG:6347+5703", points), "EPSG:6539+6360", "layer")
    close(route(np.array([IN_FEET])), [(585050, 4510050, 100 * 1200 / 3937)], 1e-3)
    close(route.back(route(np.array([IN_FEET]))), [IN_FEET], 1e-6)
    assert "reprojected from NAD83(2011) / New York" in route.notices(True)[0]
    assert not losses(route)


def test_heights_without_a_vertical_crs_stay_and_that_is_said():
    route = Route(identity("EPSG:6347+5703", CUBE + NEW_YORK), "EPSG:6539", "layer")
    close(route(np.array([IN_FEET])), [(585050, 4510050, 100)], 1e-3)
    assert "heights were not converted" in route.notices(True)[-1]
    assert len(route.notices(False)) == 1


def test_a_vertical_crs_that_the_output_lacks_is_a_loss():
    route = Route(identity("EPSG:6347", GRID + NEW_YORK[:2]), "EPSG:6347+5703", "layer")
    assert route.is_affine
    assert "vertical CRS is no longer stated" in losses(route)[0]
    assert route.notices(False) == []


def test_a_geocentric_layer_is_reprojected_in_space():
    squared = 1 / 298.257223563 * (2 - 1 / 298.257223563)
    longitude, latitude = np.radians((9, 50))
    normal = 6378137 / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    level = (normal + 300) * np.cos(latitude)
    up = (normal * (1 - squared) + 300) * np.sin(latitude)
    point = np.array([(level * np.cos(longitude), level * np.sin(longitude), up)])
    close(Reprojection("EPSG:4978", "EPSG:4979")(point), [(9, 50, 300)], 1e-6)


@pytest.mark.parametrize(
    ("own", "expected"),
    [("+proj=utm +zone=18 +ellps=intl", "EPSG:32618"), ("EPSG:6319", "EPSG:6347+5703")],
    ids=["unknown datum", "missing geoid"],
)
@pytest.mark.skipif(
    not hasattr(osr.CoordinateTransformationOptions, "SetBallparkAllowed"),
    reason="GDAL 3.2 does not tell",
)
def test_datums_that_are_taken_as_one_are_a_loss(own, expected):
    route = Route(identity(expected, CUBE + NEW_YORK), own, "layer")
    assert "datums were taken as one" in losses(route)[0]


def test_an_epoch_drives_a_transformation_that_depends_on_time():
    # ITRF2014 and GDA2020 agree at 2020.0, and Australia moves about 6 cm a year.
    canberra = np.array([(149.0, -35.0)])
    then, later = (
        Reprojection(f"EPSG:9000@{year}", "EPSG:7844")(canberra) for year in (2020, 2030)
    )
    close(then, canberra, 1e-9)
    assert 0.5 < (then - later)[0, 1] * 111_000 < 0.6


def test_an_epoch_alone_is_no_other_crs():
    route = Route(identity("EPSG:32632", GRID), "EPSG:32632@2020.5", "layer")
    assert (route.is_affine, route.notices(False)) == (True, [])


def test_a_preferred_operation_is_taken_both_ways():
    shift = Reprojection.between("EPSG:31467", "EPSG:25832", lambda *_: ["+proj=affine +xoff=7"])
    close(shift(CUBE), CUBE + np.array((7, 0, 0)), 1e-9)
    close(shift.inverse()(CUBE), CUBE - np.array((7, 0, 0)), 1e-9)


def test_a_position_that_cannot_be_reprojected_is_named():
    route = Route(identity("EPSG:32632", GRID), "EPSG:4326", "plan")
    with pytest.raises(CoordfitError, match=r"plan cannot be reprojected.*\(500.0, 600.0\)"):
        route(np.array([(9.0, 50.0), (500.0, 600.0)]))
