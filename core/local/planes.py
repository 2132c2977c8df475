"""In which of several planes a map was drawn: the one in which its points are likeliest."""

from __future__ import annotations

import numpy as np

from ..errors import CoordfitError
from ..points.inputs import Settings, control_points
from ..result import Fit
from .averaging import evidence
from .leftovers import Leftovers


def evidence_of_plane(
    source: np.ndarray, target: np.ndarray, noise: np.ndarray, area_scale: np.ndarray
) -> float:
    """The log-likelihood of the targets on the ground, however the map bends.

    `noise` has their relative variances, and `area_scale` the plane's at each: a plane must gain
    nothing by shrinking the misses.
    """
    points = control_points(source, target, target_sigma=np.sqrt(noise)[:, None])
    try:
        leftovers = Leftovers(Fit.of(points, Settings("affine"), points.is_control))
    except CoordfitError:
        return -np.inf
    shrinking = leftovers.gaps.redundancy / 2 * np.log(area_scale).mean()
    return float(np.fmax(evidence(leftovers.sheet, leftovers.gaps) + shrinking, -np.inf))
