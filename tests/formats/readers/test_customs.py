"""Tables as surveyors, historians and instruments write them."""

import numpy as np
import pytest
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions

# A plan, and its points turned into a grid.
PLAN = np.array([(1017.8, 2144.7, 101.2), (1252.6, 2154.4, 103.5), (1140.1, 2032.3, 99.1)])
PLAN = np.vstack([PLAN, (1130.4, 2267.2, 110.7), (1300.2, 2300.7, 120.1)])
GRID = PLAN @ [[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]] + (502_000, 5_600_000, 200)


def table(header, line, order=range(5)):
    lines = [
        line.format(**dict(zip("xyzENH", (f"{v:.3f}" for v in (*PLAN[i], *GRID[i])))), i=i, n=n + 1)
        for n, i in enumerate(order)
    ]
    return "\n".join([header, *lines]) + "\n"


def is_right(job, d=2):
    close([job.points.source, job.points.target], [PLAN[:, :d], GRID[:, :d]], 1e-6)
    return True


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("P,x',y',x,y", "P{i},{E},{N},{x},{y}"),
        ("Nr;Soll X;Soll Y;Ist X;Ist Y", "P{i};{E};{N};{x};{y}"),
        ("Survey of the old mill\nid,E,N,x,y", "P{i},{E},{N},{x},{y}"),
        ("Site:,Old Mill\nid,E,N,x,y", "P{i},{E},{N},{x},{y}"),
        (",New grid,,Old grid\nid,x,y,x,y", "P{i},{E},{N},{x},{y}"),
        ("Name Local X Local Y Grid E Grid N", "GCP {n} {x} {y} {E} {N}"),
        ("Nr X neu Y neu X alt Y alt", "P{i} {E} {N} {x} {y}"),
        ("id,x,y,E,N,R,H", "P{i},{x},{y},{E},{N},0.{n},1{n}"),
    ],
)
def test_names_tell_the_sides_and_a_title_does_not(header, line, read):
    job = read(table(header, line))
    assert is_right(job)
    assert job.notes == ()


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Nr;R;H;Z", "P{i};{E};{N};{H}"),
        ("Piste;P;I;Korkeus", "P{i};{N};{E};{H}"),
        ("Punkt;N (m);Ö (m);Höjd", "P{i};{N};{E};{H}"),
        ("Nokta No;Sağa (Y);Yukarı (X);Kot", "P{i};{E};{N};{H}"),
        ("点号,东坐标,北坐标,高程", "P{i},{E},{N},{H}"),
        ("Name,North,East,Ortho. Hgt.,Std Dev n,Std Dev e,Std Dev u", "P{i},{N},{E},{H},.1,.1,.2"),
        ("", "P{i},{E},{N},{H},nail"),
    ],
)
def test_a_surveyors_list_is_read_without_a_warning(header, line, read):
    job = read(table("id,x,y,z", "P{i},{x},{y},{z}"), table(header, line))
    assert is_right(job, 3)
    assert job.notes == ()


def test_an_x_that_points_north_is_doubted_beside_an_easting(read):
    job = read(table("id,E,N", "P{i},{x},{y}"), table("Nr X Y", "P{i} {N} 7{E}"))
    assert "mirror images" in job.notes[0]


def test_of_two_columns_of_ids_those_pair_under_which_the_points_fit(read):
    target = table("id,name,E,N", "{n},P{i},{E},{N}", order=(3, 0, 4, 2, 1))
    assert is_right(read(table("id,name,x,y", "{n},P{i},{x},{y}"), target))


@pytest.mark.parametrize("line", ["P{i},{x},{E},{y},{N}", "66.30{n} 31 {x} {y} {E} {N}"])
def test_without_names_the_fit_finds_an_unusual_order_and_says_so(line, read):
    job = read(table("", line))
    assert is_right(job)
    assert "assign the columns" in job.notes[0]


def test_a_height_of_three_digits_and_three_decimals_is_no_thousands(read):
    source = table("id;X;Y;Z", "P{i};{y};{x};{z}").replace(".", ",")
    job = read(source, table("id;X;Y;Z", "P{i};{N};{E};{H}").replace(".", ","))
    assert "northing before an easting" in job.notes[0]


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("LatD,LatM,LatS,LonD,LonM,LonS", "50,39,15,-9,7,24"),
        ("Latitude,,,Longitude,,", "50,39,15,-9,7,24"),
        ("Lat (N),Long (W)", "50.654166667,9.123333333"),
        ("N Latitude,West longitude", "50°39'15,9°07'24"),
        ("Lat (DD.MMSS),Lon (DD.MMSS)", "50.3915,-9.0724"),
        ("B,L", "50.654166667,-9.123333333"),
    ],
)
def test_the_names_of_degrees_say_how_they_are_written(names, cells, read):
    job = read(f"place,px,py,{names}\nmill,10,20,{cells}\n")
    close(job.points.target[0], (-9 - 7 / 60 - 24 / 3600, 50 + 39 / 60 + 15 / 3600), 1e-8)
    assert (job.points.source[0].tolist(), job.notes) == ([10, -20], ())


@pytest.mark.parametrize("name", ["Longitude (Paris)", "Länge Ferro", "lon (gr)", "Lon DMS"])
def test_degrees_of_another_meridian_or_unit_are_doubted(name, read):
    latitude = "Breite" if name.startswith("Länge") else "lat"
    assert "from Greenwich" in read(f"px,py,{latitude},{name}\n1,2,50.39,9.07\n").notes[0]


def test_flags_roles_and_weights_are_not_passed_over(read):
    listed = "x,y,E,N,{}\n1,2,3,4,{}\n5,6,7,9,{}\n"
    assert read(listed.format("Aktiv", "ja", "nein")).points.roles[1] == "off"
    assert read(listed.format("Type", "Control", "Check")).points.roles[1] == "check"
    assert "weight was not used" in read(listed.format("weight", 1, 2)).notes[0]


def test_words_in_an_aligned_table_keep_their_column(read):
    lines = ["1  nail      10.5  20.5", "2  old mill  11.5  21.5", "3            12.5  22.5"]
    listed = "\n".join(["id code      x     y", *lines, "4  pin       13.5  27.5"])
    assert read(listed, listed).points.source[:, 0].tolist() == [10.5, 11.5, 12.5, 13.5]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Matricule;X (m);Y (m);Alt. (m)", "P{i};{E};{N};{H}"),
        ("Σημείο,Χ,Υ,Ζ", "P{i},{E},{N},{H}"),
        ("Pt   East   North   Level\n---------------", "P{i}   {E}   {N}   {H}"),
        ("Label,X/Easting,Y/Northing,Z/Altitude,Accuracy_X/Y/Z_(m)", "P{i},{E},{N},{H},0.005"),
    ],
)
def test_programs_and_countries_name_the_same_list_differently(header, line, read):
    job = read(table("id,x,y,z", "P{i},{x},{y},{z}"), table(header, line))
    assert is_right(job, 3)
    assert job.notes == ()


def test_the_accuracy_of_one_axis_is_left_with_a_note(read):
    job = read(table("id,x,y,E,N,E accuracy", "P{i},{x},{y},{E},{N},0.1"))
    assert (job.points.precision.given, "E accuracy was not used" in job.notes[0]) == (False, True)


def test_one_sides_list_is_not_taken_for_pairs_in_silence(read):
    assert "lists one side only" in read(table("", "{n},{E},{N},{H}")).notes[0]


@pytest.mark.parametrize(
    ("header", "line", "advice"),
    [
        ("id,x,y,E,N", "P{i},{x}m,{y}m,{E}m,{N}m", "Remove its unit"),
        ("place,x,y,where", 'P{i},{x},{y},"52.1{i}, -3.2{i}"', "is two coordinates"),
        ("WKT,id", "POINT ({E} {N}),{n}", "is two coordinates"),
    ],
)
def test_cells_that_hold_more_than_a_number_are_refused_with_the_way_out(
    header, line, advice, read
):
    with pytest.raises(CoordfitError, match=f"line 2: .*{advice}"):
        read(table(header, line))


@pytest.mark.parametrize("mark", ".,")
def test_pixels_whose_mark_may_group_thousands_are_doubted(mark, read):
    listed = f"col;row;E;N\n100;120;500100;5600900\n1{mark}900;140;501900;5600880\n"
    assert f"1{mark}900 was read as a decimal" in read(listed).notes[0]
    assert read(listed.replace("100;120", f"100{mark}5;120")).notes == ()


def test_full_width_digits_are_read_and_a_stray_nul_is_named(tmp_path):
    table = "id,source_x,source_y,target_x,target_y\nA,{},2,3,4\nB{},5,6,7,9\n"
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in "-10.5")
    (tmp_path / "pairs.csv").write_text(table.format(wide, ""), "utf-8")
    assert read_control_points(tmp_path / "pairs.csv", ReadOptions()).points.source[0, 0] == -10.5
    (tmp_path / "pairs.csv").write_text(table.format(1, "\0"))
    with pytest.raises(CoordfitError, match="NUL"):
        read_control_points(tmp_path / "pairs.csv", ReadOptions())
