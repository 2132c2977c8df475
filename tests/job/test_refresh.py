from dataclasses import replace

import numpy as np
import pytest
from scenes import GRID, close, t1

from coordfit.core.points import editing
from coordfit.core.points.inputs import control_points
from coordfit.job.job import Job
from coordfit.job.origin import Dataset, Origin, SideOrigin
from coordfit.job.refresh import is_out_of_date, prepared_like, read_from, refreshed
from coordfit.job.systems import Systems

NAMES = list("abcdefghi")


def read(source=GRID, target=None, ids=NAMES, crs="EPSG:32632", **more):
    side = SideOrigin(Dataset("layer"), "name" if ids else "")
    points = control_points(source, t1(source) if target is None else target, ids=ids, **more)
    return read_from(Job(points, Systems(target_crs=crs)), Origin("layers", side, side))


def edited(job):
    """b is off, c deleted, d typed over, e renamed, f given a precision, and one pair added."""
    for change in (
        lambda p: editing.with_role(p, [1], "off"),
        lambda p: editing.moved(p, 3, None, (499900.5, 6000000.5)),
        lambda p: editing.renamed(p, 4, "church"),
        lambda p: editing.with_sigmas(p, 5, 3, 4),
        lambda p: editing.without(p, [2]),
        lambda p: editing.with_pair(p, (7, 7), (499986, 6000014)),
    ):
        job = job.with_points(change(job.points))
    return job


def table(job):
    points = job.points
    columns = points.source, points.target, points.roles, editing.point_sigmas(points)
    return dict(zip(map(str, points.ids), zip(*(column.tolist() for column in columns))))


def refresh(job, fresh):
    return refreshed(job, prepared_like(fresh, job))


def test_an_unchanged_input_changes_nothing_however_often_it_is_read():
    job = edited(read())
    assert not is_out_of_date(job, read())
    once = refresh(job, read())
    twice = refresh(once.job, read())
    assert table(once.job) == table(twice.job) == table(job)
    assert once.changes == twice.changes == ()


def test_edits_survive_an_input_that_is_changed_reordered_cut_and_extended():
    job = edited(read())
    source = np.vstack([GRID[:8], (30, 30)])
    target = t1(source)
    target[[0, 1, 2, 3, 4]] += 0.25
    fresh = read(source[::-1], target[::-1], [*NAMES[:8], "z"][::-1])
    assert is_out_of_date(job, fresh)
    outcome = refresh(job, fresh)
    rows = table(outcome.job)
    assert set(rows) == {"a", "b", "d", "church", "f", "g", "h", "z", "9"}
    assert rows["a"][1] == [500000.25, 6000000.25]
    assert rows["b"][1:3] == (target[1].tolist(), "off")
    assert rows["d"][1] == [499900.5, 6000000.5]
    assert rows["church"][1] == target[4].tolist()
    assert rows["f"][3] == [3, 4]
    assert rows["9"][:2] == ([7, 7], [499986, 6000014])
    assert outcome.changes == (
        "Moved: e, d, b and a.",
        "New: z.",
        "No longer in the input: i.",
        "Your own coordinates stand, though the input has new ones: d.",
    )
    assert not is_out_of_date(outcome.job, fresh)


def test_roles_follow_their_points_when_pairs_by_order_get_other_numbers():
    job = read(ids=None)
    job = job.with_points(editing.with_role(job.points, [4], "off"))
    job = job.with_points(editing.without(job.points, [8]))
    source = np.vstack([GRID[1:], (30, 30)])
    points = refresh(job, read(source, ids=None)).job.points
    assert points.source[points.roles == "off"].tolist() == [GRID[4].tolist()]
    assert points.source.tolist() == [*GRID[1:8].tolist(), [30, 30]]


def test_the_input_decides_the_roles_that_the_user_has_not():
    job = read(roles=["off", "off"] + ["control"] * 7)
    job = job.with_points(editing.with_role(job.points, [1], "control"))
    fresh = read(roles=["control", "off", "off"] + ["control"] * 6)
    assert is_out_of_date(job, fresh)
    assert refresh(job, fresh).job.points.roles[:3].tolist() == ["control", "control", "off"]


def test_an_added_point_yields_its_id_to_a_new_one_of_the_input():
    job = edited(read())
    outcome = refresh(job, read(np.vstack([GRID, (30, 30)]), ids=[*NAMES, "9"]))
    assert [table(outcome.job)[name][0] for name in ("9", "10")] == [[30, 30], [7, 7]]
    assert "The input now has a point 9, so yours is called 10." in outcome.changes


def test_typed_numbers_stay_when_the_target_is_only_given_another_crs():
    job, fresh = edited(read()), read(crs="EPSG:32633")
    assert is_out_of_date(job, fresh)
    outcome = refresh(job, fresh).job
    assert outcome.systems.target_crs == "EPSG:32633"
    assert table(outcome) == table(job)


def test_typed_places_stay_when_the_target_is_reprojected():
    """The two CRSs differ by their false easting alone."""
    shift = np.array([32_000_000, 0])
    job = edited(read(crs="EPSG:25832"))
    outcome = refresh(job, read(target=t1(GRID) + shift, crs="EPSG:4647")).job
    close(outcome.points.target, job.points.target + shift, 1e-6)


def test_a_crs_that_the_user_chose_for_the_targets_survives():
    job = edited(read(crs="EPSG:25832")).with_target_crs("EPSG:4647")
    outcome = refresh(job, read(crs="EPSG:25832"))
    assert (outcome.job.systems.target_crs, table(outcome.job)) == ("EPSG:4647", table(job))
    assert outcome.changes == ()


def test_heights_can_be_taken_in_later():
    heights = np.arange(9.0)[:, None]
    fresh = read(np.hstack([GRID, heights]), np.hstack([t1(GRID), 2 * heights]))
    outcome = refresh(edited(read()), fresh)
    assert table(outcome.job)["d"][1] == [499900.5, 6000000.5, 6]
    assert outcome.changes == ("Added points without heights are left out: 9.",)


@pytest.mark.parametrize(("stated", "expected"), [(None, True), (0.5, False)])
def test_another_precision_in_the_input_counts_unless_the_user_stated_one(stated, expected):
    job = read(target_sigma=0.1).with_sigmas(None, stated)
    assert is_out_of_date(job, read(target_sigma=0.2)) == expected


def test_clicked_points_need_no_account_of_their_changes():
    job = replace(read(), origin=Origin())
    assert edited(job).origin == Origin()
