import numpy as np
import pytest

from coordfit.core.errors import CoordfitError
from coordfit.job import crop_editing as editing
from coordfit.job.crop import Crop

SHEET = ((0, 0), (10, 0), (10, 10), (0, 10))
LEGEND = ((6, 6), (9, 6), (9, 9))
CROP = Crop.of([[SHEET, LEGEND]])


@pytest.mark.parametrize(
    ("start", "counts"),
    [((2, 5), [3]), ((12, 5), [2, 1]), ((-2, 0), [2, 1]), ((8.5, 7), [2, 1])],
    ids=["on the map", "beside it", "in line with a side", "in a hole"],
)
def test_a_ring_is_a_hole_if_it_starts_on_the_map(start, counts):
    crop = editing.with_ring(CROP, np.array([start, (3, 1), (1, 1)]))
    assert [len(rings) for rings in crop.polygons] == counts


def test_corners_are_numbered_through_all_rings():
    assert editing.with_corner_at(CROP, 5, (8, 5)).polygons == ((SHEET, ((6, 6), (8, 5), (9, 9))),)
    assert editing.middles_of(CROP)[[3, 6]].tolist() == [[0, 5], [7.5, 7.5]]
    assert editing.with_corner_after(CROP, 6, (6, 9)).polygons == ((SHEET, (*LEGEND, (6, 9))),)
    assert editing.without_corner(CROP, 0).polygons == ((SHEET[1:], LEGEND),)


def test_a_hole_goes_alone_and_an_outline_with_its_holes():
    assert editing.without_ring(CROP, 4).polygons == ((SHEET,),)
    assert editing.without_ring(CROP, 3) is None


def test_a_ring_keeps_three_corners():
    with pytest.raises(CoordfitError, match="three corners"):
        editing.without_corner(CROP, 4)
