import numpy as np
from scenes import close

from coordfit.core.matching.paths import Paths

ELL = [(0, 0), (20, 0), (20, 10), (10, 10), (10, 20), (0, 20), (0, 0)]


def paths(*each):
    return Paths(np.vstack(each).astype(float), np.array([len(path) for path in each]))


def places(shapes, rows):
    return sorted(map(tuple, shapes.vertices[rows].tolist()))


def test_a_centroid_is_that_of_the_area_either_way_round_and_far_out():
    far = np.array(ELL[::-1]) + 5e6
    close(paths(ELL, [(0, 0), (9, 9)], far).centroids(), [[25 / 3] * 2, [5e6 + 25 / 3] * 2], 1e-8)


def test_corners_do_not_depend_on_how_densely_a_ring_is_drawn_or_where_it_starts():
    dense = np.vstack([np.linspace(a, b, 40, endpoint=False) for a, b in zip(ELL, ELL[1:])])
    dense = np.roll(dense, 1, axis=0)
    for shapes in (paths(ELL), paths([*dense, dense[0]])):
        assert places(shapes, shapes.corners()) == sorted(ELL[:-1])


def test_a_circle_has_no_corner_and_a_line_has_its_ends():
    angles = np.radians(np.arange(0, 361, 10) % 360)
    shapes = paths(9 * np.column_stack([np.cos(angles), np.sin(angles)]), [(0, 0), (9, 1), (20, 0)])
    assert places(shapes, shapes.corners()) == [(0, 0), (20, 0)]


def test_junctions_are_where_three_boundaries_meet():
    left = np.array([(0, 0), (10, 0), (10, 4), (10, 10), (0, 10), (0, 0)])
    shapes = paths(left, left * (-1, 1) + (20, 0))
    assert places(shapes, shapes.junctions()) == [(10, 0), (10, 10)]


def test_paths_without_a_length_give_nothing():
    shapes = paths([(1, 1)] * 4, [(2, 2)] * 5)
    assert (len(shapes.centroids()), len(shapes.corners()), len(shapes.junctions())) == (0, 0, 0)
