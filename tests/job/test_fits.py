from dataclasses import replace
from pathlib import Path

import pytest
from jobs import solved

from coordfit.core.errors import CoordfitError
from coordfit.core.points.editing import no_points
from coordfit.job.crop import Crop
from coordfit.job.fits import Fits
from coordfit.job.job import Job
from coordfit.job.origin import Dataset, Origin


def of_scan(path, job=None):
    return replace(job or solved().job, origin=Origin(scan=Dataset.of_file(Path(path))))


def names(fits):
    return [fit.title for fit in fits.all]


def test_a_new_source_never_takes_the_place_of_points():
    first, second = of_scan("/1850/sheet.tif"), of_scan("/1900/Sheet.tif")
    fits = Fits().with_new(first).with_new(second)
    assert (names(fits), fits.index) == (["sheet", "Sheet (2)"], 1)
    assert [fit.job.points for fit in fits.all] == [first.points, second.points]


def test_a_scan_that_waits_for_points_gets_its_own_and_keeps_its_crop():
    crop = Crop.of([[[(0, 0), (9, 0), (0, -9)]]])
    waiting = Fits().with_new(of_scan("/a.tif", Job(no_points(), crop=crop)))
    (fit,) = waiting.with_new(of_scan("/a.tif")).all
    assert (fit.name, len(fit.job.points), fit.job.crop) == ("a", 9, crop)
    assert names(waiting.with_new(of_scan("/b.tif"))) == ["a", "b"]


def test_a_scan_gets_its_points_also_while_another_fit_is_the_current_one():
    waiting = Fits().with_new(of_scan("/a.tif", Job(no_points()))).with_new(of_scan("/b.tif"))
    fits = waiting.with_new(of_scan("/a.tif"))
    assert (names(fits), fits.index, len(fits.current.job.points)) == (["a", "b"], 0, 9)


def test_a_blank_fit_has_the_last_ones_settings_and_is_named_after_its_source():
    blank = Fits().with_new(of_scan("/a.tif", solved(model="affine").job)).with_blank()
    job = blank.current.job
    assert (len(job.points), job.settings.model) == (0, "affine")
    assert (job.systems.target_crs, names(blank)) == ("EPSG:32632", ["a", "New fit"])
    assert names(blank.with_new(of_scan("/b.tif"))) == ["a", "b"]


def test_a_copy_stands_beside_its_original_and_the_last_deletion_leaves_a_blank():
    fits = Fits().with_new(of_scan("/a.tif")).with_new(of_scan("/b.tif")).at(0).with_copy()
    assert (names(fits), fits.index) == (["a", "a copy", "b"], 1)
    assert names(fits.without_current()) == ["a", "b"]
    assert names(fits.without_current().without_current().without_current()) == ["New fit"]


@pytest.mark.parametrize("name", ["", "  ", "a", " A "])
def test_a_name_is_neither_empty_nor_anothers(name):
    fits = Fits().with_new(of_scan("/a.tif")).with_new(of_scan("/b.tif"))
    assert fits.renamed("B").current.name == "B"
    with pytest.raises(CoordfitError, match="no other fit"):
        fits.renamed(name)
