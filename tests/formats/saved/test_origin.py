import json
import shutil
from dataclasses import replace

import pytest
from scenes import GRID, t1

from coordfit.core import CoordfitError
from coordfit.core.points.editing import moved, without
from coordfit.formats.origins import read_file_origin, read_files
from coordfit.formats.readers.options import ReadOptions
from coordfit.formats.saved.fit import fit_to_text, load_fit, save_fit
from coordfit.job.origin import Dataset, Origin, SideOrigin, SidePrecision
from coordfit.job.refresh import is_out_of_date


@pytest.fixture
def job(tmp_path):
    path = tmp_path / "work" / "in" / "pairs.txt"
    path.parent.mkdir(parents=True)
    path.write_text("".join(f"{y} {x} {u} {v}\n" for (x, y), (u, v) in zip(GRID, t1(GRID))))
    columns = ("source_y", "source_x", "target_x", "target_y")
    read = read_files(path, ReadOptions(columns=columns, target_crs="EPSG:32632"), None, None)
    edited = read.with_points(moved(without(read.points, [2]), 3, (51, 49)))
    return edited.with_sigmas(0.5, None)


def test_a_saved_fit_finds_its_file_again_after_their_folder_has_moved(job, tmp_path):
    save_fit(job.solve(), tmp_path / "work" / "fit.json")
    text = (tmp_path / "work" / "fit.json").read_text("utf-8")
    assert tmp_path.name not in text
    assert json.loads(text)["format_version"] == 1
    assert load_fit(tmp_path / "work" / "fit.json").job.origin == job.origin

    shutil.move(tmp_path / "work", tmp_path / "archive")
    saved = load_fit(tmp_path / "archive" / "fit.json").job
    fresh = read_file_origin(saved.origin, None)
    assert fresh.points.source.tolist() == GRID.tolist()
    assert not is_out_of_date(saved, fresh)


def test_a_fit_that_goes_into_no_known_folder_names_none(job):
    assert (
        json.loads(fit_to_text(job.solve()))["origin"]["source"]["dataset"]["path"] == "pairs.txt"
    )


def test_all_of_an_origin_in_layers_comes_back(job, tmp_path):
    layer = Dataset("Süd", tmp_path / "a.gpkg", "ogr", "{file}|layername=Süd", "id_1")
    fields = SidePrecision(None, ("sx", "sy"), ("",))
    source = SideOrigin(layer, "no", "height", (4, 7), fields)
    target = SideOrigin(Dataset("db"), precision=SidePrecision(matrix_file=tmp_path / "c.txt"))
    origin = Origin("layers", source, target, tmp_path / "j.txt", 2, {}, layer, "EPSG:4647")
    save_fit(replace(job, origin=origin).solve(), tmp_path / "fit.json")
    assert load_fit(tmp_path / "fit.json").job.origin == origin


@pytest.mark.parametrize(
    "damage",
    [
        {"way": "pigeon"},
        {"source": {}},
        {"scan": {"path": 3}},
        {"options": {"columns": [1]}},
        {"edits": [{"row": 8}]},
        {"edits": [{"as_read": ["a", [0], [0, 0]]}]},
    ],
    ids=str,
)
def test_a_damaged_origin_is_refused(job, damage, tmp_path):
    document = json.loads(fit_to_text(job.solve()))
    document["origin"].update(damage)
    (tmp_path / "fit.json").write_text(json.dumps(document))
    with pytest.raises(CoordfitError, match="damaged"):
        load_fit(tmp_path / "fit.json")
