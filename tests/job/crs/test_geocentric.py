import numpy as np
import pyproj
import pytest
from jobs import noisy

from coordfit.core import AffineTransformation, CoordfitError
from coordfit.core.helmert import CONVENTIONS, seven_parameters
from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import load_fit, save_fit
from coordfit.job.crs import proj
from coordfit.job.crs.geocentric import east_north_up, from_geocentric, to_geocentric
from coordfit.job.job import Job
from coordfit.job.systems import Systems

PLACES = np.array([(x, y, 100 * x * x) for x in (-4, -2, 0) for y in (51, 53, 55)], float)


@pytest.fixture(params=["_Gdal", "_Pyproj"])
def backend(request, monkeypatch):
    chosen = getattr(proj, request.param)()
    monkeypatch.setattr(proj, "_backend", lambda: chosen)


def cartesian(longitude, latitude, height, a, flattening):
    """The textbook formula."""
    lon, lat, e2 = np.radians(longitude), np.radians(latitude), flattening * (2 - flattening)
    radius = a / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    level = (radius + height) * np.cos(lat)
    return level * np.cos(lon), level * np.sin(lon), (radius * (1 - e2) + height) * np.sin(lat)


def datum_job(source=PLACES, target=PLACES, **points):
    systems = Systems(source_crs="EPSG:4979", target_crs="EPSG:4979")
    return Job(control_points(source, target, **points), systems).prepared(geocentric=True)


def test_a_point_above_the_equator_is_one_radius_and_its_height_away(backend):
    converted = to_geocentric(np.array([[0.0, 0, 1000]]), "EPSG:4979")
    np.testing.assert_allclose(converted, [[6379137, 0, 0]], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude", "metres_per_height_unit"),
    [
        ("EPSG:4277", -2, 53, 1),  # a datum with a known shift, which must not be applied
        ("EPSG:27700", -2, 53, 1),
        ("EPSG:31467", 9.5, 49, 1),  # northing first
        ("EPSG:2263", -74, 40.7, 1),  # feet
        ("EPSG:2263+6360", -74, 40.7, 1200 / 3937),
        ("EPSG:26718", -74, 40.7, 1),  # a datum shift by grid; an ellipsoid by its two axes
        ("EPSG:3857", 10, 60, 1),  # projected from a sphere, yet on the ellipsoid
        ("EPSG:4807", 3, 47, 1),  # grads from Paris
        ("EPSG:27572", 3, 47, 1),
        ("EPSG:2053", 29, -26, 1),  # axes west and south
        ("+proj=utm +zone=33 +ellps=bessel +towgs84=598,73,418", 15, 50, 1),
    ],
)
def test_each_crs_is_converted_on_its_own_ellipsoid(
    backend, crs, longitude, latitude, metres_per_height_unit
):
    own = pyproj.CRS(crs)
    own = own.sub_crs_list[0] if own.is_compound else own.source_crs if own.is_bound else own
    a, b = own.ellipsoid.semi_major_metre, own.ellipsoid.semi_minor_metre
    meridian = own.prime_meridian.longitude * own.prime_meridian.unit_conversion_factor
    angles = np.radians([longitude, latitude]) - (meridian, 0)
    angles /= own.geodetic_crs.axis_info[0].unit_conversion_factor
    plan = pyproj.Transformer.from_crs(own.geodetic_crs, own, always_xy=True).transform(*angles)
    point = np.array([[*plan, 250 / metres_per_height_unit]])
    converted = to_geocentric(point, crs)
    expected = cartesian(longitude, latitude, 250, a, 1 - b / a)
    np.testing.assert_allclose(converted[0], expected, rtol=0, atol=5e-4)
    np.testing.assert_allclose(from_geocentric(converted, crs), point, rtol=0, atol=1e-5)


def test_local_axes_point_east_north_and_up():
    here = to_geocentric(PLACES, "EPSG:4979")
    for axis, step in enumerate(np.diag([1e-5, 1e-5, 1])):
        moved = to_geocentric(PLACES + step, "EPSG:4979") - here
        direction = moved / np.linalg.norm(moved, axis=1, keepdims=True)
        np.testing.assert_allclose(east_north_up(here)[:, axis], direction, atol=1e-5)


def test_a_wrong_height_shows_as_a_residual_upwards_and_a_poor_height_does_no_harm():
    target = PLACES.copy()
    target[4, 2] += 3
    sigma = np.full((9, 3), 0.01)
    sigma[4, 2] = 1e3
    result = datum_job(target=target, target_sigma=sigma).solve()
    np.testing.assert_allclose(result.residuals[4], (0, 0, -3), atol=1e-4)
    np.testing.assert_allclose(result.mapping(PLACES), PLACES, rtol=0, atol=1e-5)
    assert any("ellipsoidal" in warning for warning in result.warnings)


def test_a_full_covariance_is_turned_like_its_blocks():
    blocks = np.broadcast_to(np.diag([1e-4, 4e-4, 9e-2]), (9, 3, 3))
    target = PLACES + noisy(0 * PLACES, (1e-7, 1e-7, 0.3))
    full = np.kron(np.eye(9), blocks[0])
    fits = [datum_job(target=target, target_covariance=c).solve().fit for c in (blocks, full)]
    assert fits[0].objective == pytest.approx(fits[1].objective, rel=1e-6)


def test_points_without_heights_are_taken_at_zero_with_a_note():
    result = datum_job(PLACES[:, :2], PLACES[:, :2], target_sigma=0.1).solve()
    assert any("height 0" in warning for warning in result.warnings)
    np.testing.assert_allclose(result.mapping(PLACES[:, :2]), PLACES[:, :2], rtol=0, atol=1e-10)


def test_plane_coordinates_without_a_crs_are_refused():
    with pytest.raises(CoordfitError, match=r"no CRS.*not on the Earth"):
        Job(control_points(PLACES, PLACES)).prepared(geocentric=True)


def test_a_saved_geocentric_fit_goes_from_crs_to_crs(tmp_path):
    result = datum_job(target=PLACES + np.array([1e-3, 0, 5])).solve()
    save_fit(result, tmp_path / "fit.json")
    saved = load_fit(tmp_path / "fit.json")
    assert saved.job.systems == result.job.systems
    np.testing.assert_allclose(
        saved.mapping.inverse()(result.mapping(PLACES)), PLACES, rtol=0, atol=1e-6
    )


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("method", ["helmert", "molobadekas"])
def test_the_seven_parameters_are_those_that_proj_was_given(convention, method):
    pivot = np.array([3.8e6, -1e5, 5.1e6]) * (method == "molobadekas")
    values = dict(zip(("x", "y", "z", "rx", "ry", "rz", "s"), (1, -2, 3, 36e3, 72e3, 108e3, 20)))
    if pivot.any():
        values.update(zip(("px", "py", "pz"), pivot.tolist()))
    words = " ".join(f"+{name}={value}" for name, value in values.items())
    operation = pyproj.Transformer.from_pipeline(
        f"+proj={method} {words} +exact +convention={convention.replace('-', '_')}"
    )
    shift, *ends = np.column_stack(operation.transform(*(1e9 * np.eye(4, 3, -1)).T))
    transformation = AffineTransformation((ends - shift).T / 1e9, shift)
    shifts, angles, ppm = seven_parameters(transformation, convention, pivot=pivot)
    found = [parameter.value for parameter in (*shifts, *angles, ppm)]
    np.testing.assert_allclose(found, list(values.values())[:7], rtol=0, atol=1e-6)


def test_about_the_centroid_each_shift_is_as_good_as_a_mean():
    fit = datum_job(target=PLACES + noisy(0 * PLACES, (1e-7, 1e-7, 0.01)), target_sigma=1)
    fit = fit.solve().fit
    centroid = fit.points.source.mean(axis=0)
    seven = seven_parameters(fit.transformation, CONVENTIONS[1], fit.uncertainty, centroid)
    np.testing.assert_allclose([shift.std for shift in seven.shifts], fit.sigma0 / 3, rtol=1e-6)
