"""Groups of precision through Processing and the command, into the saved fit and the report."""

import json

import numpy as np
import pytest
from layers import layer_of
from running import run
from scenes import t1

from coordfit.core import fit
from coordfit.formats.saved.fit import load_fit

HOW = ["<GNSS>"] * 8 + ["digitized"] * 14 + [""] * 2
RANDOM = np.random.default_rng(0)
SOURCE = RANDOM.uniform(0, 1000, (24, 2)).round(3)
TARGET = RANDOM.normal(t1(SOURCE), np.repeat([[0.02], [0.5]], (8, 16), axis=0)).round(3)


def layer(points, has_groups):
    rows = [(f"Point ({x} {y})", how or None) for (x, y), how in zip(points, HOW)]
    return layer_of("Point", rows, "how:string" if has_groups else "remark:string")


def is_the_librarys(path):
    expected = fit(SOURCE, TARGET, target_sigma=1, groups=HOW)
    saved = json.loads(path.read_text())
    assert (saved["format_version"], saved["global_test"]) == (2, None)
    assert saved["matrix"] == expected.transformation.matrix.tolist()
    refitted = load_fit(path).job.solve().fit
    assert saved["group_factors"] == refitted.group_factors == expected.group_factors
    return True


@pytest.mark.parametrize(
    ("parameter", "on_source"),
    [("GROUP_FIELD", True), ("GROUP_FIELD", False), ("TARGET_GROUP_FIELD", False)],
)
def test_a_field_of_either_layer_names_the_groups(parameter, on_source, tmp_path):
    layers = {"SOURCE": layer(SOURCE, on_source), "TARGET": layer(TARGET, not on_source)}
    run("fit", **layers, **{parameter: "how"}, TARGET_SIGMA=1, OUTPUT=tmp_path / "fit.json")
    assert is_the_librarys(tmp_path / "fit.json")


@pytest.fixture
def pairs(tmp_path):
    rows = zip(range(1, 25), *SOURCE.T, *TARGET.T, HOW)
    lines = ["id,x,y,E,N,How", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "pairs.csv").write_text("\n".join(lines))
    return "pairs.csv"


def test_the_command_takes_a_column_and_reports_each_group(pairs, coordfit, tmp_path):
    options = "--group-field", "how", "--target-sigma", 1, "-o", "fit.json"
    done = coordfit("fit", pairs, *options, "--report", "report.html")
    assert is_the_librarys(tmp_path / "fit.json")
    assert "(no group) is too small to tell" in done.stdout + done.stderr
    factor = json.loads((tmp_path / "fit.json").read_text())["group_factors"]["<GNSS>"]
    row = next(line for line in done.stdout.splitlines() if line.startswith("<GNSS>"))
    assert row.split()[1:4] == ["8", *[f"{factor:.3g}"] * 2]


def test_the_exported_table_gives_the_same_fit_without_groups(pairs, coordfit, tmp_path):
    columns = "id,source_x,source_y,target_x,target_y,group"
    saved = coordfit("fit", pairs, "--columns", columns, "--json", "-o", "fit.json").stdout
    (tmp_path / "again.csv").write_text(coordfit("export", "fit.json", "--as", "csv").stdout)
    again = coordfit("fit", "again.csv", "--json").stdout
    assert json.loads(again)["std"] == pytest.approx(json.loads(saved)["std"])


def test_a_column_that_is_not_there_is_refused(pairs, coordfit):
    assert (
        "no spare column 'way'" in coordfit("fit", pairs, "--group-field", "way", status=1).stderr
    )
