"""Drawings and point clouds under projective and polynomial fits."""

import re

import ezdxf
import laspy
import numpy as np
import pytest
from clouds import applied, cloud_of
from curves import CURVED, exactly, folded, oblique, truth
from jobs import solved
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.streams.drawings import transform_drawing
from coordfit.job.route import Route

each_model = pytest.mark.parametrize("model", CURVED)


def redrawn(draw, result, folder):
    document = ezdxf.new()
    draw(document.modelspace())
    document.saveas(folder / "in.dxf")
    route = Route(result.mapping, None, "drawing")
    notices = transform_drawing(folder / "in.dxf", folder / "out.dxf", route, lambda _done: None)
    return list(ezdxf.readfile(folder / "out.dxf").modelspace()), " ".join(notices)


def slope(model, place):
    return (
        truth(model, place + 1e-2 * np.eye(2)) - truth(model, place - 1e-2 * np.eye(2))
    ).T / 2e-2


@each_model
def test_a_text_turns_as_the_fit_does_at_its_point_even_on_a_sheet_one_unit_wide(model, tmp_path):
    def draw(space):
        space.add_text("a", dxfattribs={"insert": (0.8, 0.3), "height": 0.01, "rotation": 45})

    (text,), _ = redrawn(draw, exactly(model, 1000), tmp_path)
    x, y = slope(model, (800, 300)) @ (1, 1)
    close(text.dxf.insert.xyz[:2], truth(model, [(800, 300)])[0], 1e-6)
    close(text.dxf.rotation, np.degrees(np.arctan2(y, x)), 1e-4)


@each_model
def test_a_large_circle_follows_as_a_chain_of_arcs(model, tmp_path):
    (chain,), _ = redrawn(lambda s: s.add_circle((500, 500), 400), exactly(model), tmp_path)
    drawn = np.array([each.xyz[:2] for each in ezdxf.path.make_path(chain).flattening(0.01)])
    radii = np.hypot(*(exactly(model).mapping.inverse()(drawn) - 500).T)
    close(radii, 400, 0.001 * 2 * np.pi * 400 * 1.5)


def curves(size):
    def draw(space):
        space.add_ellipse((500, 500), (size, 0), 0.7)
        space.add_open_spline(500 + size * np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]))
        space.add_hatch().paths.add_edge_path().add_ellipse((500, 500), (size, 0), 0.7)

    return draw


@each_model
def test_ellipses_and_splines_say_how_far_they_stray_if_it_shows(model, tmp_path):
    assert "defining points" not in redrawn(curves(2), exactly(model), tmp_path)[1]
    (ellipse, *_), notices = redrawn(curves(450), exactly(model), tmp_path)
    assert "1 ELLIPSE, 1 SPLINE and 1 HATCH" in notices
    t = np.linspace(0, 2 * np.pi, 3000)
    meant = truth(model, 500 + 450 * np.column_stack([np.cos(t), 0.7 * np.sin(t)])[::30])
    drawn = np.array([each.xyz[:2] for each in ellipse.vertices(t)])
    gap = np.linalg.norm(meant[:, None] - drawn, axis=2).min(axis=1).max()
    assert float(re.search(r"about (\S+) at most", notices)[1]) > 0.8 * gap


@each_model
def test_a_cloud_follows_with_its_normals_and_keeps_its_heights(model, tmp_path):
    points = np.array([(0.1, 0.2, 5), (0.9, 0.7, 6)])
    cloud = cloud_of(points, extras=[laspy.ExtraBytesParams(f"n{axis}", "f8") for axis in "xyz"])
    cloud.nx = [1, 1]
    moved, _ = applied(cloud, exactly(model, 1000).mapping, tmp_path)
    close(moved.xyz, np.column_stack([truth(model, 1000 * points[:, :2]), points[:, 2]]), 0.06)
    wall = slope(model, (900, 700))[:, 1]
    close(wall @ (moved.nx[1], moved.ny[1]) / np.hypot(*wall), 0, 1e-4)


@pytest.mark.parametrize(
    ("points", "model"), [(oblique(), "projective"), (folded(), "polynomial-2")]
)
def test_nothing_is_written_of_what_reaches_past_the_limit(points, model, tmp_path):
    result = solved(*points, model)
    with pytest.raises(CoordfitError, match="lies beyond"):
        redrawn(lambda space: space.add_line((0, 0), (1200, 1200)), result, tmp_path)
    with pytest.raises(CoordfitError, match="lies beyond"):
        applied(cloud_of([(0, 0, 0), (1200, 1200, 0)]), result.mapping, tmp_path)
    assert not list(tmp_path.glob("out.*"))
