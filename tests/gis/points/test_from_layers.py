import numpy as np
import pytest
from layers import layer_of, point_layer
from scenes import GRID, SQUARE, close, t1

from coordfit.core import CoordfitError
from coordfit.gis.points.from_layers import Side, job_from_layers
from coordfit.gis.points.id_fields import guess_id_fields
from coordfit.gis.vector.features import Features
from coordfit.job.origin import SidePrecision


def named(ids, field="id:string", name="layer"):
    return layer_of(
        "Point",
        [(f"Point ({row} {row**2})", each) for row, each in enumerate(ids)],
        field,
        name=name,
    )


def side(layer, *fields, **precision):
    return Side(Features.of_layer(layer), *fields, precision=SidePrecision(**precision))


def test_numbers_pair_by_value_and_text_stays_text():
    job = job_from_layers(
        side(named([8, 7], "id:integer"), "id"), side(named([7.0, 8.0], "id:double"), "id"), 2
    )
    assert job.points.ids == ("8", "7")
    close(job.points.target[:, 0], (1, 0))
    texts = side(named(["67.15", "67.150"]), "id")
    assert job_from_layers(texts, texts, 2).points.ids == ("67.15", "67.150")


def test_every_feature_that_does_not_pair_is_listed():
    rows = [
        ("MultiPoint ((1 2))", "good"),
        ("MultiPoint ((1 2), (3 4))", "double"),
        ("", "bare"),
        ("MultiPoint ((5 6))", None),
        ("MultiPoint ((5 7))", "twin"),
        ("MultiPoint ((5 8))", "twin"),
        ("MultiPoint ((5 9))", "lonely"),
    ]
    source = layer_of("MultiPoint", rows, "id:string", name="plan")
    job = job_from_layers(side(source, "id"), side(named(["twin", "good"], name="survey"), "id"), 2)
    assert (job.points.ids, job.left_out) == (("good",), 7)
    assert set(job.notes) == {
        "Left out of plan (several points in one feature): double.",
        "Left out of plan (no geometry): bare.",
        "Left out of plan (empty id): no. 4.",
        "Left out of plan (repeated id): twin.",
        "Left out of plan (no partner): lonely.",
        "Left out of survey (no partner): twin.",
    }


def test_by_order_a_feature_without_geometry_keeps_its_place():
    source = layer_of("Point", ["Point (0 0)", "", "Point (2 0)"])
    job = job_from_layers(side(source), side(point_layer(SQUARE)), 2)
    assert job.points.ids == ("1", "3")
    close(job.points.target, SQUARE[[0, 2]])


def test_only_the_selection_is_read_in_the_layers_order():
    layer = point_layer(GRID)
    with pytest.raises(CoordfitError, match="No features of layer are selected"):
        Features.of_layer(layer, selected_only=True)
    layer.selectByIds([9, 2, 5])
    chosen = Side(Features.of_layer(layer, selected_only=True))
    close(job_from_layers(chosen, chosen, 2).points.source, GRID[[1, 4, 8]])


def test_heights_come_from_the_geometry_or_a_field():
    flat = layer_of("Point", [("Point (1 2)", "3,5"), ("Point (4 5)", None)], "h:string")
    solid = side(point_layer([(1, 2, 9), (4, 5, 6)]))
    job = job_from_layers(side(flat, "", "h"), solid, 3)
    close((job.points.source, job.points.target), ([(1, 2, 3.5)], [(1, 2, 9)]))
    assert "(no height): no. 2" in job.notes[0]
    with pytest.raises(CoordfitError, match="no heights"):
        job_from_layers(side(flat), solid, 3)


def test_fields_per_axis_with_a_correlation_make_a_covariance():
    layer = layer_of("Point", [("Point (0 0)", 2.0, 3.0, 0.5)], "sx:double,sy:double,r:double")
    source = side(layer, sigma_fields=("sx", "sy"), correlation_fields=("r",))
    precision = job_from_layers(source, side(layer, sigma_fields=("sy",)), 2).points.precision
    close(precision.source, [[(4, 3), (3, 9)]])
    close(precision.target, [9 * np.eye(2)])


@pytest.mark.parametrize(
    ("value", "message"),
    [(None, "missing .* point 1"), ("n/a", "'n/a'"), ("1,234", "not clearly"), ("-1", "negative")],
)
def test_a_bad_standard_deviation_is_refused(value, message):
    layer = layer_of("Point", [("Point (0 0)", value)], "s:string")
    with pytest.raises(CoordfitError, match=message):
        job_from_layers(side(layer, sigma_fields=("s",)), side(layer), 2)


def test_a_covariance_file_follows_the_layers_order_not_the_pairs(tmp_path):
    source, target, file = named("abc"), named("cxa"), tmp_path / "matrix.txt"
    np.savetxt(file, np.diag(np.arange(1, 7)))
    job = job_from_layers(side(source, "id"), side(target, "id", matrix_file=file), 2)
    close(np.diag(job.points.precision.target), (5, 6, 1, 2))
    with pytest.raises(CoordfitError, match=r"6 rows, but the 6 points .* need 12"):
        job_from_layers(side(source, "id"), side(target, "id"), 2, file)
    np.savetxt(file, np.diag(np.arange(1, 13)))
    job = job_from_layers(side(source, "id"), side(target, "id"), 2, file)
    close(np.diag(job.points.precision.joint), (1, 2, 5, 6, 11, 12, 7, 8))


def test_the_id_fields_are_guessed_from_their_values_not_from_row_counters():
    source = layer_of(
        "Point", [("", 1, "a", 5.5), ("", 2, "b", 6.5)], "fid:integer,mark:string,x:double"
    )
    target = layer_of(
        "Point", [("", 1, 5.5, "b"), ("", 2, 6.5, "a")], "fid:integer,x:double,punkt:string"
    )
    assert guess_id_fields(Features.of_layer(source), Features.of_layer(target)) == (
        "mark",
        "punkt",
    )
    assert guess_id_fields(Features.of_layer(source), Features.of_layer(named("yz"))) == ("", "")


def test_a_target_in_degrees_is_fitted_in_its_utm_zone_with_a_word():
    from pyproj import Transformer

    degrees = np.column_stack(
        Transformer.from_crs(32632, 4326, always_xy=True).transform(*t1(GRID).T)
    )
    job = job_from_layers(side(point_layer(GRID)), side(point_layer(degrees, crs="EPSG:4326")), 2)
    result = job.in_working_crs().solve()
    close(result.fit.transformation.matrix, [(0, -2), (2, 0)], 1e-7)
    close(result.mapping(GRID), degrees, 1e-10)
    close(result.mapping.inverse()(degrees), GRID, 1e-6)
    assert "UTM zone 32N" in result.warnings[0]
    assert "made in degrees" in job.in_working_crs("EPSG:4326").solve().warnings[-1]


def test_id_fields_are_guessed_whatever_their_case_and_leading_zeros():
    layers = named(["007", "008", "009"]), named([9, 7, 8], "nr:integer")
    assert guess_id_fields(*map(Features.of_layer, layers)) == ("id", "nr")
