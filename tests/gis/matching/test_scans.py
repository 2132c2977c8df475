"""A scan against each kind of reference, and through each door."""

import json
from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from paper import (
    CLICKS,
    HEIGHT,
    ORIGIN,
    UTM,
    WIDTH,
    around_origin,
    blocks,
    layer_of,
    scan_of,
    to_ground,
    to_pixels,
)
from qgis.core import QgsFeedback, QgsRasterLayer, QgsVectorLayer
from running import run
from towns import houses, loose_lines, parcels

from coordfit.core import CoordfitError
from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import load_fit, save_fit
from coordfit.gis.matching import pair_finder
from coordfit.gis.progress import CancelledError, Progress
from coordfit.job.crop import Crop
from coordfit.job.crs.proj import convert
from coordfit.job.job import Job
from coordfit.job.systems import Systems

TOWN = around_origin(parcels(500))
ERRORS = np.array([(7, -5), (-6, 4), (3, 8)])  # metres


def clicked(count=3, off=(0, 0), pixels=CLICKS):
    targets = to_ground(CLICKS) + ERRORS + off
    points = control_points(pixels[:count], targets[:count])
    return Job(points, Systems(target_crs=UTM, source_space="pixel"))


def found(job, scan, *references):
    return pair_finder(job, [scan], references)(Progress())


def assert_right(job, truth=to_ground, least=60, within=0.625):
    """To half a pixel as a rule, which is 0.625 m."""
    points = job.given_points()
    targets = convert(points.target, job.systems.target_crs, UTM)
    misses = np.linalg.norm(truth(points.source) - targets, axis=1)[points.found]
    assert len(misses) >= least
    assert np.median(misses) < within
    assert misses.max() < 3


@pytest.fixture
def scan(tmp_path):
    return scan_of(TOWN, tmp_path / "scan.png")


@pytest.fixture
def town(tmp_path):
    return layer_of(TOWN, tmp_path / "town.gpkg")


def placed_sheet(folder, rings=TOWN):
    """A finished sheet, north up, in a CRS of its own. It has the east of the scan only."""
    corner = ORIGIN + np.array([-150, 400])
    scan_of(rings, folder / "next.png", lambda places: (places - corner) / 1.4)
    bounds = [*corner, *(corner + 1.4 * np.array([WIDTH, -HEIGHT]))]
    files = [str(folder / name) for name in ("next.png", "next.vrt", "next.tif")]
    gdal.Translate(files[1], files[0], outputBounds=bounds, outputSRS=UTM)
    gdal.Warp(files[2], files[1], dstSRS="EPSG:3857", dstAlpha=True, resampleAlg="cubic")
    return QgsRasterLayer(files[2], "next")


@pytest.mark.parametrize("count", [2, 3])
def test_rough_clicks_lead_to_exact_pairs_and_stay_as_they_are(scan, town, count):
    start = clicked(count)
    job = found(start, scan, town)
    assert_right(job)
    np.testing.assert_array_equal(job.points.target[:count], start.points.target)
    assert job.points.found.tolist() == [False] * count + [True] * (len(job.points) - count)


def test_lines_and_houses_serve_as_a_reference_too(tmp_path, scan):
    assert_right(found(clicked(), scan, layer_of(TOWN, tmp_path / "lines.gpkg", loose_lines)))
    village = around_origin(houses(150))
    sides = scan_of(village, tmp_path / "village.png"), layer_of(village, tmp_path / "houses.gpkg")
    assert_right(found(clicked(), *sides), least=30)


def test_a_neighbouring_sheet_gives_pairs_where_it_overlaps(tmp_path, scan):
    job = found(clicked(), scan, placed_sheet(tmp_path))
    assert_right(job)
    assert job.points.target[job.points.found, 0].min() > ORIGIN[0] - 150


def test_a_raster_and_a_vector_layer_are_taken_as_the_map_draws_them(tmp_path, scan):
    west = [ring for ring in TOWN if ring[:, 0].min() < ORIGIN[0] - 150]
    job = found(clicked(), scan, layer_of(west, tmp_path / "west.gpkg"), placed_sheet(tmp_path))
    assert_right(job)
    assert np.ptp(job.points.source[job.points.found, 0]) > 0.85 * WIDTH


def test_a_base_map_of_tiles_serves_as_a_reference(tmp_path, scan):
    gdal.Translate(str(tmp_path / "base.mbtiles"), placed_sheet(tmp_path).source())
    tiles = QgsRasterLayer(
        f"type=mbtiles&url={(tmp_path / 'base.mbtiles').as_uri()}", "base", "wms"
    )
    assert_right(found(clicked(), scan, tiles), within=1)
    pair_finder(clicked(), [scan], [tiles])  # a search that is dropped before it runs does no harm


def test_a_photograph_at_a_slant_is_matched_from_four_clicks(tmp_path, town):
    def slanted(pixels, lean=0.0005):
        return pixels / (1 + lean * pixels[:, 1:])

    scan = scan_of(TOWN, tmp_path / "photo.png", lambda places: slanted(to_pixels(places), -0.0005))
    corners = np.array([(60.0, -60), (580, -70), (570, -500), (70, -490)])
    points = control_points(corners, to_ground(slanted(corners)) + ERRORS[[0, 1, 2, 0]])
    job = found(replace(clicked(), points=points), scan, town)
    assert_right(job, lambda pixels: to_ground(slanted(pixels)))


def test_one_wrong_pair_among_several_does_not_spoil_the_start(scan, town):
    pixels = np.vstack([CLICKS, CLICKS[::-1] * 0.6 + (90, -60), [(500, -480)]])
    targets = to_ground(pixels)
    targets[2] += (400, -300)
    assert_right(found(replace(clicked(), points=control_points(pixels, targets)), scan, town))


def test_a_scan_with_a_world_file_has_its_pairs_in_those_coordinates(tmp_path, scan, town):
    (tmp_path / "scan.pgw").write_text("2\n0\n0\n-2\n1001\n2999\n")
    job = clicked(pixels=2 * CLICKS + (1000, 3000))
    job = replace(job, systems=Systems(target_crs=UTM))
    job = found(job, QgsRasterLayer(scan.source()), town)
    assert_right(job, lambda places: to_ground((places - (1000, 3000)) / 2))


def test_no_pair_lies_outside_the_crop_or_in_its_hole(scan, town):
    outline = [(0, 0), (500, 0), (500, -560), (0, -560)]
    legend = [(100, -100), (300, -100), (300, -300), (100, -300)]
    job = found(replace(clicked(), crop=Crop.of([[outline, legend]])), scan, town)
    assert_right(job)
    pixels = job.points.source[job.points.found]
    assert pixels[:, 0].max() < 500
    assert (abs(pixels - (200, -200)).max(axis=1) > 100).all()


def test_another_town_is_refused(tmp_path, scan):
    other = layer_of(around_origin(parcels(500, seed=2)), tmp_path / "other.gpkg")
    with pytest.raises(CoordfitError, match="No match was found"):
        found(clicked(), scan, other)


def test_a_street_grid_is_ambiguous(tmp_path):
    sides = scan_of(blocks(), tmp_path / "grid.png"), layer_of(blocks(), tmp_path / "grid.gpkg")
    with pytest.raises(CoordfitError, match="Several matches"):
        found(clicked(off=(70, 0)), *sides)


def test_what_cannot_be_searched_is_refused_with_its_cause(tmp_path, scan, town):
    with pytest.raises(CoordfitError, match="needs a start"):
        found(clicked(1), scan, town)
    with pytest.raises(CoordfitError, match="covers too little"):
        found(clicked(off=(50_000, 0)), scan, town)
    with pytest.raises(CoordfitError, match="covers too little"):
        found(clicked(), scan, QgsVectorLayer(f"Polygon?crs={UTM}", "empty", "memory"))
    with pytest.raises(CoordfitError, match="leaves nothing"):
        found(replace(clicked(), crop=Crop.of([[[(-9, 9), (-5, 9), (-5, 5)]]])), scan, town)
    huge = '<VRTDataset rasterXSize="40000" rasterYSize="40000"><VRTRasterBand/></VRTDataset>'
    (tmp_path / "huge.vrt").write_text(huge)
    with pytest.raises(CoordfitError, match="40,000 × 40,000"):
        found(clicked(), QgsRasterLayer(str(tmp_path / "huge.vrt")), town)


def test_progress_only_rises_and_the_search_can_be_cancelled(scan, town):
    feedback, shown = QgsFeedback(), []
    feedback.progressChanged.connect(shown.append)
    feedback.progressChanged.connect(lambda percent: feedback.cancel() if percent > 60 else None)
    with pytest.raises(CancelledError):
        pair_finder(clicked(), [scan], [town])(Progress(feedback))
    assert shown == sorted(shown)


@pytest.mark.usefixtures("scan", "town")
def test_the_command_and_processing_give_the_same_pairs(coordfit, tmp_path):
    save_fit(clicked().solve(), tmp_path / "start.json")
    coordfit("match", "scan.png", "town.gpkg", "--start", "start.json", "--local", "-o", "a.json")
    files = {"SOURCE": "scan.png", "REFERENCE": "town.gpkg", "START": "start.json"}
    run(
        "match", **{key: tmp_path / name for key, name in files.items()}, OUTPUT=tmp_path / "b.json"
    )
    pairs = [
        [(point["source"], point["target"]) for point in json.loads(path.read_text())["points"]]
        for path in (tmp_path / "a.json", tmp_path / "b.json")
    ]
    assert pairs[0] == pairs[1]
    saved, places = load_fit(tmp_path / "a.json"), ORIGIN + np.array([(0, 0), (200, -150)])
    assert_right(saved.job)
    np.testing.assert_allclose(saved.mapping(to_pixels(places)), places, rtol=0, atol=1)
    assert "needs a start" in coordfit("match", "scan.png", "town.gpkg", status=1).stderr
