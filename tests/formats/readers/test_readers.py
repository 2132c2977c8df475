import json
from contextlib import suppress

import numpy as np
import pytest
from exported import saved
from hypothesis import example, given, settings
from hypothesis import strategies as st
from osgeo import gdal
from scenes import close

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import Settings
from coordfit.formats.exports import export
from coordfit.formats.readers import read_control_points
from coordfit.formats.readers.options import ReadOptions
from coordfit.formats.saved.fit import load_fit
from coordfit.job.geotransform import Raster
from coordfit.job.job import Job

ROWS = [
    ("Süd-1", "10.5", "-20.25", "501234.125", "6000000.5"),
    ("b", "110.5", "-20.5", "501434.25", "6000001.75"),
    ("c", "10.25", "80", "501233.5", "6000200"),
]
NUMBERS = np.array([row[1:] for row in ROWS], float)
HEADER = "id,source_x,source_y,target_x,target_y"


def text(header=HEADER, separator=",", order=range(5), rows=ROWS):
    lines = [header.split(",")] * bool(header) + [[row[i] for i in order] for row in rows]
    return "".join(separator.join(line) + "\n" for line in lines)


def numbers(job):
    return np.hstack([job.points.source, job.points.target])


@pytest.mark.parametrize(
    "content",
    [
        *(text().encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(text(separator=separator) for separator in (";", "\t", "   ", " , ", "|")),
        *(text().replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")),
        text(separator=";").replace(".", ",").encode("utf-8-sig"),
        text(separator=" ").replace(".", ","),
        text(separator=";").replace(".", ",").replace("6000", "6.000.").replace("501", "501."),
        text(separator="\t").replace("6000", "6'000'").replace("501", "501'"),
        text().replace("-2", "\u22122"),
        "Survey of 12 May 2020, sheet 3\n\n" + text(separator=" "),
        "sep=;\n# a comment\n" + text(separator=";") + "// the end\n",
        "# " + text(separator=" "),
        text(HEADER.upper()),
        *(
            text("id," + names)
            for names in (
                *("X_CAD,Y_CAD,X_Survey,Y_Survey", "E_GK,N_GK,X_UTM,Y_UTM", "E,N,E_utm,N_utm"),
                *("x_31467,y_31467,x_25832,y_25832", "map_x,map_y,survey_x,survey_y"),
                "x,y,Y (east),X (north)",
            )
        ),
        text("x,y,X,Y,mark", order=(1, 2, 3, 4, 0)),
        text("", " ").replace(".75\n", ".75 # by the church\n"),
        text(HEADER + ",remark").replace(".75\n", '.75,"under the\n\nhedge, 2 m deep"\n'),
        text(""),
        text("target_y,source_x,id,target_x,source_y", order=(4, 1, 0, 3, 2)),
        text("Nr,X,Y,x,y", order=(0, 3, 4, 1, 2)),
        text("name,Easting (m),Northing (m),local x,local y", order=(0, 3, 4, 1, 2)),
        text("Point ID,toX,toY,fromX,fromY", order=(0, 3, 4, 1, 2)),
        text("pt,xnew,ynew,xold,yold", order=(0, 3, 4, 1, 2)),
        text("corner,E,N,x,y", order=(0, 3, 4, 1, 2)),
        text("id,x2,y2,x1,y1", order=(0, 3, 4, 1, 2)),
        text("id,tx,ty,sx,sy", order=(0, 3, 4, 1, 2)),
        text("id,x [m],y [m],X [m],Y [m]", " ").replace("\nS", "\n- m m m m\nS"),
        text(HEADER + ",dX,dY", order=(*range(5), 1, 1)),
    ],
)
def test_a_table_as_people_save_it_gives_the_same_points(content, read):
    job = read(content)
    assert list(job.points.ids) == ["Süd-1", "b", "c"]
    close(numbers(job), NUMBERS, 0)
    assert not job.points.precision.given


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace(",6000001.75", ""), "line 3: column 5 is empty"),
        (text(separator=" ").replace(" 110.5", ""), "line 3: 4 values"),
        (text().replace("110.5", "110,5"), "line 3: 6 values"),
        (text().replace("110.5", "n/a"), "line 3: 'n/a' in column 2 is not a number"),
        (text().replace("110.5", "nan"), "line 3: 'nan'"),
        (text().replace("10.5,-20.25,501234.125", "a,b,c"), "line 2: 'a'"),
        (text("").replace("10.5,-20.25,501234.125", "a,b,c"), "line 1: 'a'"),
        (
            text(separator=";").replace("110.5", "110,5").replace(";80", ";1.234"),
            "line 4.*ambiguous",
        ),
        ("A 0\n" + text("", " "), "line 1: 2 values"),
        (text() + HEADER, "line 5: 'source_x'"),
        ("1 2 3\n4 5 6\n", "--columns id,source_x"),
        ("id,x,y\n1,2,3\n", "one position per point"),
        (HEADER, "holds no points"),
        ("", "holds no points"),
    ],
)
def test_what_is_faulty_or_ambiguous_is_refused_with_its_line(content, message, read):
    with pytest.raises(CoordfitError, match=message):
        read(content)


def test_the_reading_is_stated_and_can_be_overruled(read):
    job = read(text("id,x_lv03,y_lv03,x_lv95,y_lv95"))
    assert "x_lv03 = source_x" in job.reading[0]
    assert "source was taken to come first" in job.notes[0]
    job = read(text(""), columns=("-", "target_y", "target_x", "source_x", "source_y"))
    close(numbers(job), NUMBERS[:, [2, 3, 1, 0]])
    with pytest.raises(CoordfitError, match="No column is target_y"):
        read(text(), columns=("id", "source_x", "source_y", "target_x"))


def test_precision_and_roles_come_from_their_columns(read):
    rows = [(*row, "0.5", "2", role) for row, role in zip(ROWS, ("control", "Check", "0"))]
    points = read(text(HEADER + ",sd,Source sigma,role", order=range(8), rows=rows)).points
    close([points.precision.source[0], points.precision.target[0]], [4 * np.eye(2), np.eye(2) / 4])
    assert points.roles.tolist() == ["control", "check", "off"]


def test_grass_points_are_told_from_links_with_ids(read):
    grass = read(
        "# Ground Control Points File\n# east north east north status\n1 2 30 40 1\n5 9 70 80 0\n2 "
        "8 50 60 1\n"
    )
    assert (grass.points.source[1].tolist(), grass.points.roles[1]) == ([5, 9], "off")
    links = read("7 1.5 2 30 40\n3 5 9 70 80\n")
    assert (links.points.ids, links.points.source[1].tolist()) == (("7", "3"), [5, 9])
    assert read("1 2 3 30 40 50 1\n5 9 1 70 80 90 0\n").points.dimension == 3


def test_two_lists_pair_by_id_or_by_order(read):
    job = read(
        "66.301 0 0\n66.602 100 0\n66.813 0 100\n", "66.813;5;105\n66.301;5;5\n66.602;105;5\n"
    )
    close(job.points.target - job.points.source, 5)
    assert read("0.5 0 0\n9 9 9\n", "1.5 1 1\n8 8 7\n").points.dimension == 3
    with pytest.raises(CoordfitError, match="2 and 1 points"):
        read("0.5 0\n9 9\n", "1.5 1\n")


def test_whole_numbers_before_a_comma_and_a_space_are_no_decimals(read):
    assert numbers(read("4, 1, 7, 0.5\n1, 9, 8, 0.25\n0.5, 2, 9, 16\n"))[2].tolist() == [
        0.5,
        2,
        9,
        16,
    ]


def test_ids_pair_however_their_accents_are_stored(read):
    assert len(read("Süd 0 0\nb 1 1\n", "Su\u0308d 0 0\nb 1 1\n").points) == 2


@pytest.mark.parametrize(
    "header", ["Easting,Northing,z,x,y,z", "E,N,Height,x,y,H", "X,Y,Z,x,y,elev"]
)
def test_a_height_goes_with_the_position_beside_it(header, read):
    assert numbers(read(f"{header},Antenna height\n4,5,6,1,2,3,1.8\n")).tolist() == [
        [1, 2, 3, 4, 5, 6]
    ]


def test_a_last_column_of_sigmas_is_no_height(read):
    points = read("101 0.5 0.5 1000.5 2000.5 0.02\n105 90.5 0.5 1090.5 2000.5 0.03\n").points
    assert (points.ids, points.dimension, points.precision.given) == (("101", "105"), 2, True)
    assert "own unit" in read("x,y,X,Y,sd_mm\n1,2,3,4,10\n").notes[0]


def test_a_list_of_pixels_counts_its_rows_downward(read):
    assert numbers(read("id,col,row\nA,3,80\n", "id,E,N\nA,5,6\n")).tolist() == [[3, -80, 5, 6]]


def test_a_height_that_could_be_a_sigma_is_not_guessed(read):
    listed = "A 0 0 0,02\nB 100 0 0,03\n"
    with pytest.raises(CoordfitError, match="could be id,x,y,sigma or id,x,y,z"):
        read(listed, listed)
    assert read(listed, listed, dimension=3).points.source[1, 2] == 0.03
    close(read(listed, "A 0 0\nB 9 9\n").points.precision.source[1], 0.03**2 * np.eye(2))
    triangle = "A 0 0 0.04 0.01 0.09\nB 100 0 0.04 0.01 0.09\n"
    close(read(triangle, "A 0 0\nB 9 9\n").points.precision.source[0], [[0.04, 0.01], [0.01, 0.09]])


def test_pixels_inches_and_map_units_are_told_apart_by_the_raster(read):
    placed = Raster("scan", 600, 300, (500000, 2, 0, 6000000, 0, -2), "EPSG:32632")
    header = "mapX,mapY,sourceX,sourceY\n"
    job = read(header + "1,2,500100,5999900\n", raster=placed)
    assert (job.systems.source_space, job.systems.source_crs) == ("map", "EPSG:32632")
    assert read(header + "1,2,50,-50\n", raster=placed).systems.source_space == "pixel"
    job = read("0.5\t0.25\t1\t2\n", raster=Raster("scan", 600, 300, dots_per_inch=300))
    assert (job.points.source.tolist(), "inches" in job.reading[-1]) == ([[150, -225]], True)


def test_x_and_y_beside_degrees_are_pixels_only_if_they_would_be_mirrored(read):
    rows = "x,y,lon,lat\n0,0,9,50\n1000,0,9.1,50\n0,1000,9,{}\n"
    assert read(rows.format(49.9)).points.source[2, 1] == -1000
    job = read(rows.format(50.1))
    assert (job.points.source[2, 1], job.systems.target_crs) == (1000, "EPSG:4326")


@pytest.mark.parametrize(
    ("crs", "message"),
    [("EPSG:4326", "too large"), ("nonsense", "unknown")],
)
def test_a_declared_crs_that_cannot_be_right_gets_a_warning(crs, message, read):
    assert (
        message in read(f"#CRS: {crs}\nmapX,mapY,sourceX,sourceY\n500000,6000000,1,-1\n").notes[0]
    )


def test_a_page_of_several_maps_needs_a_choice(read):
    def annotation(column):
        point = {
            "properties": {"resourceCoords": [column, 2]},
            "geometry": {"coordinates": [9, 50]},
        }
        return {"body": {"features": [point]}}

    page = json.dumps({"items": [annotation(1), annotation(5)]})
    with pytest.raises(CoordfitError, match="holds 2 maps"):
        read(page)
    assert numbers(read(page, map_number=2)).tolist() == [[5, -2, 9, 50]]


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_spreadsheet_is_a_table(ending, tmp_path):
    (tmp_path / "a.csv").write_text(text(), "utf-8")
    typed = gdal.OpenEx(str(tmp_path / "a.csv"), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(tmp_path / f"a.{ending}"), typed)
    job = read_control_points(tmp_path / f"a.{ending}", ReadOptions())
    close(numbers(job), NUMBERS, 0)
    assert job.points.ids[0] == "Süd-1"


def test_a_line_layer_holds_pairs(tmp_path):
    (tmp_path / "a.csv").write_text('name,WKT\nq,"LINESTRING (1 2,0 0,3 4)"\n')
    gdal.VectorTranslate(
        str(tmp_path / "a.gpkg"), str(tmp_path / "a.csv"), options=["-a_srs", "EPSG:3857"]
    )
    job = read_control_points(tmp_path / "a.gpkg", ReadOptions())
    assert (numbers(job).tolist(), job.points.ids) == ([[1, 2, 3, 4]], ("q",))
    assert job.systems.source_crs == job.systems.target_crs == "EPSG:3857"


@pytest.mark.parametrize("name", ["byte_gcp", "arcgis93_geodataxform_gcp"])
def test_a_side_file_needs_its_raster(name, real_data, tmp_path):
    side = tmp_path / f"{name}.tif.aux.xml"
    side.write_bytes((real_data / "other-formats" / side.name).read_bytes())
    with pytest.raises(CoordfitError, match=f"{name}.tif, which is missing"):
        read_control_points(side, ReadOptions())
    tags = {
        "TIFFTAG_XRESOLUTION": "300",
        "TIFFTAG_YRESOLUTION": "300",
        "TIFFTAG_RESOLUTIONUNIT": "2",
    }
    raster = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "plain.tif"), 9, 12000)
    raster.SetMetadata(tags)
    del raster
    (tmp_path / "plain.tif").rename(tmp_path / f"{name}.tif")
    first = (0, 0) if name == "byte_gcp" else (1.88333333 * 300, 3.82333333 * 300 - 12000)  # inches
    close(read_control_points(side, ReadOptions()).points.source[0], first, 1e-5)


def test_other_programs_files_load_as_they_are(real_data):
    paths = [*real_data.glob("qgis-points/*"), *real_data.glob("other-formats/*")]
    paths = [path for path in paths if path.suffix != ".xml"]
    assert len(paths) == 17
    for path in paths:
        result = read_control_points(path, ReadOptions()).prepared().solve()
        assert not result.fit.mirrored, path.name
        assert any("too large" in note for note in result.warnings) == (path.stem == "stale_crs")


@pytest.mark.parametrize("name", ["st_louis", "not_utf8"])
def test_corrections_are_the_georeferencers_residuals(name, real_data):
    path = real_data / "qgis-points" / f"{name}.points"
    job = read_control_points(path, ReadOptions()).with_sigmas(1, None)
    fit = Job(job.points, settings=Settings("affine")).solve().fit
    stored = [
        float(line.split(b",")[-1]) for line in path.read_bytes().splitlines()[-len(job.points) :]
    ]
    close(np.hypot(*fit.source_corrections.T), stored, 1e-8)


IDS = st.text(st.characters(categories="LNPS") | st.just(" "), min_size=1, max_size=8).map(
    str.strip
)


@given(st.data(), st.integers(2, 3), st.sampled_from(["csv", "points"]), st.integers(-6, 7))
def test_what_is_written_is_read_back(tmp_path_factory, data, d, kind, power):
    ids = data.draw(st.lists(IDS.filter(bool), min_size=5, max_size=9, unique=True))
    random = np.random.default_rng(len(ids) + power + 6)
    source = random.normal(0, 10.0**power, (len(ids), d))
    target = 2 * source + random.normal(0, 10.0 ** (power - 2), source.shape)
    roles, sigma = ["control"] * (len(ids) - 1) + ["off"], random.uniform(1, 2, source.shape)
    fit = saved(source, target, points={"ids": ids, "roles": roles, "target_sigma": sigma})
    path = tmp_path_factory.getbasetemp() / "written.txt"
    path.write_text(export(fit, kind).text, "utf-8")
    points, kept = read_control_points(path, ReadOptions()).points, d if kind == "csv" else 2
    assert (list(points.ids), points.roles.tolist()) == (ids, roles)
    close([points.source, points.target], [source[:, :kept], target[:, :kept]], 0)
    if kind == "csv":
        close(points.precision.target, fit.job.points.precision.target, 1e-14)


PIECES = [
    *(
        piece.encode()
        for piece in (text(), text(""), text("", " "), HEADER, "x,y,lon,lat", "id x y z sigma")
    ),
    *b'#CRS: ,EPSG:4326,mapX\tmapY,{,},{"items":,[,],"body",<VRTDataset>,II*\x00'.split(b","),
    *b'\xff\xfe \x00 1 2.5 -1e308 1e99 " ; , # \xe4'.split(),
    *(b"PK\x03\x04", b"\n", b"\r", b" ", b"\t"),
]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=6), max_size=14).map(b"".join))
@example(b"#CRS: EPSG:5703\n1 2 3 4\n5 6 7 9\n")
@example(b'{"items": []}')
def test_any_bytes_give_a_result_or_a_refusal(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_bytes(content)
    for attempt in (
        lambda: read_control_points(path, ReadOptions()).prepared(),
        lambda: read_control_points(path, ReadOptions(), path),
        lambda: load_fit(path).job,
    ):
        with suppress(CoordfitError):
            assert np.isfinite(attempt().points.source).all()
