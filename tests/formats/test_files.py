from pathlib import Path

import pytest

from coordfit.core import CoordfitError
from coordfit.formats.files import staged


def test_the_scratch_folder_has_the_rights_of_any_new_folder(tmp_path):
    (tmp_path / "plain").mkdir()
    with staged(tmp_path / "out.txt") as stand_in:
        assert stand_in.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode
        stand_in.write_text("new")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.txt", "plain"]


def test_a_file_in_use_is_named_as_the_cause_and_keeps_its_side_files(tmp_path, monkeypatch):
    """Only Windows locks open files, so its refusal is played here."""
    for name in ("map.shp", "map.dbf"):
        (tmp_path / name).write_text("old")
    replace = Path.replace

    def locked(self, target):
        if target == tmp_path / "map.shp":
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    refused = pytest.raises(CoordfitError, match="remove the layer")
    with refused, staged(tmp_path / "map.shp") as stand_in:
        for ending in (".shp", ".dbf", ".prj"):
            stand_in.with_suffix(ending).write_text("new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {
        "map.shp": "old",
        "map.dbf": "old",
    }
