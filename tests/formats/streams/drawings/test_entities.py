"""One entity of each kind under each kind of fit. GDAL reads both the input and the output."""

import ezdxf
import numpy as np
import pyproj
import pytest
from drawings import CUBE, TURN, Affine, apart, applied, bent_route, features, route_of, sampler
from jobs import solved
from scenes import close, turn

from coordfit.job.notices import Loss
from coordfit.job.route import Route
from coordfit.job.systems import Systems

SHEAR, MIRROR = Affine(((2, 0.6), (-0.3, 1.2))), Affine(((0, 2), (2, 0)))
TILT = Affine(1.5 * turn(20, -30, 50))
DIMENSION_LAYERS = ("linear", "aligned", "radius", "Defpoints")
# The last item names the layers that GDAL cannot judge: it reads them without their heights, or
# draws their arrows itself.
FITS = {
    "similarity": (TURN, ()),
    "mirror": (MIRROR, ()),
    "affine": (SHEAR, ("leader", "multileader")),
    "affine mirror": (Affine(((2, 0.6), (0.3, -1.2))), ("leader", "multileader")),
    "3D similarity": (TILT, ("leader", "multileader", "spline")),
    "3D affine": (
        Affine(turn(20, -30, 50) @ np.diag([1, 1.5, 2])),
        ("leader", "multileader", "spline"),
    ),
}


def departures(source, output, truth):
    """By layer: how far the output lies from the moved input, or that from the output."""
    before, after, found = features(source), features(output), {}
    for each in before + after:  # in a block, GDAL joins a dimension's lines and points
        each.layer = "dimensions" if each.layer in DIMENSION_LAYERS else each.layer
    for layer in {each.layer for each in before}:
        wanted = [truth(line) for each in before if each.layer == layer for line in each.lines]
        got = [line for each in after if each.layer == layer for line in each.lines]
        found[layer] = (
            max(apart(np.vstack(wanted), got), apart(np.vstack(got), wanted)) if got else np.inf
        )
    return found


def on_layer(path, layer):
    return next(each for each in ezdxf.readfile(path).modelspace() if each.dxf.layer == layer)


def kinds(path):
    """A 2D fit leaves the heights, so if it scales, a tilted circle does not stay one."""
    model = ezdxf.readfile(path).modelspace().query('*[layer != "tilted circle"]')
    return [(each.dxftype(), each.graphic_properties()) for each in model]


@pytest.mark.parametrize("version", ["R12", "R2018"])
@pytest.mark.parametrize("name", FITS)
def test_everything_lies_where_the_matrix_takes_it(name, version, tmp_path):
    truth, unjudged = FITS[name]
    source, output, _ = applied(sampler(version), route_of(truth), tmp_path)
    found = departures(source, output, truth)
    # GDAL draws arcs as chords of 4°.
    assert {layer for layer, far in found.items() if far > 0.02} <= set(unjudged)
    assert not ezdxf.readfile(output).audit().has_errors


@pytest.mark.parametrize("truth", [TURN, MIRROR])
def test_under_a_similarity_every_entity_stays_what_it_was(truth, tmp_path):
    source, output, notices = applied(sampler(), route_of(truth), tmp_path)
    assert kinds(output) == kinds(source)
    assert not any(isinstance(notice, Loss) for notice in notices)


def test_a_change_of_projection_keeps_arcs_and_blocks(tmp_path):
    own, corners = "+proj=tmerc +lat_0=54 +lon_0=12 +datum=WGS84", TURN(CUBE[::2])[:, :2]
    systems = Systems(source_crs="EPSG:32632", target_crs="EPSG:32632")
    route = Route(solved(corners, corners + 5, systems=systems).mapping, own, "drawing")
    to_utm = pyproj.Transformer.from_crs(own, "EPSG:32632", always_xy=True).transform
    source, output, notices = applied(sampler(), route, tmp_path)
    found = departures(source, output, lambda p: np.transpose(to_utm(*p.T)) + np.array([5, 5, 0]))
    assert max(found.values()) < 0.01
    assert kinds(output) == kinds(source)
    assert any("reprojected" in notice for notice in notices)


def test_a_bend_takes_lines_and_arcs_along_and_says_how_far_blocks_lag(tmp_path):
    route = bent_route()
    source, output, notices = applied(sampler(), route, tmp_path)
    found = departures(source, output, route)
    assert max(found[layer] for layer in ("point", "line", "text", "attribute", "face")) < 1e-6
    assert (
        max(found[layer] for layer in ("circle", "arc", "light", "round hatch", "ellipse")) < 0.05
    )
    lag = next(notice for notice in notices if "do not bend" in notice).split("up to ")[1]
    assert 0.1 < found["array"] < float(lag.split()[0])


def test_a_shear_makes_ellipses_and_slants_text(tmp_path):
    _, output, notices = applied(sampler(), route_of(SHEAR), tmp_path)
    longest, shortest = np.linalg.svd(SHEAR.matrix)[1]
    ellipse = on_layer(output, "circle").dxf
    close([ellipse.major_axis.magnitude, ellipse.ratio], [5 * longest, shortest / longest])
    text = on_layer(output, "text").dxf
    letter = [(text.width, np.tan(np.radians(text.oblique))), (0, 1)]
    close(turn(text.rotation) @ letter * text.height, SHEAR.matrix @ turn(15) * 2.5)
    assert any("2 CIRCLE and 2 ARC became ellipses" in notice for notice in notices)


def test_text_stays_readable_in_a_mirror(tmp_path):
    _, output, notices = applied(sampler(), route_of(Affine(((-1, 0), (0, 1)))), tmp_path)
    text = on_layer(output, "text").dxf
    close([text.rotation, *text.extrusion], [345, 0, 0, 1])
    assert any("stayed readable" in notice for notice in notices)


def test_patterns_attributes_and_dimensions_turn_and_grow(tmp_path):
    source, output, _ = applied(sampler(), route_of(TURN), tmp_path)
    old, new = (on_layer(path, "hatch").pattern.lines[0] for path in (source, output))
    close([new.angle, new.offset.magnitude], [75, 2 * old.offset.magnitude])
    attribute = on_layer(output, "labelled block").get_attrib("KIND").dxf
    close([attribute.rotation, attribute.height], [40, 4])
    dimension = on_layer(output, "linear")
    style = dimension.override()
    close([dimension.get_measurement() * style["dimlfac"], style["dimscale"]], [20, 2], 1e-6)


def test_the_frame_of_a_text_in_an_older_version_is_named(tmp_path):
    document = ezdxf.new("R2010")
    document.modelspace().add_mtext("Well").set_bg_color(None, text_frame=True)
    assert "frames around 1 MTEXT" in applied(document, route_of(TURN), tmp_path)[2][0]


def test_a_spline_keeps_its_heights_in_3d(tmp_path):
    source, output, _ = applied(sampler(), route_of(TILT), tmp_path)
    old, new = (on_layer(path, "spline").control_points for path in (source, output))
    close(new, TILT(old), 1e-6)


def test_a_thickness_that_would_lean_is_a_loss(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_lwpolyline([(0, 0), (5, 0)], dxfattribs={"thickness": 4})
    leaning = Affine(((1, 0, 0.5), (0, 1, 0), (0, 0, 1)))
    notice = applied(document, route_of(leaning), tmp_path)[2][0]
    assert isinstance(notice, Loss)
    assert "1 LWPOLYLINE" in notice
    assert "up to 2 " in notice


@pytest.mark.parametrize("version", ["R2010", "R2018"])
def test_a_solid_keeps_its_data_inside_a_placed_block(version, tmp_path):
    from ezdxf.acis import api
    from ezdxf.render.forms import cube

    document = ezdxf.new(version)
    solid = document.modelspace().add_3dsolid({"layer": "walls"})
    api.export_dxf(solid, [api.body_from_mesh(cube())])
    _, output, notices = applied(document, route_of(TURN), tmp_path)
    reference = on_layer(output, "walls")
    mesh = api.mesh_from_body(api.load_dxf(reference.block()[0])[0])[0]
    placed = np.array(list(reference.matrix44().transform_vertices(mesh.vertices)))
    close(np.sort(placed, axis=0), np.sort(TURN(cube().vertices), axis=0), 1e-6)
    assert isinstance(notices[0], Loss)
    assert "1 3DSOLID" in notices[0]


def test_an_image_follows_and_its_file_is_named(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_image(document.add_image_def("scan.png", (40, 20)), (3, 4), (8, 4))
    _, output, notices = applied(document, route_of(SHEAR), tmp_path)
    image = on_layer(output, "0").dxf
    far_corner = image.insert + image.u_pixel * 40 + image.v_pixel * 20
    close([image.insert.xyz, far_corner.xyz], SHEAR([(3, 4, 0), (11, 8, 0)]), 1e-6)
    assert any("scan.png" in notice for notice in notices)


def test_a_sheet_stays_and_its_viewport_follows_the_model(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_point((10, 20))
    sheet = document.layout("Layout1")
    sheet.page_setup()
    sheet.add_text("Title").set_placement((5, 5))
    sheet.add_viewport((100, 80), (60, 40), (10, 20), 50)
    sheet = ezdxf.readfile(applied(document, route_of(TURN), tmp_path)[1]).layout("Layout1")
    close(sheet.query("TEXT").first.dxf.insert.xyz, (5, 5, 0))
    view = sheet.query("VIEWPORT").last.dxf
    close(view.view_target_point.xyz, TURN([(10, 20, 0)])[0], 1e-6)
    close([*view.view_center_point.vec2, view.view_height, view.view_twist_angle], [0, 0, 100, 330])


def test_a_group_still_holds_a_circle_that_became_an_ellipse(tmp_path):
    document = ezdxf.new()
    circle = document.modelspace().add_circle((0, 0), 1)
    circle.set_xdata("ACAD", [(1000, "well"), (1011, (1, 2, 3))])
    document.groups.new("wells").extend([circle])
    after = ezdxf.readfile(applied(document, route_of(SHEAR), tmp_path)[1])
    (member,) = after.groups.get("wells")
    name, place = (tag.value for tag in member.get_xdata("ACAD"))
    assert (member.dxftype(), name) == ("ELLIPSE", "well")
    close(tuple(place), SHEAR([(1, 2, 3)])[0], 1e-6)
