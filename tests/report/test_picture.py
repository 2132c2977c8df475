import base64
import json
from dataclasses import replace

import numpy as np
import pytest
from jobs import noisy, solved
from osgeo import gdal
from pages import crowded, page_of, picture_of
from scenes import turn

from coordfit.job.origin import Dataset, Origin
from coordfit.job.systems import Systems
from coordfit.report.picture import COLOURS

PIXELS = np.array(
    [(20, -20), (380, -30), (370, -280), (30, -270), (200, -40), (120, -200), (300, -150)]
)
SPOT = 5  # the only point with ink around it


def drawn(svg, kind):
    return [element for element in svg.iter() if element.tag.endswith("}" + kind)]


def with_scan(path, space, model="similarity"):
    target = noisy(3 * PIXELS @ turn(40).T) + np.array([500000, 6000000])
    job = solved(PIXELS, target, model, Systems(target_crs="EPSG:32632", source_space=space)).job
    return page_of(replace(job, origin=Origin(scan=Dataset.of_file(path))).solve())


def offset_of_the_ink(page, folder):
    """From the nearest mark, which must be that of SPOT; in pixels of the picture."""
    svg = picture_of(page)
    (image,) = drawn(svg, "image")
    (data,) = (value for value in image.attrib.values() if value.startswith("data:"))
    (folder / "beneath.jpg").write_bytes(base64.b64decode(data.partition(",")[2]))
    jpeg = gdal.Open(str(folder / "beneath.jpg"))
    greys = np.frombuffer(jpeg.GetRasterBand(1).ReadRaster(), np.uint8).reshape(
        jpeg.RasterYSize, -1
    )
    dark = np.argwhere(greys < (int(greys.min()) + 255) / 2)[:, ::-1] + 0.5
    ink = (dark.min(0) + dark.max(0)) / 2 * float(image.get("width")) / jpeg.RasterXSize
    names = {each.text: (float(each.get("x")), float(each.get("y"))) for each in drawn(svg, "text")}
    assert min(names, key=lambda name: np.linalg.norm(ink - names[name])) == str(SPOT + 1)
    dots = [line for line in drawn(svg, "polyline") if line.get("fill") in COLOURS.values()]
    corners = [np.array([p.split(",") for p in dot.get("points").split()], float) for dot in dots]
    return min(np.linalg.norm(each[:-1].mean(0) - ink) for each in corners)


@pytest.mark.parametrize("model", ["similarity", "projective"])
@pytest.mark.parametrize(("kind", "white"), [(gdal.GDT_Byte, 255), (gdal.GDT_UInt16, 4000)])
def test_the_scan_lies_beneath_its_points(kind, white, model, tmp_path):
    cells, (column, up) = np.full((300, 400), white, np.float32), PIXELS[SPOT]
    cells[-up - 25 : -up + 25, column - 25 : column + 25] = 0
    scan = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "scan.tif"), 400, 300, 1, kind)
    scan.WriteRaster(0, 0, 400, 300, cells.tobytes(), buf_type=gdal.GDT_Float32)
    scan = None
    assert offset_of_the_ink(with_scan(tmp_path / "scan.tif", "pixel", model), tmp_path) < 1.5


def test_the_drawing_lies_beneath_its_points(tmp_path):
    ring = PIXELS[SPOT] + 15 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
    (tmp_path / "plan.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [ring.tolist()]})
    )
    assert offset_of_the_ink(with_scan(tmp_path / "plan.geojson", "map"), tmp_path) < 1.5


@pytest.mark.parametrize("content", [None, b"no picture"])
def test_a_scan_that_cannot_be_read_is_said_to_be_missing_from_the_picture(content, tmp_path):
    if content:
        (tmp_path / "scan.tif").write_bytes(content)
    page = with_scan(tmp_path / "scan.tif", "pixel")
    assert "The source is not shown beneath" in page
    assert not drawn(picture_of(page), "image")


def test_names_in_a_crowd_do_not_cover_each_other():
    page = page_of(crowded())
    names = {t.text: t for t in drawn(picture_of(page), "text") if t.text.startswith("BM-")}
    assert f"There is room to name {len(names)} of the 872 points." in page
    places = np.array([(float(each.get("x")), float(each.get("y"))) for each in names.values()])
    overlaps = (np.abs(places[:, None] - places) < (50, 9)).all(axis=2)
    assert overlaps.sum() == len(names) > 100
