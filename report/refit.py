"""Whether the points of a saved fit still give that fit."""

from __future__ import annotations

import numpy as np

from ..core.text import tr
from ..job.mapping import Mapping
from .measures import Measures

_UNSEEN = 0.01  # of the RMSE
_ROUNDING = 1e-11  # of the coordinates


def difference_from(saved: Mapping, measures: Measures) -> str:
    """Empty if there is none. It is also sought between the points, where exact fits part."""
    fit, fresh = measures.fit, measures.result.mapping
    sources = fit.points.source[fit.used]
    sources = np.vstack([sources, (sources + np.roll(sources, 1, axis=0)) / 2])
    before = saved.transformation(sources)
    if saved.systems.fit_crs != fresh.systems.fit_crs:
        before = fresh.systems.to_fit_crs(saved.systems.from_fit_crs(before))
    gap = float(np.linalg.norm(fresh.transformation(sources) - before, axis=1).max())
    if gap <= max(_UNSEEN * fit.rmse, _ROUNDING * np.abs(before).max()):
        return ""
    return tr(
        "Its points were fitted anew, and this version of Coordfit places the map up to {distance} "
        "from where the saved fit does. To apply the file as it was saved, give it to Transform a "
        "vector layer or Transform a raster in Processing.",
        distance=measures.rough_length(measures.typical(gap)),
    )
