"""The short cut from GeoPackage to GeoPackage, against the formulas that made the points."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from curves import exactly, truth
from doors import package, through
from layers import tables
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateTransformContext, QgsVectorLayer
from scenes import close

from coordfit.gis.progress import Progress
from coordfit.gis.vector.copies import Copy
from coordfit.gis.vector.files import Destination, write_files
from coordfit.gis.vector.snapshot import snapshot
from coordfit.gis.vector.transform import TransformedFeatures, VectorOptions

MODEL = "polynomial-2"
PLACES = np.array([(100, 200), (900, 300), (400, 800)], float)
SHAPES = [
    "POINT ({a})",
    "POINT ZM ({b} 5 7)",
    "MULTIPOINT M (({a} 1),({b} 2))",
    "LINESTRING Z ({a} 5,{b} 6)",
    "POLYGON (({a},{b},{c},{a}),({a},{c},{b},{a}))",
    "MULTIPOLYGON Z ((({a} 1,{b} 2,{c} 3,{a} 1)),(({c} 1,{b} 2,{a} 3,{c} 1)))",
]


def at(places, shape):
    return shape.format(**dict(zip("abc", (f"{x!r} {y!r}" for x, y in places.tolist()))))


def kind_of(wkt):
    return ogr.CreateGeometryFromWkt(wkt).GetGeometryType()


def numbers(wkt):
    return [
        float(word) for word in wkt.translate(str.maketrans("(),", "   ")).split() if word[0] < "A"
    ]


def takes_short_cut(source, output, name="out", **options):
    layer, context = QgsVectorLayer(str(source), "a"), QgsCoordinateTransformContext()
    arguments = exactly(MODEL).mapping, context, VectorOptions(**options), Progress()
    copy = Copy(TransformedFeatures(snapshot(layer), *arguments))
    write_files([(copy, Destination(output, name))])
    return copy.took_short_cut


@pytest.mark.parametrize("shape", SHAPES)
def test_each_vertex_moves_and_the_file_knows_where_they_are(shape, tmp_path):
    wkt, empty, output = at(PLACES, shape), shape.partition("(")[0] + "EMPTY", tmp_path / "b.gpkg"
    source = package(tmp_path / "a.gpkg", [empty, wkt, "", wkt, empty], kind=kind_of(wkt))
    assert takes_short_cut(source, output)
    found, meant = [row[2] for row in tables(output)["out"]], at(truth(MODEL, PLACES), shape)
    assert found[::2] == [row[2] for row in tables(source)["a"]][::2]
    close([numbers(each) for each in found[1::2]], [numbers(meant)] * 2, 1e-6)

    dataset, box = ogr.Open(str(output)), ogr.CreateGeometryFromWkt(meant).GetEnvelope()
    table = dataset.GetLayer("out")
    close(table.GetExtent(), box, 1e-6)
    assert (table.GetGeomType(), table.GetFeatureCount()) == (kind_of(wkt), 5)
    with closing(sqlite3.connect(output)) as stored:
        index = np.array(stored.execute("SELECT * FROM rtree_out_geom ORDER BY id").fetchall())
    close(index, [(2, *box), (4, *box)], 1)  # it holds single precision


def test_keys_values_and_odd_names_are_kept_over_many_batches(tmp_path):
    fields = [('say "so"', ogr.OFTString), ("when", ogr.OFTDateTime), ("big", ogr.OFTInteger64)]
    rows = [
        (f"POINT ({n / 5} 7)", f"Łódź {n}", "2020-02-29T10:00:01Z", 2**62 + n) for n in range(4500)
    ]
    source = package(tmp_path / "it's.gpkg", rows, fields, kind=ogr.wkbPoint)
    dataset = gdal.OpenEx(str(source), gdal.OF_UPDATE)
    dataset.ExecuteSQL('DELETE FROM "it\'s" WHERE fid % 7 = 0')
    del dataset
    assert takes_short_cut(source, tmp_path / "b.gpkg", "Bob's map")
    before, after = tables(source)["it's"], tables(tmp_path / "b.gpkg")["Bob's map"]
    assert [row[:2] for row in after] == [row[:2] for row in before]
    meant = truth(MODEL, np.array([numbers(row[2]) for row in before]))
    close([numbers(row[2]) for row in after], meant, 1e-6)


@pytest.mark.parametrize("odd", ["CIRCULARSTRING ({a},{b},{c})", "MULTILINESTRING (({a},{b}))"])
def test_a_row_of_another_type_than_its_table_goes_the_general_way(odd, tmp_path):
    rows = [at(PLACES, shape) for shape in ("LINESTRING ({a},{b})", odd)]
    source = package(tmp_path / "a.gpkg", rows, kind=ogr.wkbLineString)
    assert not takes_short_cut(source, tmp_path / "b.gpkg")
    outcome = through("dialog", source, exactly(MODEL))
    assert ("arcs were densified" in outcome.notices) == odd.startswith("CIRC")
    close([numbers(wkt)[:2] for wkt in outcome.wkts()], truth(MODEL, PLACES[[0, 0]]), 1e-6)


def test_wkb_in_the_other_byte_order_goes_the_general_way(tmp_path):
    wkt = at(PLACES, "LINESTRING ({a},{b})")
    source = package(tmp_path / "a.gpkg", [wkt], kind=ogr.wkbLineString)
    blob = b"GP\0\0\0\0\0\0" + bytes(ogr.CreateGeometryFromWkt(wkt).ExportToIsoWkb(ogr.wkbXDR))
    dataset = gdal.OpenEx(str(source), gdal.OF_UPDATE)
    dataset.ExecuteSQL(f"UPDATE a SET geom = x'{blob.hex()}'")
    del dataset
    assert not takes_short_cut(source, tmp_path / "b.gpkg")
    close(numbers(tables(tmp_path / "b.gpkg")["out"][0][2]), truth(MODEL, PLACES[:2]).ravel(), 1e-6)


def test_lines_that_are_to_bend_go_the_general_way(tmp_path):
    rows = [at(PLACES, "LINESTRING ({a},{b})")]
    source = package(tmp_path / "a.gpkg", rows, kind=ogr.wkbLineString)
    assert not takes_short_cut(source, tmp_path / "b.gpkg", densify=True)
