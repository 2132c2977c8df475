"""What users have stored must open in every later release. Never rewrite these files."""

from pathlib import Path

import numpy as np
from scenes import close

from coordfit.formats.saved.fit import load_fit

FOLDER = Path(__file__).parents[2] / "data" / "version_2"
SHIFT = (471000, 5523400)
BETWEEN_THE_POINTS = np.array([(x, -y) for y in (100, 200, 400) for x in (100, 300, 500)], float)


def test_an_automatic_fit_of_a_cropped_scan_opens_whole():
    """Its points lie on this bow of some metres, with a noise of 0.01."""
    saved = load_fit(FOLDER / "automatic.json")
    job, (x, y) = saved.job, BETWEEN_THE_POINTS.T / 300
    bow = np.column_stack([3 * y * y, 2 * x * y])
    close(saved.mapping(BETWEEN_THE_POINTS), 2 * BETWEEN_THE_POINTS + SHIFT + bow, 0.02)
    assert (job.settings.model, job.settings.tolerance) == ("auto", 0.5)
    assert [len(ring) for ring in saved.mapping.crop.rings] == [4, 3]
    assert (job.points.found.tolist(), job.search.kind) == ([False] * 3 + [True] * 27, "scan")
    assert job.origin.scan.path == FOLDER / "scan.png"


def test_a_projective_fit_with_groups_opens_whole():
    saved = load_fit(FOLDER / "projective.json")
    depth = 1 + BETWEEN_THE_POINTS @ (4e-4, 1e-4)
    close(saved.mapping(BETWEEN_THE_POINTS), 2 * BETWEEN_THE_POINTS / depth[:, None] + SHIFT, 0.002)
    assert list(saved.job.points.groups) == ["GNSS", "tape"] * 15


def test_a_fit_with_heights_from_fields_opens_whole():
    saved = load_fit(FOLDER / "heights.json")
    close(saved.mapping(np.array([(1.0, 2, 3)])), [(471001, 5523402, 103)], 1e-6)
    assert (saved.job.systems.source_z_field, saved.job.systems.target_z_field) == ("h", "level")
