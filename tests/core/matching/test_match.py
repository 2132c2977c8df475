import numpy as np
import pytest

from coordfit.core import AffineTransformation, CoordfitError, fit, match

LATTICE = np.mgrid[:10, :10].reshape(2, -1).T * 10.0


def turned(angle, scale=1.0, stretch=(1, 1), shift=(500_000, 5_000_000)):
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return AffineTransformation(scale * turn * stretch, shift)


def scattered(count, seed=1):
    """About 10 apart."""
    return np.random.default_rng(seed).uniform(0, 10 * count**0.5, (count, 2))


def noisy(points, sigma=0.2):
    return points + np.random.default_rng(2).normal(0, sigma, points.shape)


def assert_paired(pairs, least, offset=0):
    """Row i of the source is row i - offset of the target."""
    right = (pairs[:, 0] - offset == pairs[:, 1]).sum()
    assert right >= max(least, 0.98 * len(pairs))
    assert len(set(pairs[:, 0])) == len(set(pairs[:, 1])) == len(pairs)


@pytest.mark.parametrize("stretch", [(1, 1), (1, -1)])
@pytest.mark.parametrize("scale", [1e-4, 1, 3000])
def test_points_pair_in_any_position_scale_and_mirror(scale, stretch):
    points = scattered(60)
    assert_paired(match(points, turned(2.2, scale, stretch)(noisy(points))), 57)


def test_sets_pair_where_they_overlap_despite_strays():
    points = scattered(400)
    points = points[points[:, 0].argsort()]
    source = np.vstack([points[:240], scattered(100, 3) * (1.2, 2)])
    target = np.vstack([noisy(points[160:]), scattered(100, 4) * (1.2, 2) + (80, 0)])
    assert_paired(match(source, turned(1)(target)), 72, offset=160)


def test_five_surveyed_points_are_enough():
    points = scattered(5)
    assert_paired(match(points, turned(4)(noisy(points, 0.005))), 5)


def test_a_few_points_are_found_among_many_on_either_side():
    points = scattered(400)
    assert_paired(match(noisy(points[:14], 0.05), turned(3)(points)), 13)
    assert_paired(match(turned(3)(points), noisy(points[:14], 0.05)), 13)


def test_an_affine_match_allows_unequal_axes():
    points = scattered(80)
    assert_paired(match(points, turned(1, 2, (1, 1.45))(noisy(points)), "affine"), 76)


def test_pairs_follow_a_sheet_that_bends_by_more_than_their_spacing():
    points = scattered(1500)
    bent = points + 12 * np.sin(points[:, ::-1] / 90)
    assert_paired(match(points, noisy(bent)), 1350)


def test_far_strays_repeats_and_the_order_change_nothing():
    points = scattered(80)
    target = turned(1)(noisy(points))
    assert_paired(match(np.vstack([points, points[:9]]), np.vstack([target, (0, 0)])), 76)
    assert {*map(tuple, match(points, target))} == {
        (79 - row, other) for row, other in match(points[::-1], target)
    }


def test_two_towns_far_apart_pair_in_both():
    points = np.vstack([scattered(60), scattered(60, 5) + 5000])
    assert_paired(match(points, turned(1)(noisy(points, 0.01))), 114)


@pytest.mark.parametrize(
    ("options", "stretch"),
    [({"mirror": False}, (1, -1)), ({"mirror": True}, (1, 1)), ({"model": "rigid"}, (2, 2))],
)
def test_what_the_caller_rules_out_is_not_found(options, stretch):
    points = scattered(25)
    with pytest.raises(CoordfitError, match="No match"):
        match(points, turned(1, 1, stretch)(points), **options)


@pytest.mark.parametrize("count", [6, 15, 60])
def test_unrelated_points_have_no_match(count):
    with pytest.raises(CoordfitError, match=r"No match.*two or three pairs"):
        match(scattered(count), scattered(count, 9))


@pytest.mark.parametrize(
    ("source", "target"),
    [
        (LATTICE, noisy(LATTICE)),
        (LATTICE[:40], LATTICE),
        (LATTICE[[0, 1, 20, 21]], LATTICE[[0, 1, 20, 21]]),
        (scattered(40), np.vstack([scattered(40), turned(1, shift=(900, 0))(scattered(40))])),
        (np.vstack([scattered(40), turned(1, shift=(900, 0))(scattered(40))]), scattered(40)),
    ],
    ids=["grid", "part of a grid", "rectangle", "twice in the target", "twice in the source"],
)
def test_a_pattern_that_repeats_has_several_matches(source, target):
    with pytest.raises(CoordfitError, match="Several matches"):
        match(source, turned(0.5)(target))


def test_a_start_chooses_between_two_copies():
    points = scattered(40)
    target = np.vstack([points + 900, noisy(points)])
    assert_paired(match(points, target, start=turned(0.1, 1.05, shift=(6, -5))), 38, offset=-40)


def test_a_whole_fit_serves_as_a_start_and_brings_its_mirror():
    points = scattered(50)
    target = turned(1, 5, (1, -1))(noisy(points))
    assert_paired(match(points, target, start=fit(points[:3], noisy(target[:3], 8), "affine")), 47)


def test_a_start_settles_a_grid_only_if_the_edges_bear_it_out():
    assert_paired(match(LATTICE, noisy(LATTICE), start=turned(0, shift=(1, 1))), 97)
    inner = LATTICE[(abs(LATTICE - 45) < 30).all(axis=1)]
    for source in (LATTICE, inner):
        with pytest.raises(CoordfitError, match=r"Several matches.*one step off"):
            match(source, noisy(LATTICE), start=turned(0, shift=(10, 0)))


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (LATTICE[:3], {}, "at least 4"),
        ([], {}, "at least 4"),
        (np.ones((9, 2)), {}, "at least 4 different"),
        (np.ones((9, 3)), {}, r"shape \(n, 2\)"),
        ([*LATTICE, (np.nan, 0)], {}, "point 101"),
        (np.zeros((200_001, 2)), {}, "200,000 at most"),
        (LATTICE, {"start": "near"}, "start must be"),
        (LATTICE, {"model": "helmert"}, "no model"),
    ],
)
def test_unusable_input_is_refused_with_its_cause(source, options, words):
    with pytest.raises(CoordfitError, match=words):
        match(source, LATTICE, **options)
