"""A small site plan, as a second program reads it."""

import sys
from pathlib import Path

import ezdxf
import pytest
from drawings import TURN, features, route_of
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.streams.drawings import transform_drawing
from coordfit.job.notices import Loss

SITE = Path(__file__).parents[3] / "data" / "site.dxf"


def turned(tmp_path, **options):
    output = tmp_path / "out.dxf"
    return output, transform_drawing(SITE, output, route_of(TURN), lambda _done: None, **options)


def test_every_entity_stays_what_it_was(tmp_path):
    output, notices = turned(tmp_path)
    assert notices == [
        "DXF holds no CRS. The coordinates are in WGS 84 / UTM zone 32N (EPSG:32632)."
    ]
    before, after = (ezdxf.readfile(path).modelspace() for path in (SITE, output))
    for old, new in zip(before, after, strict=True):
        assert (new.dxftype(), new.graphic_properties()) == (
            old.dxftype(),
            old.graphic_properties(),
        )
    text = after.query("TEXT").first.dxf
    close([text.rotation, text.height], [45, 5])
    for old, new in zip(features(SITE), features(output), strict=True):
        close(new.points, TURN(old.points), 1e-6)


def test_without_ezdxf_gdal_keeps_texts_layers_colours_and_heights(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    output, notices = turned(tmp_path)
    assert isinstance(notices[0], Loss)
    assert "pip install ezdxf" in notices[0]
    before, after = features(SITE), features(output)
    assert {(each.layer, each.colour) for each in after} == {(e.layer, e.colour) for e in before}
    label = next(each for each in after if each.text == "Lot 17")
    assert "a:45" in label.style
    assert "s:5g" in label.style
    for point in TURN([point for each in before for point in each.points]):
        assert min(abs(each.points - point).max(axis=1).min() for each in after) < 1e-6


def test_without_ezdxf_a_sloping_face_keeps_its_heights(tmp_path, monkeypatch):
    document, corners = ezdxf.new(), [(0, 0, 1), (6, 0, 2), (6, 6, 3), (0, 6, 2)]
    document.modelspace().add_3dface(corners)
    document.saveas(tmp_path / "in.dxf")
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    transform_drawing(tmp_path / "in.dxf", tmp_path / "out.dxf", route_of(TURN), lambda _done: None)
    close(features(tmp_path / "out.dxf")[0].points[:4], TURN(corners), 1e-6)


def test_with_neither_it_is_refused(tmp_path, monkeypatch):
    for name in ("ezdxf", "osgeo.ogr"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(CoordfitError, match="pip install ezdxf"):
        turned(tmp_path)


@pytest.mark.parametrize("has_ezdxf", [True, False])
def test_only_the_selected_entities_are_written(has_ezdxf, tmp_path, monkeypatch):
    if not has_ezdxf:
        monkeypatch.setitem(sys.modules, "ezdxf", None)
    label = next(each for each in features(SITE) if each.text == "Lot 17")
    output, notices = turned(tmp_path, handles=[label.handle.lower(), "FFFFF"])
    assert [each.text for each in features(output)] == ["Lot 17"]
    assert any("does not hold: 1" in notice for notice in notices)
    with pytest.raises(CoordfitError, match="None of the selected"):
        turned(tmp_path, handles=["FFFFF"])
