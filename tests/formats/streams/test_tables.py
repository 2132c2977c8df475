import re
from pathlib import Path

import numpy as np
import pytest
from scenes import close

from coordfit.core import CoordfitError
from coordfit.core.transformation import AffineTransformation
from coordfit.formats.streams.tables import transform_table
from coordfit.job.crs import proj
from coordfit.job.mapping import Mapping
from coordfit.job.systems import Systems

TABLES = Path(__file__).parents[2] / "data" / "tables"
CENTRE = np.array((1100, 2100))


@pytest.fixture
def shifted(tmp_path):
    """By (1000, 0.5), from control points around `centre`."""

    def shifted(text, centre=(50, 50), **systems):
        mapping = Mapping(
            AffineTransformation(np.eye(2), (1000, 0.5)), Systems(**systems), None, np.array(centre)
        )
        (tmp_path / "in.txt").write_text(text, "utf-8")
        notices = transform_table(tmp_path / "in.txt", tmp_path / "out.txt", mapping, (), float)
        return (tmp_path / "out.txt").read_text(), " ".join(notices)

    return shifted


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("7,10.5,20,EP\n7,11.5,20,CHK\n", "7,1010.5,20.5,EP\n7,1011.5,20.5,CHK\n"),
        ("A 10 20\nB 1 2 tree\n", "A 1010 20.5\nB 1001 2.5 tree\n"),
        ('id,x,y,note\nA,10,20,"a\nb"\n', 'id,x,y,note\nA,1010,20.5,"a\nb"\n'),
        ("id;x;y;depth\nA;1;2;1,5\n", "id;x;y;depth\nA;1001;2,5;1,5\n"),
        ("Punto,Norte,Este\nA,1,2\n", "Punto,Norte,Este\nA,1.5,1002\n"),
    ],
)
def test_the_right_columns_move_and_the_others_stay(before, after, shifted):
    assert shifted(before)[0] == after


@pytest.mark.parametrize("start", ["{n} 10{n}", "10{n} 31", "A{n} 31", "66.30{n} 31"])
def test_numbers_and_codes_before_the_position_stay(start, shifted):
    def listed(line):
        return "".join(f"{start} {line} 7.5\n".format(n=n) for n in (1, 2, 4))

    assert shifted(listed("4{n}.5 5{n}.25"))[0] == listed("104{n}.5 5{n}.75")


def test_a_geometry_in_words_is_said_to_stay(shifted):
    assert "WKT" in shifted("WKT,x,y\nPOINT (1 2),1,2\n")[1]


def test_without_a_header_the_control_points_tell_ids_from_coordinates(shifted):
    assert shifted("400000 300000 120\n", (398000, 305000))[0] == "401000 300000.5 120\n"
    assert shifted("66.301 400000 300000\n", (398000, 305000))[0] == "66.301 401000 300000.5\n"


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        *((name, "") for name in ("name_with_space.txt", "id_with_space.txt", "inch_mark.txt")),
        *((name, "") for name in ("numero_list.csv", "row_col.csv", "sparse_description.csv")),
        ("cp1251.csv", ""),
        ("rtk.csv", "Not moved, and so at odds with the new coordinates: Longitude and Latitude"),
    ],
)
def test_only_the_bytes_of_the_position_change(name, notice, tmp_path):
    mapping = Mapping(AffineTransformation(np.eye(2), (3000, 3000)), Systems(), None, CENTRE)
    notices = transform_table(TABLES / name, tmp_path / name, mapping, (), float)
    expected = re.sub(rb"\b1(\d\d\d[.,]\d+?)0*\b", rb"4\1", (TABLES / name).read_bytes())
    expected = re.sub(rb"\b2(\d\d\d[.,]\d+?)0*\b", rb"5\1", expected)
    assert (tmp_path / name).read_bytes() == expected
    assert [text[: len(notice)] for text in notices] == [notice] * bool(notice)


def test_a_table_with_a_prj_is_reprojected_first_and_gets_one(shifted, tmp_path):
    (tmp_path / "in.prj").write_text(proj.as_wkt("EPSG:4326"))
    crs = {"source_crs": "EPSG:32632", "target_crs": "EPSG:32632"}
    moved, notices = shifted("id,lat,lon\nA,0°N,9°E\n", (500000, 0), **crs)
    close(np.array(moved.split(",")[-2:], float), (0.5, 501000), 1e-6)
    assert "first reprojected" in notices
    assert proj.are_same((tmp_path / "out.prj").read_text(), "EPSG:32632")


@pytest.mark.parametrize(
    "text", ["0 0 0\n1 0 0\n", "id,E,N,Ost,Nord\nA,1,2,48,9\n", "a,b,c\n1,2,3\n"]
)
def test_what_stays_open_is_refused(text, shifted):
    with pytest.raises(CoordfitError, match="--columns"):
        shifted(text)


def test_pixel_rows_are_counted_downward_as_in_the_fit(shifted):
    moved, notices = shifted("col,row\n0,80\n", source_space="pixel")
    assert (moved, "downward" in notices) == ("col,row\n1000,-79.5\n", True)
    assert shifted("x,y\n0,-80\n", source_space="pixel") == ("x,y\n1000,-79.5\n", "")


def test_a_point_whose_id_looks_like_a_comment_is_named(shifted):
    assert "lines 3" in shifted("id,x,y,code,note\nA,1,2,a,b\n#1,10,20,iron pin,old\n")[1]


def test_small_control_coordinates_are_not_taken_for_degrees(shifted):
    table = "id,Easting,Northing,Longitude,Latitude\nA,1010,2020,9.1,50.2\n"
    assert shifted(table)[0].endswith("A,2010,2020.5,9.1,50.2\n")
    assert shifted(table, (9, 50))[0].endswith("A,1010,2020,1009.1,50.7\n")


@pytest.mark.parametrize("table", ["101,2144.7,17.8,101.2,IP\n", "Nr;y;x\n101;17.8;2144.7\n"])
def test_north_that_may_come_first_is_doubted_unless_the_control_points_tell(table, shifted):
    assert "was taken as the easting" in shifted(table)[1]
    assert shifted(table, (2100, 20))[1] == ""
