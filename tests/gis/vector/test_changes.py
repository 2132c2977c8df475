"""The list of what a fit did to areas, lengths and points."""

import csv
import math

import numpy as np
import pytest
from doors import DOORS, OFFSET, package, shift, through, turned, turning
from jobs import solved
from osgeo import ogr
from qgis.core import QgsProcessingException
from scenes import GRID

from coordfit.core.errors import CoordfitError
from coordfit.job.systems import Systems

NAME = [("name", ogr.OFTString)]


def square(x, y, side):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    return "POLYGON ((" + ",".join(f"{x + side * a} {y + side * b}" for a, b in corners) + "))"


def listed(door, source, result, ending=".gpkg", **options):
    """The rows of the list, and what was said."""
    outcome = through(door, source, result, ending, changes=True, **options)
    with (outcome.path.parent / "changes.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file)), outcome.notices


def numbers(rows, *columns):
    return np.array([[float(row[column] or "nan") for column in columns] for row in rows])


@pytest.mark.parametrize("door", DOORS)
def test_the_largest_change_of_area_comes_first(door, tmp_path):
    # x' = x + x² / 1000 widens a strip from a to b by the factor 1 + (a + b) / 1000.
    places = np.array([(x, y) for x in range(-100, 101, 50) for y in range(-100, 101, 50)], float)
    result = solved(places, places + places[:, :1] ** 2 * (1e-3, 0), model="polynomial-2")
    parcels = [(square(0, 0, 10), "a"), (square(-80, 0, 10), "b"), (square(40, 0, 20), "=c")]
    rows, said = listed(door, package(tmp_path / "parcels.gpkg", parcels, NAME), result)
    assert [(row["feature"], row["name"]) for row in rows] == [("2", "b"), ("3", "'=c"), ("1", "a")]
    figures = numbers(rows, "area_before", "area_after", "change_percent")
    assert figures == pytest.approx(np.array([(100, 85, -15), (400, 440, 10), (100, 101, 1)]))
    assert "Areas change by -15.0 % (parcels: b) to +10.0 % (parcels: =c)." in said
    assert len(rows[0]) == 6


@pytest.mark.parametrize("door", DOORS)
def test_points_have_their_old_and_new_coordinates(door, tmp_path):
    wkts = ["POINT Z (1 2 7)", "MULTIPOINT (-30 -40, 50 60)", (None,)]
    rows, _ = listed(door, package(tmp_path / "marks.gpkg", wkts), turning())
    old = np.array([(50, 60), (1, 2), (-30, -40)])
    assert numbers(rows, "x_before", "y_before") == pytest.approx(old)
    assert numbers(rows, "x_after", "y_after") == pytest.approx(turned(old), abs=1e-6)
    assert numbers(rows, "shift")[:, 0] == pytest.approx(np.hypot(*(turned(old) - old).T))
    assert [(row["z_before"], row["z_after"]) for row in rows] == [("", ""), ("7", "7"), ("", "")]


def test_lines_have_a_length_unless_they_are_closed(tmp_path):
    wkts = [
        "LINESTRING (0 0, 3 4)",
        "LINESTRING (0 0, 4 0, 4 3, 0 0)",
        "CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))",
        "GEOMETRYCOLLECTION (POLYGON ((0 0, 2 0, 2 2, 0 0)), LINESTRING (0 0, 0 7))",
    ]
    rows, said = listed("command", package(tmp_path / "lines.gpkg", wkts), solved(GRID, 1.1 * GRID))
    areas = sorted(numbers(rows[:3], "area_before", "area_after").tolist())
    assert np.array(areas) == pytest.approx(np.outer([2, math.pi, 6], [1, 1.21]))
    lengths = sorted(numbers(rows[3:], "length_before", "length_after").tolist())
    assert np.array(lengths) == pytest.approx(np.outer([5, 7], [1, 1.1]))
    assert "Every area changes by +21.0 %." in said
    assert "Every length changes by +10.0 %." in said


def test_a_change_of_unit_is_no_change_of_area(tmp_path):
    source = package(tmp_path / "millimetres.gpkg", [square(0, 0, 2000)])
    rows, said = listed("command", source, solved(1000 * GRID, GRID + OFFSET))
    figures = numbers(rows, "area_before", "area_after", "change_percent")
    assert figures == pytest.approx(np.array([(4e6, 4, 0)]), abs=1e-5)
    assert "beyond the fit's scale at the middle of its points, 0.001." in said


def test_areas_are_in_square_metres_where_the_crs_counts_feet(tmp_path):
    foot, origin = 1200 / 3937, np.array([1e6, 8e5])
    crs = Systems(source_crs="EPSG:2234", target_crs="EPSG:26956")
    result = solved(GRID + origin, (GRID + origin) * foot, systems=crs)
    source = package(tmp_path / "feet.gpkg", [square(*origin, 100)], crs="EPSG:2234")
    rows, _ = listed("command", source, result)
    assert numbers(rows, "area_before", "area_after") == pytest.approx((100 * foot) ** 2)


def test_areas_in_web_mercator_are_those_on_the_ground(tmp_path):
    radius, latitude, e2 = 6378137, math.radians(60), 0.00669438
    origin = np.array([0, radius * math.asinh(math.tan(latitude))])
    crs = Systems(source_crs="EPSG:3857", target_crs="EPSG:3857")
    source = package(tmp_path / "north.gpkg", [square(*origin, 10)], crs="EPSG:3857")
    rows, said = listed("command", source, solved(GRID + origin, GRID + origin + 1, systems=crs))
    ground = 100 * math.cos(latitude) ** 2 * (1 - e2) / (1 - e2 * math.sin(latitude) ** 2) ** 2
    assert numbers(rows, "area_before", "area_after") == pytest.approx(ground, rel=1e-3)
    assert "on the ellipsoid" in said


@pytest.mark.parametrize("door", DOORS)
def test_a_drawing_that_stays_one_is_listed_too(door, tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(0, 0), (10, 0), (10, 5), (0, 5)], close=True)
    drawing.saveas(tmp_path / "plan.dxf")
    rows, _ = listed(door, tmp_path / "plan.dxf", solved(GRID, 1.1 * GRID), ".dxf")
    assert numbers(rows, "area_before", "area_after") == pytest.approx(np.array([(50, 60.5)]))


def test_a_text_table_lists_its_lines(tmp_path):
    source = tmp_path / "marks.csv"
    source.write_text("id,x,y\n007,1,2\nB,3,4\n")
    rows, _ = listed("command", source, solved(GRID, 2 * GRID), ".csv")
    assert [(row["feature"], row["name"]) for row in rows] == [("3", "B"), ("2", "007")]
    assert numbers(rows, "x_after", "y_after", "shift")[0] == pytest.approx((6, 8, 5))


@pytest.mark.parametrize("door", ["processing", "command"])
def test_the_list_never_replaces_an_input_or_the_output(door, tmp_path):
    source = package(tmp_path / "changes.gpkg", ["POINT (1 2)"])
    with pytest.raises((CoordfitError, QgsProcessingException), match="another name"):
        through(door, source, shift(), ".csv", changes=True)
    assert not list(tmp_path.rglob("*.csv"))
