from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from jobs import solved

from coordfit.formats.saved.fit import job_to_text
from coordfit.formats.saved.project import Entries, named_fit_text, restored
from coordfit.job.fits import NamedFit
from coordfit.job.origin import Dataset, Origin

FIRST_RELEASE = Path(__file__).parents[2] / "data" / "version_1"


def text_of(name, **changes):
    return named_fit_text(NamedFit(name, replace(solved().job, **changes)))


def names(found):
    return [fit.name for fit in found.fits.all]


def test_the_first_releases_one_fit_becomes_a_named_fit_of_its_scan():
    with ZipFile(FIRST_RELEASE / "picked.qgz") as archive:
        stored = ElementTree.fromstring(archive.read("picked.qgs")).find("properties/coordfit")
    text, layer_id = stored.findtext("job"), stored.findtext("source_layer")
    (fit,) = restored(Entries(text, layer_id), None).fits.all
    assert (fit.name, fit.job.origin.scan.layer_id) == ("scan", layer_id)
    assert job_to_text(replace(fit.job, origin=Origin())) == text


def test_the_current_fit_is_not_doubled_by_its_copy_for_the_first_release():
    texts = text_of("a"), text_of("b"), text_of("c")
    found = restored(Entries(texts[1], fits=texts, current=1), None)
    assert (names(found), found.fits.index) == (["a", "b", "c"], 1)


def test_what_the_first_release_changed_in_a_newer_project_is_one_more_fit():
    changed = job_to_text(solved(model="affine").job)
    found = restored(Entries(changed, fits=(text_of("a"), text_of("b"))), None)
    assert names(found) == ["a", "b", "Fit"]
    assert found.fits.current.job.settings.model == "affine"


@pytest.mark.parametrize(
    ("text", "reason"),
    [('{"format_version": 99}', "update Coordfit"), ('{"format_', "damaged"), ("[]", "damaged")],
)
def test_an_unreadable_fit_is_kept_and_does_not_hold_up_the_others(text, reason):
    found = restored(Entries(fits=(text, text_of("a"), text_of("b")), current=2), None)
    assert (names(found), found.fits.current.name, found.unreadable) == (["a", "b"], "b", (text,))
    assert reason in found.refusal


@pytest.mark.parametrize("scan_in", ["before", "now"])
def test_a_project_moves_with_its_scan_or_without(scan_in, tmp_path):
    (tmp_path / scan_in).mkdir()
    (tmp_path / scan_in / "a.tif").touch()
    text = text_of("a", origin=Origin(scan=Dataset.of_file(tmp_path / "before" / "a.tif")))
    found = restored(Entries(fits=(text,), folder=str(tmp_path / "before")), tmp_path / "now")
    assert found.fits.current.job.origin.scan.path == tmp_path / scan_in / "a.tif"


def test_only_a_bent_fit_of_the_first_release_is_said_to_differ():
    bent = text_of("a", local="smooth")
    assert restored(Entries(bent), None).bends_anew
    assert not restored(Entries(bent, fits=(bent,)), None).bends_anew
    assert not restored(Entries(text_of("a")), None).bends_anew
