import numpy as np
import pytest
from jobs import noisy, solved
from scenes import GRID

from coordfit.gis.overlays.result_layers import overlays
from coordfit.job.systems import Systems
from coordfit.report.measures import Measures
from coordfit.report.style import Style


def test_the_precision_is_mapped_in_metres_on_the_ground():
    """At 60° north, Web Mercator doubles lengths. The centre is known as well as a mean."""
    targets = noisy(GRID) + np.array([0, 8_399_738])
    result = solved(GRID, targets, systems=Systems(target_crs="EPSG:3857"), target_sigma=1)
    layers = {each.key: each for each in overlays(result.job, Measures(result, Style()), 1)}
    least = min(cell["value"] for cell in layers["precision"].features().features)
    assert least == pytest.approx(result.fit.sigma0 * np.sqrt(2 / 9) / 2, rel=0.01)
