import math
from dataclasses import replace

import pytest
from jobs import solved

from coordfit.core import CoordfitError
from coordfit.job.crop import Crop

SQUARE = [(0, 0), (9, 0), (9, -9), (0, -9)]


def test_a_ring_is_the_same_closed_or_open_and_with_a_corner_repeated():
    assert Crop.of([[[*SQUARE, SQUARE[0]]]]) == Crop.of([[[SQUARE[0], *SQUARE]]])
    assert Crop.of([[SQUARE]]).polygons == ((tuple(SQUARE),),)


@pytest.mark.parametrize(
    ("polygons", "cause"),
    [
        ([], "no outline"),
        ([[]], "no outline"),
        ([[SQUARE[:2]]], "three corners"),
        ([[SQUARE, [(0, 0), (1, 1), (2, 2)]]], "three corners"),
        ([[[*SQUARE, (math.nan, 0)]]], "two numbers"),
    ],
)
def test_what_encloses_nothing_is_refused(polygons, cause):
    with pytest.raises(CoordfitError, match=cause):
        Crop.of(polygons)


def test_the_crop_of_a_job_reaches_whatever_applies_its_fit():
    crop = Crop.of([[SQUARE]])
    assert replace(solved().job, crop=crop).solve().mapping.crop == crop
