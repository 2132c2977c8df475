"""Where a distortion folds the map over."""

from __future__ import annotations

import numpy as np

from .sites import Sites, distances
from .transformation import LocalTransformation

_GRID = 50


def sites_at_folds(local: LocalTransformation, sites: Sites) -> np.ndarray:
    """The rows of those nearest to one. Sought on a grid, between neighbours, and at each pin."""
    steps = np.linspace(-1.2, 1.2, _GRID) * sites.radius
    grid = sites.centre + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    places = [grid, sites.between]
    if local.pins:
        lengths = np.maximum(np.hypot(*local.pins.offsets.T), 1e-300)[:, None]
        ahead = local.pins.offsets / lengths * 0.6 * sites.spacing
        places.append(local.pins.sites.positions + ahead)
    tried = np.vstack(places)
    folded = tried[np.linalg.det(local.stretch(tried)) <= 0]
    nearest = sites.in_chunks(lambda part: distances(part, sites.positions).argmin(axis=1), folded)
    return np.unique(nearest)
