"""The files of `data/tables`. Most hold the same six points."""

import numpy as np
import pytest
from scenes import close

from coordfit.core import CoordfitError

FIRST = ["101", 1017.856, 2144.794, 500338.567, 5602349.801]


def first(job):
    return [job.points.ids[0], *job.points.source[0, :2], *job.points.target[0, :2]]


@pytest.mark.parametrize(
    "name",
    [
        *("fixed_width.txt", "numero.csv", "map_and_easting.csv", "two_header_rows.csv"),
        *("second_sheet.xlsx", "attributes.gpkg", "hoogte_*"),
    ],
)
def test_what_the_file_settles_is_read_without_a_warning(name, stored):
    job = stored(name)
    assert (first(job), len(job.points), job.notes) == (FIRST, 6, ())
    assert job.points.dimension == 2 + name.startswith("hoogte")


@pytest.mark.parametrize("name", ["total.csv", "mean.csv", "hash_row.xlsx"])
def test_a_sum_or_a_mean_is_left_out_with_a_note(name, stored):
    job = stored(name)
    assert (len(job.points), "line 8" in job.notes[0]) == (6, True)


@pytest.mark.parametrize(
    ("name", "crs", "target"),
    [
        ("noord_*", "EPSG:28992", [150338.567, 462349.801]),
        ("swiss_*", "EPSG:21781", [600338.567, 202349.801]),
        ("pnezd_*", "EPSG:32632", FIRST[3:]),
    ],
)
def test_names_or_the_crs_tell_north_from_east_and_else_the_doubt_is_named(
    name, crs, target, stored
):
    assert first(stored(name, target_crs=crs)) == [*FIRST[:3], *target]
    assert ("as the northing" in "".join(stored(name).notes)) == (name != "noord_*")


def test_a_column_to_spare_becomes_no_id_coordinate_or_sigma(stored):
    assert first(stored("id_xy_xyz.txt")) == first(stored("codes_*")) == FIRST
    assert not stored("codes_*").points.precision.given
    assert first(stored("pixel_line_enz.txt"))[3:] == [500201, 5599759.5]


def test_each_axis_has_its_own_sigma(read):
    listed = "id,N,E,sN,sE\n1,2144.7,1017.8,0.01,0.05\n"
    close(read(listed, listed).points.precision.source[0], np.diag([0.05, 0.01]) ** 2)


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("dms.csv", (-3 - 28 / 60 - 25.3 / 3600, 52.48)),
        ("dms_spaces.csv", (9, 54.2)),
        ("hemisphere.csv", (-3.4737, 52.48)),
        ("latitud.csv", (-3.7, 40.51)),
    ],
)
def test_degrees_are_read_in_their_spellings(name, target, stored):
    job = stored(name)
    close(job.points.target[0], target, 1e-12)
    assert (job.systems.target_crs, job.notes) == ("EPSG:4326", ())


def test_other_programs_tables_are_known(stored):
    assert stored("POINTS").points.roles.tolist()[1:4] == ["control", "off", "control"]
    assert first(stored("global_mapper.gcp")) == ["Point 1", 100, -120, 500201, 5599759.5]
    assert stored("enable_float.points").systems.source_space == "pixel"
    assert stored("plan.dxf.points").systems.source_space == "map"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("envi.pts", "from ENVI"),
        ("gcp_list.txt", "OpenDroneMap"),
        ("missing_height.csv", "line 3: a height is missing.*--dimension 2"),
        ("blank_height_*", "line 3: a height is missing"),
    ],
)
def test_a_refusal_names_its_cause(name, message, stored):
    with pytest.raises(CoordfitError, match=message):
        stored(name)


def test_a_blank_cell_among_spaces_keeps_its_place(stored):
    assert stored("blank_height_*", dimension=2).points.target[1].tolist() == [500560, 5602428.407]


def test_the_line_that_states_the_crs_is_no_skipped_point(read):
    stated = '#CRS: GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    stated += 'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
    assert read(f"{stated}\nmapX,mapY,sourceX,sourceY\n9,50,1,-1\n").notes == ()


def test_one_line_of_numbers_is_no_table(read):
    with pytest.raises(CoordfitError, match="200,000 values on one line"):
        read("1.5 " * 200_000)
