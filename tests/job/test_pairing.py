import numpy as np
import pytest

from coordfit.job.pairing import PointList, is_paired_by_order, paired_job


def numbered(ids, count=3):
    rows = np.arange(len(ids) if ids else count, dtype=float)
    return PointList("list", None, np.column_stack([rows, rows**2]), ids)


@pytest.mark.parametrize(
    ("source", "target"),
    [(["007", "08", "0"], ["00", "8", "7"]), (["p1", "p02", "Ä3"], ["ä3", "P2", "P1"])],
)
def test_ids_that_differ_in_case_or_leading_zeros_pair_with_a_note(source, target):
    job = paired_job(numbered(source), numbered(target))
    assert job.points.target[:, 0].tolist() == [2, 1, 0]
    assert f"{source[0]} = {target[2]}" in job.notes[0]
    assert not is_paired_by_order(job)


@pytest.mark.parametrize(
    ("source", "target"),
    [(["07", "007"], ["7"]), (["p1", "P1"], ["P01"]), (["6.05"], ["6.5"]), (["100"], ["10"])],
)
def test_ids_that_could_mean_other_points_do_not_pair(source, target):
    assert paired_job(numbered([*source, "a"]), numbered([*target, "a"])).points.ids == ("a",)


def test_pairing_by_order_is_stated():
    job = paired_job(numbered(None), numbered(None))
    assert is_paired_by_order(job)
    assert job.reading == ("Paired by order.",)
