import json
import math
from dataclasses import replace

import pytest
from jobs import solved

from coordfit.core import CoordfitError
from coordfit.formats.saved.fit import job_from_text, job_to_text, load_fit, save_fit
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


def test_a_crop_is_saved_in_a_version_that_no_release_applies_without_it(tmp_path):
    crop = Crop.of([[SQUARE, [(1, -1), (2.5, -1), (2, -2)]]])
    job, path = replace(solved().job, crop=crop), tmp_path / "fit.json"
    save_fit(job.solve(), path)
    assert load_fit(path).mapping.crop == job_from_text(job_to_text(job), "").crop == crop
    document = json.loads(path.read_text())
    assert (document["format_version"], document["crop"][0][1][1]) == (2, [2.5, -1])
    assert "crop" not in json.loads(job_to_text(solved().job))


@pytest.mark.parametrize("crop", [3, [], [[[[0, 0]]]], "abc", {"a": 1}])
def test_a_damaged_crop_is_refused(crop):
    text = json.dumps({**json.loads(job_to_text(solved().job)), "crop": crop})
    with pytest.raises(CoordfitError, match="is damaged"):
        job_from_text(text, "fit.json")
