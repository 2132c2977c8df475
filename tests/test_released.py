"""Programs written against a release keep working. Never rewrite `data/released`."""

import json
from pathlib import Path

import pytest
import surface

RELEASES = sorted((Path(__file__).parent / "data" / "released").glob("*.json"))


@pytest.mark.parametrize("part", ["library", "command", "processing"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_the_public_surface_has_only_grown(release, part, qgis_application):
    released = json.loads(release.read_text("utf-8"))[part]
    assert list(surface.breaks(released, getattr(surface, part)())) == []


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"new": 1}, False),
        ({"options": ["a", "b", "c"]}, False),
        ({"required": []}, False),
        ({"options": ["a", "c", "b"]}, True),
        ({"required": ["x", "y"]}, True),
        ({"defaults": {"y": "2"}}, True),
        ({"defaults": {}}, True),
    ],
)
def test_an_addition_is_no_break_and_all_else_is(change, broken):
    released = {"options": ["a", "b"], "required": ["x"], "defaults": {"y": "1"}}
    assert any(surface.breaks(released, {**released, **change})) == broken
