"""The exports as PROJ and GDAL run them."""

import numpy as np
import pyproj
import pytest
from exported import MICROMETRE, cct, datum, gap, in_degrees, saved, survey, through, way
from scenes import MODELS, SQUARE, close, t1, turn

from coordfit.core import CoordfitError
from coordfit.formats.exports import export, exports

both_ways = pytest.mark.parametrize("inverse", [False, True])
both_conventions = pytest.mark.parametrize("convention", ["position-vector", "coordinate-frame"])


def by_proj(source_crs, target_crs, points):
    transformer = pyproj.Transformer.from_crs(source_crs, target_crs, always_xy=True)
    return np.column_stack(transformer.transform(*points.T))


@both_ways
@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("model", MODELS)
def test_proj_reproduces_every_model(model, d, inverse):
    fit = survey(model, d)
    start, end = way(fit, inverse)
    assert gap(cct(export(fit, "proj", inverse).text, start), end) < MICROMETRE


def test_gdal_takes_the_proj_string():
    text = export(saved(SQUARE, t1(SQUARE)), "proj").text
    close(through(["gdaltransform", "-ct", text], SQUARE), t1(SQUARE), MICROMETRE)


@both_ways
@pytest.mark.parametrize("angle", [0, 30, -100, 180])
def test_a_plane_helmert_step_turns_the_right_way(angle, inverse):
    fit = saved(SQUARE, 1.5 * SQUARE @ turn(angle).T + (500000, 6000000))
    start, end = way(fit, inverse)
    assert gap(cct(export(fit, "helmert", inverse).text, start), end) < MICROMETRE


@both_ways
@both_conventions
@pytest.mark.parametrize("angles", [(10, 20, 30), (170, -80, 120), (25, 90, 40), (0, -90, 0)])
def test_a_helmert_step_in_space_holds_at_any_rotation(angles, convention, inverse):
    source = survey(d=3).job.points.source
    fit = saved(source, 1.1 * source @ turn(*angles).T + (500000, 6000000, 100))
    start, end = way(fit, inverse)
    text = export(fit, "helmert", inverse, convention).text
    assert f"+convention={convention.replace('-', '_')}" in text
    assert gap(cct(text, start), end) < MICROMETRE


@pytest.mark.parametrize("fit", [survey("affine"), survey(matrix=np.diag([1, -1]))])
def test_helmert_refuses_a_shear_or_a_mirror_and_names_the_way_out(fit):
    with pytest.raises(CoordfitError, match=r"mirror, a shear.*PROJ string"):
        export(fit, "helmert")


@both_ways
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4314"])
def test_the_pipeline_goes_all_the_way_to_a_target_in_degrees(crs, inverse):
    fit = in_degrees(crs)
    start, end = way(fit, inverse)
    assert gap(cct(export(fit, "proj", inverse).text, start), end, not inverse) < MICROMETRE
    for kind in ("helmert", "matrix", "csv"):
        assert "where the fit was made" in export(fit, kind, inverse).warnings[0]


def test_a_pipeline_never_drops_the_datum_shift_to_the_working_crs():
    with pytest.raises(CoordfitError, match="another datum"):
        export(in_degrees(working="EPSG:31467"), "proj")


@both_ways
@both_conventions
@pytest.mark.parametrize("seconds", [(0.2, 0.3, 0.8), (36000, 72000, 108000)])
@pytest.mark.parametrize("model", ["similarity", "affine"])
def test_a_datum_pipeline_leads_from_crs_to_crs(model, seconds, convention, inverse):
    fit = datum(seconds=seconds, model=model)
    start, end = way(fit, inverse)
    text = export(fit, "proj", inverse, convention).text
    assert gap(cct(text, start), end, not inverse) < 10 * MICROMETRE


def test_the_bare_exports_of_a_datum_fit_say_that_they_are_geocentric():
    fit = datum()
    text, warnings, _ = export(fit, "helmert")
    assert gap(cct(text, fit.job.points.source), fit.job.points.target) < 0.3
    assert "geocentric X, Y, Z" in warnings[0]
    assert export(fit, "matrix").warnings == warnings


@both_ways
@pytest.mark.parametrize("ends", [("EPSG:4277", "EPSG:4937"), ("EPSG:4937", "EPSG:4277")])
def test_towgs84_points_towards_wgs84_and_states_its_error(ends, inverse):
    fit = datum(*ends, seconds=(2, 3, 8))
    text, (direction, error), _ = export(fit, "towgs84", inverse)
    start, end = way(fit, ends[0] == "EPSG:4937")
    found = by_proj(f"+proj=longlat +ellps=airy {text}", "+proj=longlat +datum=WGS84", start)
    assert "belong to OSGB" in direction
    stated = float(error.split("up to ")[1].split()[0])
    assert stated / 10 < gap(found[:, :2], end[:, :2], True) < 2 * stated < 0.03


@pytest.mark.parametrize("kind", ["towgs84", "wkt"])
def test_small_angle_forms_are_refused_when_their_error_passes_the_rmse(kind):
    with pytest.raises(CoordfitError, match=r"only for small angles.*pipeline"):
        export(datum(seconds=(60, 0, 60)), kind)


@pytest.mark.parametrize("other", ["EPSG:4230", "+proj=longlat +ellps=GRS80 +towgs84=-200,75,246"])
def test_towgs84_needs_a_side_that_is_as_good_as_wgs84(other):
    fit = datum("EPSG:4277", other)
    with pytest.raises(CoordfitError, match="neither"):
        export(fit, "towgs84")


def test_towgs84_is_refused_for_a_plain_fit():
    with pytest.raises(CoordfitError, match="geocentric"):
        export(survey(d=3, target_crs="EPSG:32632"), "towgs84")


@both_ways
@both_conventions
@pytest.mark.parametrize("ends", [("EPSG:27700", "EPSG:4258"), ("EPSG:4277", "EPSG:4230")])
def test_a_bound_crs_carries_the_datum_shift(ends, convention, inverse):
    fit = datum(*ends)
    start, end = way(fit, inverse)
    text, warnings, _ = export(fit, "wkt", inverse, convention)
    arrival = ends[not inverse]
    found = by_proj(text, arrival, start)
    assert gap(found[:, :2], end[:, :2], arrival != "EPSG:27700") < 0.0003
    assert "small-angle" in warnings[0]


@pytest.mark.parametrize(
    ("crs", "shift"),
    [
        ("EPSG:32632", (500000, 6000000)),
        ("EPSG:31467", (3500000, 5500000)),
        ("EPSG:2263", (1000000, 200000)),
        ("EPSG:5513", (1100000, 700000)),
        ("EPSG:3035", (4000000, 3000000)),
        ("EPSG:3031", (100000, 200000)),
        ("EPSG:7405", (400000, 300000)),
        ("+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121 +type=crs", (500000, 6000000)),
    ],
)
def test_a_derived_crs_places_the_drawing(crs, shift):
    fit = survey("affine", shift=shift, target_crs=crs)
    start, end = way(fit)
    text = export(fit, "wkt").text
    assert gap(by_proj(text, crs, start), end) < MICROMETRE
    found, meant = by_proj(text, "EPSG:4326", start), by_proj(crs, "EPSG:4326", end)
    assert gap(found, meant, True) < MICROMETRE


def test_a_derived_crs_allows_for_proj_rounding_a_cosine_to_one():
    fit = saved(SQUARE, SQUARE @ turn(8 / 3600).T + (500000, 6000000), target_crs="EPSG:32632")
    start, end = way(fit)
    assert gap(by_proj(export(fit, "wkt").text, "EPSG:32632", start), end) < MICROMETRE


def test_the_inverse_crs_builds_on_the_sources():
    fit = survey(source_crs="EPSG:3857")
    start, end = way(fit, inverse=True)
    assert gap(by_proj(export(fit, "wkt", True).text, "EPSG:3857", start), end) < MICROMETRE


def test_a_layers_name_stays_text_in_wkt():
    name = 'Süd "A"],ID["EPSG",4326]]'
    text = export(survey(source_name=name, target_crs="EPSG:32632"), "wkt").text
    assert pyproj.CRS(text).name == f"{name} (Coordfit)"


@pytest.mark.parametrize(
    ("fit", "cause"),
    [
        (survey(), "ends in no CRS"),
        (survey(d=3, target_crs="EPSG:32632"), "3D matrix"),
    ],
)
def test_what_no_crs_can_hold_is_refused(fit, cause):
    with pytest.raises(CoordfitError, match=cause):
        export(fit, "wkt")


@both_ways
@pytest.mark.parametrize("d", [2, 3])
def test_the_matrix_maps_raw_coordinates_of_a_small_cube_far_from_the_origin(d, inverse):
    cube = 10 * np.indices((2,) * d).reshape(d, -1).T + (500000, 6000000, 100)[:d]
    rotation = turn(1) if d == 2 else turn(1, 1, 1)
    sides = cube, (cube - cube[0]) @ rotation.T + cube[0]
    start, end = sides[::-1] if inverse else sides
    matrix = np.loadtxt(export(saved(*sides, "rigid"), "matrix", inverse).text.splitlines())
    whole = np.column_stack([start, np.full((len(start), 3 - d), 7), np.ones(len(start))])
    close(whole @ matrix.T, np.column_stack([end, whole[:, d:]]), MICROMETRE)


def test_gdal_places_an_image_by_the_world_file(tmp_path):
    from osgeo import gdal

    pixels = SQUARE * (1, -1)
    (tmp_path / "scan.wld").write_text(
        export(saved(pixels, t1(pixels), source_space="pixel"), "world").text
    )
    (tmp_path / "scan.pgm").write_bytes(b"P5\n100 100\n255\n" + bytes(10000))
    image = gdal.Open(str(tmp_path / "scan.pgm"))
    close(image.GetGeoTransform(), (500000, 0, 2, 6000000, 2, 0), MICROMETRE)


@pytest.mark.parametrize(
    "kind", sorted(exports().keys() - {"towgs84", "wkt", "points", "tinshift", "iiif"})
)
def test_no_number_has_an_exponent(kind):
    text = export(saved(SQUARE, SQUARE * 1e-7 + 1e-9), kind).text
    assert "e-" not in text
