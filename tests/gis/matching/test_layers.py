from dataclasses import replace

import numpy as np
import pytest
from layers import layer_of, point_layer
from qgis.core import QgsFeedback, QgsVectorLayer, QgsWkbTypes
from scenes import close, turn
from towns import ON_THE_GRID, areas, houses, loose_lines, parcels, surveyed

from coordfit.core import AffineTransformation, CoordfitError
from coordfit.core.points.inputs import control_points
from coordfit.formats.saved.fit import job_from_text, job_to_text
from coordfit.gis.matching import begun, pair_finder, vectors
from coordfit.gis.progress import CancelledError, Progress
from coordfit.gis.vector.vertices import map_geometries
from coordfit.job.crs.proj import convert
from coordfit.job.matching.found import without_found

UTM = "EPSG:32632"


def drawn(rings):
    return layer_of("Polygon", areas(rings), name="plan")


def known(rings, crs=UTM):
    return layer_of("Polygon", areas(rings), crs=crs, name="cadastre")


def found(source, reference, own=None):
    job = begun(source, reference)
    job = replace(job, points=control_points(*own)) if own else job
    return pair_finder(job, [source], [reference])(Progress())


def assert_right(job, least, truth=ON_THE_GRID):
    points = job.points
    assert points.found.sum() >= least
    close(truth(points.source[points.found]), points.target[points.found], 0.11)


def test_houses_pair_by_their_corners_though_each_side_lacks_some():
    job = found(drawn(houses()[:32]), known(surveyed(houses()[8:])))
    assert_right(job, 0.9 * 4 * 24)
    assert (job.search.kind, job.systems.target_crs) == ("corners", UTM)


def test_loose_lines_pair_with_parcels():
    source = layer_of("LineString", loose_lines(parcels()))
    assert_right(found(source, known(surveyed(parcels()))), len(parcels()))


def test_lines_that_do_not_quite_meet_still_give_their_corners():
    random = np.random.default_rng(0)
    edges = [ring[at : at + 2] for ring in houses() for at in range(len(ring) - 1)]
    sloppy = [edge + random.normal(0, 0.1, (2, 2)) for edge in edges]
    job = found(layer_of("LineString", loose_lines(sloppy)), known(surveyed(houses())))
    assert len(np.unique(job.points.target, axis=0)) == len(job.points) > 0.9 * len(edges)
    close(ON_THE_GRID(job.points.source), job.points.target, 1)


def test_a_few_surveyed_marks_pair_with_corners():
    marks = np.vstack([ring[:-1] for ring in surveyed(houses())])[::6]
    assert_right(found(drawn(houses()), point_layer(marks)), len(marks) - 1)


def test_circles_in_mixed_blocks_pair_with_points():
    centres = np.array([ring[0] for ring in houses()])
    blocks = [
        f"GeometryCollection (CircularString ({x} {y + 1}, {x} {y - 1}, {x} {y + 1}))"
        for x, y in centres
    ]
    source = layer_of("GeometryCollection", [*blocks, "GeometryCollection EMPTY"])
    assert_right(found(source, point_layer(*surveyed([centres]))), 38)


def test_a_reference_in_degrees_keeps_its_crs():
    far_north = AffineTransformation(ON_THE_GRID.matrix, (500_000, 7_700_000))
    rings = [convert(ring, UTM, "EPSG:4326") for ring in surveyed(houses(), far_north)]
    job = found(drawn(houses()), known(rings, "EPSG:4326"))
    assert job.systems.target_crs == "EPSG:4326"
    close(convert(job.solve().mapping(houses()[0]), "EPSG:4326", UTM), far_north(houses()[0]), 0.05)


def test_two_rough_pairs_choose_between_copies_and_stay_as_they_are():
    source, copy = drawn(houses()), [ring + 4000 for ring in surveyed(houses())]
    reference = known(copy + surveyed(houses()))
    with pytest.raises(CoordfitError, match="Several matches"):
        found(source, reference)
    clicks = np.array([(0.0, 0), (500, 500)])
    own = clicks, ON_THE_GRID(clicks) + np.array([(6, -4), (-5, 3)])
    job = found(source, reference, own)
    assert_right(job, 150)
    again = pair_finder(job, [source], [reference])(Progress())
    assert again.points.ids == job.points.ids
    mine = without_found(job_from_text(job_to_text(again), "saved")).points
    assert (mine.source.tolist(), mine.target.tolist()) == (own[0].tolist(), own[1].tolist())


def test_two_pairs_leave_the_mirror_open():
    mirrored = AffineTransformation(turn(20) * (1, -1), (500_000, 5_500_000))
    clicks = np.array([(0.0, 0), (500, 500)])
    own = clicks, mirrored(clicks)
    job = found(drawn(houses()), known(surveyed(houses(), mirrored)), own)
    close(mirrored(job.points.source), job.points.target, 0.15)
    assert len(job.points) > 150


def test_another_town_has_no_match():
    with pytest.raises(CoordfitError, match="No match"):
        found(drawn(houses(12)), known(surveyed(houses(12, seed=2))))


def test_too_large_a_reference_is_refused_unless_a_start_narrows_it(monkeypatch):
    monkeypatch.setattr(vectors, "MOST_POINTS", 60)
    reference = known(surveyed(houses()) + [ring + 9000 for ring in surveyed(houses(seed=2))])
    with pytest.raises(CoordfitError, match="cadastre is too large"):
        found(drawn(houses()), reference)
    clicks = houses()[0][0], houses()[1][0], houses()[2][0]
    job = found(drawn(houses()), reference, (clicks, ON_THE_GRID(np.array(clicks))))
    assert_right(job, 150)
    assert len(np.unique(job.points.source, axis=0)) == len(job.points)


def test_an_empty_layer_is_named():
    with pytest.raises(CoordfitError, match="cadastre has 0 points"):
        found(drawn(houses()), known([]))


def test_the_search_can_be_cancelled():
    source, reference, feedback = drawn(houses()), known(surveyed(houses(seed=2))), QgsFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 25 and feedback.cancel())
    with pytest.raises(CancelledError):
        pair_finder(begun(source, reference), [source], [reference])(Progress(feedback))


@pytest.mark.parametrize(
    ("file", "ours", "theirs", "within"),
    [("ceuta", "osm", "microsoft", 7), ("roads", "coarse", "detailed", 15)],
)
def test_real_layers_from_independent_sources_pair(real_data, file, ours, theirs, within):
    source, reference = (
        QgsVectorLayer(f"{real_data}/matching/{file}.gpkg|layername={name}", name)
        for name in (ours, theirs)
    )
    moving = np.pad(3 * turn(77), (0, 1))
    moved = map_geometries([f.geometry() for f in source.getFeatures()], lambda p: p @ moving)
    kind = QgsWkbTypes.displayString(source.wkbType())
    job = found(layer_of(kind, [each.asWkt() for each in moved]), reference)
    places = job.points.source
    close(job.solve().mapping(places), places @ turn(-77) / 3, within)
