import re
from types import SimpleNamespace

import numpy as np
import pytest
from exported import datum
from jobs import noisy, solved
from layers import layer_of, point_layer, tables, vertices, wkts
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsFeedback, QgsPointCloudLayer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor
from scenes import GRID, bent_sheet, close, t1, turn
from scipy import stats

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import control_points
from coordfit.gis.batch import Batch, Options, Outputs, why_not
from coordfit.gis.compat import new_field, plain
from coordfit.gis.overlays.symbols import label
from coordfit.gis.progress import CancelledError, Progress
from coordfit.gis.vector.copies import Copy
from coordfit.gis.vector.files import Destination, write_files
from coordfit.gis.vector.snapshot import snapshot
from coordfit.gis.vector.transform import TransformedFeatures, VectorOptions
from coordfit.job.job import Job
from coordfit.job.systems import Systems

CUBE = np.indices((2, 2, 2)).reshape(3, -1).T * 10.0


def apply(layers, result=None, outputs=None, inverse=False, feedback=None, **options):
    mapping = (result or solved()).mapping
    mapping = mapping.inverse() if inverse else mapping
    if outputs and outputs.geopackage and outputs.geopackage.stem == "short cut":
        layers = [packaged(layer, outputs.geopackage.parent) for layer in layers]
    batch = Batch(
        layers,
        mapping,
        outputs or Outputs(),
        Options(VectorOptions(**options)),
        QgsCoordinateTransformContext(),
    )
    batch.run(Progress(feedback))
    return batch.layers(), " ".join(batch.notices)


def saved(layer, path):
    from qgis.core import QgsVectorFileWriter

    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    path.parent.mkdir(exist_ok=True)
    assert (
        QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, str(path), QgsCoordinateTransformContext(), options
        )[0]
        == 0
    )
    return QgsVectorLayer(str(path), path.stem)


@pytest.fixture(params=["memory", "geopackage", "short cut"])
def outputs(request, tmp_path):
    return Outputs() if request.param == "memory" else Outputs(tmp_path / f"{request.param}.gpkg")


def packaged(layer, folder):
    """The same layer in a GeoPackage, from which GDAL's short cut starts."""
    if layer.providerType() != "memory" or layer.fields() != layer.dataProvider().fields():
        return layer
    copy = saved(layer, folder / layer.id() / f"{layer.name()}.gpkg")
    copy.setCrs(layer.crs())
    return copy


A, B, C = "500000 6000000", "499960 6000020", "500000 6000040"  # (0 0), (10 20), (20 0) under T1


@pytest.mark.parametrize(
    "shape",
    [
        "Point ({a})",
        "PointM ({b} 7)",
        "MultiPointZ (({a} 1),({b} 2))",
        "LineStringZM ({a} 5 1, {b} 6 2)",
        "MultiLineString (({a}, {b}),({b}, {c}))",
        "Polygon (({a}, {b}, {c}, {a}),({a}, {c}, {b}, {a}))",
        "MultiPolygonZ ((({a} 1, {b} 2, {c} 3, {a} 1)))",
        "CircularString ({a}, {b}, {c})",
        "CompoundCurve (CircularString ({a}, {b}, {c}),({c}, {a}))",
        "MultiSurface (CurvePolygon (CompoundCurve (CircularString ({a}, {b}, {c}),({c}, {a}))))",
    ],
)
def test_every_geometry_type_survives_with_z_m_and_arcs(shape, outputs):
    kind = shape.split()[0]
    layer = layer_of(kind, [shape.format(a="0 0", b="10 20", c="20 0"), ""])
    before = wkts(layer)
    (result,), _ = apply([layer], outputs=outputs)
    shaped, bare = wkts(result)
    assert shaped == shape.format(a=A, b=B, c=C)
    assert not re.search(r"\d", bare)  # QGIS 3.22 writes a missing geometry as an empty one
    assert (result.crs().authid(), result.wkbType()) == ("EPSG:32632", layer.wkbType())
    assert wkts(layer) == before
    close(vertices(apply([result], inverse=True)[0][0]), vertices(layer))


@pytest.mark.parametrize("kind", ["Point", "LineString", "MultiPolygon"])
def test_empty_geometries_stay_empty(kind, outputs):
    (result,), _ = apply([layer_of(kind, [f"{kind} EMPTY"])], outputs=outputs)
    assert [feature.geometry().isEmpty() for feature in result.getFeatures()] == [True]


def test_a_3d_fit_turns_z_and_refuses_a_layer_without(outputs):
    result = solved(CUBE, CUBE @ turn(90, 0, 0).T, "rigid")
    assert wkts(apply([point_layer([(1, 2, 3)])], result, outputs)[0][0]) == ["PointZ (1 -3 2)"]
    line = layer_of("LineStringZ", ["LineStringZ (1 2 3, 4 5 6)"])
    assert wkts(apply([line], result, outputs)[0][0]) == ["LineStringZ (1 -3 2, 4 -6 5)"]
    for flat in (point_layer([(1, 2)]), layer_of("LineString", ["LineString (1 2, 3 4)"])):
        with pytest.raises(CoordfitError, match="without Z"):
            apply([flat], result, outputs)


def test_arcs_are_densified_under_unequal_scales(outputs):
    arc = layer_of("CircularString", ["CircularString (0 0, 1 1, 2 0)"])
    (result,), notices = apply([arc], solved(GRID, GRID * (2, 1), "affine"), outputs)
    x, y = vertices(result).T
    assert len(x) > 50
    close(np.hypot(x / 2 - 1, y), 1)
    assert "densified" in notices


@pytest.mark.parametrize("fids", [(7, 7, 7), (7, None, 9), (5, 3, 9)])
def test_all_values_reach_a_geopackage_whatever_the_fids(fids, tmp_path):
    rows = [("Point (0 0)", fid, name, "g") for fid, name in zip(fids, ("a", None, "Łódź"))]
    apply(
        [layer_of("Point", rows, "fid:integer,name:string,geom:string")],
        outputs=Outputs(tmp_path / "out.gpkg"),
    )
    found = {
        values["name"]: values.get("fid", key)
        for key, values, _ in tables(tmp_path / "out.gpkg")["layer"]
    }
    assert found == dict(zip(("a", None, "Łódź"), fids))


def drawing(folder):
    wkt = '1,POINT (0 0)\n2,"LINESTRING (0 0,10 20)"\n3,"POLYGON ((0 0,10 20,20 0,0 0))"\n'
    (folder / "drawing.csv").write_text("n,WKT\n" + wkt)
    gdal.VectorTranslate(
        str(folder / "drawing.dxf"), str(folder / "drawing.csv"), options=["-select", ""]
    )
    return QgsVectorLayer(str(folder / "drawing.dxf"), "drawing")


def test_a_cad_drawing_keeps_its_point_line_and_polygon(tmp_path, outputs):
    layers, notices = apply([drawing(tmp_path)], outputs=outputs)
    assert sorted((len(vertices(layer)), layer.crs().authid()) for layer in layers) == [
        (n, "EPSG:32632") for n in (1, 2, 4)
    ]
    assert notices == ""  # the control points have no CRS either
    in_utm = solved(systems=Systems(source_crs="EPSG:32632", target_crs="EPSG:32632"))
    notices = apply([drawing(tmp_path)], in_utm, outputs)[1]
    assert "no CRS, so its coordinates were taken as they stand" in notices


def test_a_layer_in_another_crs_is_reprojected_first_and_the_projects_never_matters(
    project, outputs
):
    from qgis.core import QgsCoordinateReferenceSystem

    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    result = solved(
        t1(GRID),
        t1(GRID) + np.array([10, 0]),
        systems=Systems(source_crs="EPSG:32632", target_crs="EPSG:32632"),
    )
    (moved,), notices = apply([point_layer([(9, 0)], crs="EPSG:4326")], result, outputs)
    close(vertices(moved), [(500010, 0)], 1e-6)
    assert "reprojected from WGS 84 (EPSG:4326)" in notices
    (moved,), notices = apply([point_layer([(9, 0)], crs="EPSG:4326")], outputs=outputs)
    close(vertices(moved), t1([(9, 0)]))
    assert "control points have no CRS" in notices


def test_easting_stays_first_in_a_northing_first_crs(outputs):
    result = solved(
        GRID, GRID + np.array([3500000, 5500000]), systems=Systems(target_crs="EPSG:31467")
    )
    (moved,), _ = apply([layer_of("LineString", ["LineString (1 2, 0 0)"])], result, outputs)
    assert wkts(moved) == ["LineString (3500001 5500002, 3500000 5500000)"]
    assert moved.crs().authid() == "EPSG:31467"


def test_style_labels_and_virtual_fields_survive(outputs):
    layer = layer_of("Point", [("Point (0 0)", 21)], "n:integer")
    layer.addExpressionField("n * 2", new_field("twice", float))
    layer.renderer().symbol().setColor(QColor("#123456"))
    label(layer, "twice")
    (result,), _ = apply([layer], outputs=outputs)
    for each in [result] + [QgsVectorLayer(result.source())] * bool(outputs.geopackage):
        assert each.renderer().symbol().color().name() == "#123456"
        assert (each.labelsEnabled(), each.labeling().settings().fieldName) == (True, "twice")
        assert next(each.getFeatures()).attributes()[-2:] == [21, 42]


def test_inputs_and_other_layers_are_safe(tmp_path):
    maps = [
        saved(point_layer([(n, 0)]), tmp_path / folder / "map.shp") for n, folder in enumerate("ab")
    ]
    first, second = apply(maps, outputs=Outputs(folder=tmp_path / "a", extension=".shp"))[0]
    close(
        [vertices(layer)[0] for layer in (*maps, first, second)],
        [(0, 0), (1, 0), *t1([(0, 0), (1, 0)])],
    )

    package = saved(point_layer([(5, 5)]), tmp_path / "map.gpkg")
    with pytest.raises(CoordfitError, match="also an input"):
        apply([package], outputs=Outputs(tmp_path / "map.gpkg"))
    apply(maps, outputs=Outputs(tmp_path / "map.gpkg"))
    found = tables(tmp_path / "map.gpkg")
    assert list(found) == ["map", "map_2", "map_3"]
    assert found["map"][0][2] == "POINT (5 5)"


def test_a_cancelled_or_failed_run_leaves_no_file(tmp_path):
    layers, feedback = [point_layer(np.zeros((3000, 2)))] * 2, QgsFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 60 and feedback.cancel())
    with pytest.raises(CancelledError):
        apply(layers, outputs=Outputs(folder=tmp_path), feedback=feedback)
    assert not list(tmp_path.iterdir())
    (tmp_path / "out").mkdir()
    with pytest.raises(CoordfitError, match="GeoPackage holds any"):
        apply(
            [layers[0], drawing(tmp_path)],
            outputs=Outputs(folder=tmp_path / "out", extension=".shp"),
        )
    assert not list((tmp_path / "out").iterdir())
    with pytest.raises(CoordfitError, match="Cannot write"):
        apply(layers, outputs=Outputs(tmp_path / "missing" / "out.gpkg"))


def test_what_a_shapefile_cannot_keep_is_said(tmp_path):
    layer = layer_of(
        "CircularString", [("CircularString (0 0, 1 1, 2 0)", 1)], "a_very_long_name:integer"
    )
    notices = apply([layer], outputs=Outputs(folder=tmp_path, extension=".shp"))[1]
    assert "renamed: a_very_long_name → a_very_lon" in notices
    assert "arcs were densified into lines: 1" in notices


def test_points_get_their_precision_as_fields(outputs):
    result = solved(GRID, noisy(t1(GRID)), target_sigma=1)
    layer = layer_of("Point", [("Point (50 50)", 1.0), ("", 2.0)], "sd_x:double")
    centre, bare = apply([layer], result, outputs, add_precision=True)[0][0].getFeatures()
    of_the_mean = result.fit.sigma0 / 3
    close([centre[name] for name in ("sd_x", "sd_x_2", "sd_y")], (1, of_the_mean, of_the_mean))
    close(centre["ell95_a"], of_the_mean * np.sqrt(2 * stats.f.ppf(0.95, 2, 14)))
    assert plain(bare["sd_y"]) is None


def test_a_geocentric_fit_takes_features_with_and_without_heights(outputs):
    mapping = datum().mapping
    flat, high = point_layer([(4e5, 3e5)]), point_layer([(4e5, 3e5, 500)])
    results = apply([flat, high], SimpleNamespace(mapping=mapping), outputs)[0]
    low, raised = (next(layer.getFeatures()).geometry().vertexAt(0) for layer in results)
    close((low.x(), low.y()), mapping(np.array([(4e5, 3e5, 0)]))[0, :2], 1e-12)
    close((raised.x(), raised.y(), raised.z()), mapping(np.array([(4e5, 3e5, 500)]))[0])
    assert not low.is3D()


def test_densified_neighbours_bend_and_still_share_every_vertex(outputs):
    result = Job(control_points(*bent_sheet(60, 1)), local="smooth").solve()
    a, b = "100.1 100.3 5", "900.7 800.9 7"
    plots = layer_of(
        "PolygonZ",
        [f"PolygonZ (({a}, {b}, 900 100 1, {a}))", f"PolygonZ (({b}, {a}, 100 900 1, {b}))"],
    )
    assert len(vertices(apply([plots], result)[0][0])) == 8
    (bent,), _ = apply([plots], result, outputs, densify=True)
    left, right = (
        {(v.x(), v.y(), v.z()) for v in f.geometry().vertices()} for f in bent.getFeatures()
    )
    shared = np.array(sorted(left & right, key=lambda vertex: vertex[2]))
    along = np.linspace((100.1, 100.3, 5), (900.7, 800.9, 7), len(shared))
    assert len(shared) > 50
    close(shared, np.column_stack([result.local(along[:, :2]), along[:, 2]]), 1e-7)


def test_a_layer_that_is_removed_meanwhile_is_still_transformed(project):
    layer = project.addMapLayer(point_layer([(10, 20)]))
    batch = Batch([layer], solved().mapping, Outputs(), Options(), QgsCoordinateTransformContext())
    project.removeMapLayer(layer)
    batch.run(Progress())
    close(vertices(batch.layers()[0]), [(499960, 6000020)])


def test_a_point_cloud_is_explained():
    assert "coordfit apply" in why_not(QgsPointCloudLayer("", "scan", "ept"))


def test_the_short_cut_keeps_fids_and_values_and_yields_to_what_only_qgis_knows(tmp_path):
    rows = [("LineString (0 0, 10 20)", fid, name) for fid, name in ((5, "Łódź"), (9, None))]
    layer = packaged(layer_of("LineString", rows, "fid:integer,name:string"), tmp_path)
    destination = Destination(tmp_path / "out.gpkg", "out")

    def takes_short_cut():
        arguments = solved().mapping, QgsCoordinateTransformContext(), VectorOptions(), Progress()
        copy = Copy(TransformedFeatures(snapshot(layer), *arguments))
        write_files([(copy, Destination(tmp_path / "trial.gpkg", "trial"))])
        return copy.took_short_cut

    assert takes_short_cut()
    apply([layer, layer], outputs=Outputs(destination.path))
    for table in tables(destination.path).values():
        assert [row[:2] for row in table] == [(5, {"name": "Łódź"}), (9, {"name": None})]
    feedback = QgsFeedback()
    feedback.cancel()
    with pytest.raises(CancelledError):
        apply([layer], outputs=Outputs(tmp_path / "cancelled.gpkg"), feedback=feedback)
    assert not (tmp_path / "cancelled.gpkg").exists()
    for change, undo in (
        (layer.startEditing, layer.rollBack),
        (lambda: layer.setSubsetString("fid = 5"), lambda: layer.setSubsetString("")),
        (lambda: layer.addExpressionField("1", new_field("one", float)), lambda: None),
    ):
        change()
        assert not takes_short_cut()
        undo()
