import os
from dataclasses import replace

import pytest
from jobs import solved

from coordfit.formats.beside import scan_beside, work_beside
from coordfit.formats.saved.fit import save_fit
from coordfit.job.origin import Dataset, Origin


@pytest.mark.parametrize(
    ("points", "others", "scan"),
    [
        ("a.tif.points", ["a.tif", "a.jpg"], "a.tif"),
        ("a.1850.TIF.aux.xml", ["a.1850.TIF"], "a.1850.TIF"),
        ("a.points", ["a.jpg", "b.jpg"], "a.jpg"),
        ("a.points", ["a.jpg", "a.tif"], None),
        ("a.tif.points", ["a.jpg"], None),
        ("survey.csv", ["survey.pdf"], None),
    ],
)
def test_points_find_their_scan_only_beyond_doubt(points, others, scan, tmp_path):
    for name in (points, *others):
        (tmp_path / name).touch()
    assert scan_beside(tmp_path / points) == (scan and tmp_path / scan)


def test_a_scan_finds_its_points_and_its_fits_the_newest_first(tmp_path):
    scan, result = tmp_path / "Süd 1.tif", solved()
    of_it = replace(result, job=replace(result.job, origin=Origin(scan=Dataset.of_file(scan))))
    for name in (scan.name, "Süd 1.tif.points", "Süd 1.csv", "Süd 1.2.csv", "Süd 1.tif.json"):
        (tmp_path / name).write_text("{}")
    for name, fit in (("trial", of_it), ("Süd 1", result), ("Süd 1.2", result), ("other", result)):
        save_fit(fit, tmp_path / f"{name}.json")
    wanted = ["trial.json", "Süd 1.csv", "Süd 1.json", "Süd 1.tif.points"]
    for age, name in enumerate(wanted):
        os.utime(tmp_path / name, (2e9 - age, 2e9 - age))
    assert [path.name for path in work_beside(scan)] == wanted
