from dataclasses import replace
from datetime import date

import numpy as np
from jobs import noisy, solved
from pages import first_page, listed_points, page_of
from scenes import GRID, t1

from coordfit.core.points.editing import moved, with_pair, with_role, without
from coordfit.formats.origins import read_files
from coordfit.formats.readers.options import ReadOptions
from coordfit.formats.resources import version
from coordfit.job.origin import Dataset, Origin, SideOrigin, SidePrecision
from coordfit.report.page.front import Heading


def pairs_in(folder):
    lines = [
        f"{n},{x},{y},{e},{north}"
        for n, (x, y), (e, north) in zip("ABCDEFGHI", GRID, noisy(t1(GRID)))
    ]
    (folder / "pairs.csv").write_text(
        "\n".join(["name,source_x,source_y,target_x,target_y", *lines])
    )
    return folder / "pairs.csv"


def test_the_commands_first_page_stands_alone(coordfit, tmp_path):
    days = {date.today().isoformat()}
    options = "--target-crs", "EPSG:32632", "--alpha", "0.01", "--hold", "B", "--check", "C"
    heading = "--title", "Lot <17> & 18", "--operator", "Desk 4"
    coordfit("fit", pairs_in(tmp_path).name, *options, *heading, "--report", "report.html")
    days.add(date.today().isoformat())
    front = first_page((tmp_path / "report.html").read_text("utf-8"))
    assert front.startswith("Lot <17> & 18 Operator: Desk 4")
    assert any(f"Date: {day} · Coordfit {version()}" in front for day in days)
    for words in (
        str(tmp_path / "pairs.csv"),
        "name = id, source_x",
        "(EPSG:32632)",
        "Level of the tests 1 %",
        "Verdict ✓",
        "Similarity is recommended",
        "Held exactly B",
        "Check points C",
        "Signature of the operator",
    ):
        assert words in front


def test_a_title_without_a_report_is_refused(coordfit, tmp_path):
    assert "--report" in coordfit("fit", pairs_in(tmp_path), "--title", "Lot 17", status=1).stderr


def test_every_change_by_the_operator_is_named(tmp_path):
    job = read_files(pairs_in(tmp_path), ReadOptions(), None, None)
    job = job.with_points(moved(job.points, 1, target=job.points.target[1] + 0.01))
    job = job.with_points(with_role(job.points, [2], "off"))
    job = job.with_points(without(job.points, [3]))
    job = job.with_points(with_pair(job.points, np.array([7.0, 7]), t1(np.array([[7.0, 7]]))[0]))
    page = page_of(job.solve())
    for words in (
        "Typed over or moved B",
        "Left out by the operator C",
        "Deleted after reading D",
        f"Added by the operator {job.points.ids[-1]}",
    ):
        assert words in first_page(page)
    assert listed_points(page)["Note"] == ["", "moved", *[""] * 6, "added"]


def test_found_points_are_given_as_a_run_and_too_many_names_as_a_count():
    source = np.random.default_rng(0).uniform(0, 100, (400, 2))
    options = {"source": source, "target": noisy(t1(source)), "found": np.arange(400) > 2}
    assert "Found automatically 4 to 400 (397 points)" in first_page(page_of(solved(**options)))
    page = page_of(solved(**options, ids=[f"corner{row}" for row in range(400)]))
    assert "more, marked in the point list (397 points)" in first_page(page)
    assert listed_points(page)["Note"].count("found") == 397


def test_layers_are_named_with_their_tables_and_fields(tmp_path):
    marks = Dataset("marks", tmp_path / "site.gpkg", "ogr", "{file}|layername=marks")
    source = SideOrigin(marks, "no", precision=SidePrecision(sigma_fields=("sx", "sy")))
    origin = Origin("layers", source, SideOrigin(Dataset("scratch"), "name", group_field="how"))
    front = first_page(page_of(replace(solved().job, origin=origin).solve(), Heading(" ")))
    assert front.startswith("Coordfit report Date")
    assert "site.gpkg|layername=marks; ids from no; standard deviations from sx and sy" in front
    assert "layer scratch, which is no file; ids from name; groups from how" in front
