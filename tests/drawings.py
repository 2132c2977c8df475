"""Motions with known results, and drawings as GDAL reads them."""

import re
from dataclasses import dataclass
from types import SimpleNamespace

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2
from ezdxf.render import mleader
from jobs import solved
from osgeo import ogr

from coordfit.core.points.inputs import control_points
from coordfit.formats.streams.drawings import transform_drawing
from coordfit.job.job import Job
from coordfit.job.route import Route

CUBE = np.indices((2, 2, 2)).reshape(3, -1).T * 100.0


@dataclass
class Affine:
    matrix: tuple
    shift: tuple = (500000, 6000000, 0)

    def __call__(self, points):
        whole, d = np.eye(3), len(self.matrix)
        whole[:d, :d] = self.matrix
        return np.array([tuple(point) for point in points]) @ whole.T + self.shift


TURN = Affine(((3**0.5, -1), (1, 3**0.5)))  # by 30°, and twice as large


def route_of(affine):
    d = len(affine.matrix)
    sources = CUBE if d == 3 else CUBE[::2]
    mapping = solved(sources[:, :d], affine(sources)[:, :d], "affine").mapping
    return Route(mapping, None, "drawing")


def bent_route():
    """TURN, and waves of 3 units."""
    grid = np.indices((7, 7)).reshape(2, -1).T * 20.0 - 10
    targets = TURN(np.pad(grid, [(0, 0), (0, 1)]))[:, :2] + 3 * np.sin(grid[:, ::-1] / 30)
    return Route(Job(control_points(grid, targets), local="exact").solve().mapping, None, "drawing")


def lines_of(geometry):
    if geometry.GetGeometryCount():
        return [line for part in geometry for line in lines_of(part)]
    return [np.array([geometry.GetPoint(index) for index in range(geometry.GetPointCount())])]


def features(path):
    drawing, found = ogr.Open(str(path)), []
    for feature in drawing.GetLayer(0):
        style, lines = feature.GetStyleString() or "", lines_of(feature.GetGeometryRef())
        colour = re.search(r"c:(#\w{6})", style)
        found.append(
            SimpleNamespace(
                handle=feature["EntityHandle"],
                layer=feature["Layer"],
                text=feature["Text"],
                style=style,
                colour=colour and colour[1],
                lines=lines,
                points=np.vstack(lines),
            )
        )
    return found


def applied(document, route, folder, **saving):
    """The paths of the input and the output, and the notices."""
    paths = folder / "in.dxf", folder / "out.dxf"
    document.saveas(paths[0], **saving)
    return *paths, transform_drawing(*paths, route, lambda _done: None)


def apart(points, lines):
    """How far the farthest of `points` lies from the nearest of `lines`."""
    starts = np.vstack([line[:-1] if len(line) > 1 else line for line in lines])
    ways = np.vstack([line[1:] if len(line) > 1 else line for line in lines]) - starts
    offsets = points[:, None] - starts
    shares = (offsets * ways).sum(axis=2) / np.maximum((ways**2).sum(axis=1), 1e-300)
    rest = offsets - np.clip(shares, 0, 1)[:, :, None] * ways
    return np.linalg.norm(rest, axis=2).min(axis=1).max()


def sampler(version="R2018"):
    """One of everything within 100 × 100, each on a layer that names it."""
    document = ezdxf.new(version, setup=["linetypes", "styles", "dimstyles"])
    model = document.modelspace()
    _add_curves(model)
    _add_blocks(document, model)
    _add_texts(model)
    if version != "R12":
        _add_newer_curves(model)
        _add_hatches(model)
        _add_annotations(model)
    return document


def on(layer, **more):
    return {"layer": layer, **more}


def _add_curves(model):
    model.add_point((3, 4, 5), on("point", color=1))
    model.add_line((1, 1, 2), (20, 6, 7), on("line", color=2, linetype="DASHED"))
    model.add_circle((30, 8, 3), 5, on("circle", color=3))
    model.add_arc((45, 8, 2), 6, 300, 100, dxfattribs=on("arc", color=4))
    model.add_arc((-60, 8, -2), 5, 20, 200, dxfattribs=on("arc facing down", extrusion=(0, 0, -1)))
    model.add_circle((10, 20, 40), 4, on("tilted circle", extrusion=(1, 1, 2)))
    outline = [(70, 3, 0.5), (80, 3, 0), (80, 12, -0.3), (70, 12, 0)]
    raised = [((x, y, 4), bulge) for x, y, bulge in outline]
    model.add_polyline2d(raised, "vb", close=True, dxfattribs=on("flat", elevation=(0, 0, 4)))
    model.add_polyline3d([(85, 3, 1), (95, 5, 6), (90, 12, 2)], dxfattribs=on("3D polyline"))
    model.add_solid([(2, 18), (8, 18), (2, 24), (9, 25)], on("solid", color=5))
    model.add_3dface([(12, 18, 1), (18, 18, 2), (18, 24, 3), (12, 24, 2)], on("face"))
    model.add_polyface(on("polyface")).append_face([(22, 18, 1), (28, 18, 2), (25, 24, 3)])


def _add_blocks(document, model):
    tree = document.blocks.new("TREE", base_point=(1, 1))
    tree.add_circle((1, 1), 1.5)
    tree.add_line((1, 1, 0), (3, 2, 1))
    tree.add_attdef("KIND", (1, 3))
    grove = document.blocks.new("GROVE")
    grove.add_blockref("TREE", (0, 0), {"rotation": 90})
    grove.add_blockref("TREE", (4, 1), {"xscale": 0.5, "yscale": 0.5})
    model.add_blockref("TREE", (6, 36, 2), on("block", rotation=20, xscale=2, yscale=1.5))
    model.add_blockref("TREE", (18, 36), on("mirrored block", xscale=-1, rotation=200))
    model.add_blockref("GROVE", (26, 35), on("nested block", rotation=-15))
    model.add_blockref("TREE", (42, 32), on("array", rotation=10)).grid((2, 3), (5, 6))
    labelled = model.add_blockref("TREE", (66, 35), on("labelled block"))
    labelled.add_attrib("KIND", "Oak", (66, 38), on("attribute", height=2, rotation=10))


def _add_texts(model):
    model.add_text("Lot 17", height=2.5, rotation=15, dxfattribs=on("text")).set_placement(
        (4, 70, 3)
    )
    centred = model.add_text("Middle", height=2, dxfattribs=on("centred text", color=6))
    centred.set_placement((28, 72), align=TextEntityAlignment.MIDDLE_CENTER)
    style = {"dimtxt": 2, "dimasz": 1, "dimlfac": 1}
    shared = {"override": style, "dimstyle": "EZDXF"}
    model.add_linear_dim((5, 92), (5, 86), (25, 88), dxfattribs=on("linear"), **shared).render()
    model.add_aligned_dim((32, 85), (48, 92), 3, dxfattribs=on("aligned"), **shared).render()
    model.add_radius_dim((60, 88), radius=5, angle=40, dxfattribs=on("radius"), **shared).render()


def _add_newer_curves(model):
    outline = [(32, 18, 1), (40, 18, 0), (42, 25, -0.4), (33, 26, 0)]
    model.add_lwpolyline(outline, "xyb", dxfattribs=on("light", elevation=6, true_color=0x336699))
    model.add_ellipse((52, 22, 1), (5, 2, 0), 0.4, 0.5, 4, on("ellipse"))
    model.add_open_spline(
        [(60, 18, 0), (63, 27, 1), (68, 16, 2), (72, 25, 0)], dxfattribs=on("spline")
    )
    model.add_mline([(78, 18), (86, 20), (90, 27)], dxfattribs=on("multiline", scale_factor=2))


def _add_hatches(model):
    hatch = model.add_hatch(dxfattribs=on("hatch", elevation=(0, 0, 2)))
    hatch.set_pattern_fill("ANSI31", color=1, scale=0.5)
    hatch.paths.add_polyline_path([(2, 48, 0), (18, 48, 0.5), (18, 60, 0), (2, 60, 0)], flags=1)
    hatch.paths.add_polyline_path([(6, 52), (12, 52), (9, 57)], flags=16)
    edges = model.add_hatch(3, on("hatch of edges")).paths.add_edge_path()
    edges.add_line((28, 50), (40, 50))
    edges.add_arc((40, 54), 4, 270, 90)
    edges.add_line((40, 58), (28, 58))
    edges.add_arc((28, 54), 4, 270, 90, ccw=False)
    edges = model.add_hatch(5, on("elliptic hatch")).paths.add_edge_path()
    edges.add_ellipse((58, 52), (8, 0), 0.5, 0, 180)
    edges.add_line((50, 52), (66, 52))
    model.add_hatch(4, on("round hatch")).paths.add_edge_path().add_arc((76, 54), 4)


def _add_annotations(model):
    model.add_mtext("Two\\Plines", on("paragraph", insert=(42, 76), char_height=2, rotation=-10))
    model.add_leader([(56, 68), (60, 74), (64, 74)], dxfattribs=on("leader"))
    builder = model.add_multileader_mtext("Standard", dxfattribs=on("multileader"))
    builder.set_content("Note", char_height=2)
    builder.add_leader_line(mleader.ConnectionSide.left, [Vec2(68, 66)])
    builder.build(Vec2(84, 76))
