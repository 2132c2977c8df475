"""The SQL export, in a PostGIS server of the test's own that listens on a private socket only."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from exported import MICROMETRE, gap, in_degrees, saved, survey, way
from scenes import SQUARE, t1

from coordfit.formats.exports import export


@pytest.fixture(scope="module")
def query():
    programs = max(
        Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: int(path.parent.name)
    )
    user = {"user": "nobody"} if os.geteuid() == 0 else {}  # the server refuses to be root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, **user)

        def run(program, *arguments):
            return subprocess.check_output(
                [programs / program, *arguments], cwd=folder, text=True, **user
            )

        def ask(sql):
            return run(
                "psql", "-h", folder, "-p", "5432", "-U", "test", "-XAt", "-c", sql, "postgres"
            )

        run("initdb", "-D", "data", "-U", "test", "--no-sync", "--no-locale")
        options = f"-k {folder} -p 5432 -c listen_addresses='' -c fsync=off"
        run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "--wait", "start")
        try:
            ask("CREATE EXTENSION postgis")
            yield ask
        finally:
            run("pg_ctl", "-D", "data", "-m", "immediate", "stop")


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize(
    ("fit", "srid"),
    [
        (survey("affine", target_crs="EPSG:32632", source_name="'; DROP TABLE t; --"), 32632),
        (survey("affine", d=3), 0),
        (in_degrees(), 4326),
        (in_degrees("EPSG:4314"), 4314),
    ],
)
def test_postgis_reproduces_our_coordinates(fit, srid, inverse, query):
    start, end = way(fit, inverse)
    rows = ", ".join(f"(ST_MakePoint{tuple(point)})" for point in start.tolist())
    moved = f"SELECT {export(fit, 'postgis', inverse).text} AS g FROM (VALUES {rows}) t(geom)"
    lines = query(f"SELECT ST_SRID(g), ST_X(g), ST_Y(g), coalesce(ST_Z(g), 0) FROM ({moved}) m")
    found = np.loadtxt(lines.splitlines(), delimiter="|")
    assert set(found[:, 0]) == {0 if inverse else srid}
    assert (
        gap(found[:, 1 : 1 + end.shape[1]], end, srid in (4326, 4314) and not inverse) < MICROMETRE
    )


def test_the_manuals_example_transforms_a_table(query):
    page = (Path(__file__).parents[3] / "docs" / "formats.md").read_text("utf-8")
    sql = page.split("```sql")[1].split("```")[0]
    query("CREATE TABLE parcels AS SELECT 1 AS id, ST_MakePoint(10, 20) AS geom")
    query(sql.replace(":moved", export(saved(SQUARE, t1(SQUARE)), "postgis").text))
    assert query("SELECT ST_AsText(geom, 6) FROM parcels_moved") == "POINT(499960 6000020)\n"
