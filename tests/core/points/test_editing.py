import numpy as np
import pytest
from scenes import GRID, close, t1

from coordfit.core import CoordfitError
from coordfit.core.points.editing import (
    moved,
    point_sigmas,
    with_pair,
    with_pairs,
    with_role,
    with_sigmas,
    without,
    without_found,
)
from coordfit.core.points.inputs import control_points


def test_deleting_takes_the_points_precision_and_role_with_it():
    covariance = np.diag(np.arange(36.0) + 1)
    points = with_role(control_points(GRID, t1(GRID), covariance=covariance), [5], "check")
    fewer = without(points, [0, 4])
    assert (fewer.ids, fewer.roles[3]) == ((2, 3, 4, 6, 7, 8, 9), "check")
    close(
        np.diag(fewer.precision.joint), np.delete(np.diag(covariance), [0, 1, 8, 9, 18, 19, 26, 27])
    )
    assert without(points, range(9)) is None
    with pytest.raises(CoordfitError, match="share a covariance matrix"):
        with_pair(points, GRID[0], GRID[0])


def test_a_new_pair_gets_a_free_number_and_the_median_precision():
    points = control_points(
        GRID[:3], GRID[:3], ids=["a", "17", "b"], roles=["off"] * 3, target_sigma=[1, 2, 9]
    )
    more = with_pair(points, (7, 8), (9, 10))
    assert (more.ids[-1], more.roles[-1], more.target[-1].tolist()) == ("18", "control", [9, 10])
    close(point_sigmas(more), [(0, 1), (0, 2), (0, 9), (0, 2)])


def test_one_points_precision_leaves_the_others_as_they_counted():
    close(point_sigmas(with_sigmas(control_points(GRID[:2], GRID[:2]), 1, 3, 0)), [(1, 1), (3, 0)])


def test_a_point_cannot_be_moved_nowhere():
    with pytest.raises(CoordfitError, match="point 2"):
        moved(control_points(GRID, GRID), 1, None, (np.nan, 0))


def test_found_pairs_go_together_unless_the_user_has_moved_them():
    points = with_pairs(control_points(GRID[:2], GRID[:2]), GRID[2:5], GRID[2:5], found=True)
    assert points.found.tolist() == [False, False, True, True, True]
    assert without_found(points).ids == (1, 2)
    assert without_found(moved(points, 3, target=(0, 1))).ids == (1, 2, "4")
