"""What a global fit leaves over, in the form that collocation takes."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..result import Fit
from .sheet import Gaps, Sheet
from .sites import Sites

_FEWEST_POINTS = 6
_LEAST_NOISE = 1e-4  # of a typical point's; pins take a held point the rest of the way
# Planes of unit size: see `Gaps`.
_STRETCH, _SHEAR, _SCALE, _TURN = np.array(
    [
        [(0, 0), (1, 0), (0, -1)],
        [(0, 0), (0, 1), (1, 0)],
        [(0, 0), (1, 0), (0, 1)],
        [(0, 0), (0, 1), (-1, 0)],
    ]
) / np.sqrt(2)


class Leftovers:
    """A site stands for the point in each of `rows`.

    They are sorted, so that the points' order does not matter. A pair given twice is one site, for
    it is no evidence of a pattern.
    """

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        pairs = np.hstack([fit.points.source, fit.points.target])[fit.used]
        _, firsts, sites = np.unique(pairs, axis=0, return_index=True, return_inverse=True)
        self.rows, self.site_of_used = np.flatnonzero(fit.used)[firsts], sites.ravel()

    @cached_property
    def noise(self) -> np.ndarray:
        """Of every point: its residual's stated variance, over that of the median site."""
        return np.maximum(self._stated / self.stated_variance, _LEAST_NOISE)

    @cached_property
    def stated_variance(self) -> float:
        """Of the median site's residual, per axis."""
        stated = self._stated[self.rows][self._stated[self.rows] > 0]
        return float(np.median(stated)) if len(stated) else 1.0

    @cached_property
    def _stated(self) -> np.ndarray:
        points = self.fit.points
        blocks = points.covariance().per_point().misclosure_variance(self.fit.slopes)
        return np.broadcast_to(np.trace(blocks) / 2, len(points))

    @cached_property
    def sites(self) -> Sites:
        positions = self.fit.transformation(self.fit.points.source[self.rows])
        return Sites(positions, self.noise[self.rows])

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet.under(self.sites, self.fit.tangent.matrix)

    @property
    def is_spread(self) -> bool:
        """Whether there are enough sites, and not on one line."""
        spread = np.linalg.svd(self.sites.plane(self.sites.positions), compute_uv=False)
        return bool(len(self.rows) >= _FEWEST_POINTS and spread[-1] >= 1e-4 * spread[0])

    @cached_property
    def gaps(self) -> Gaps:
        """Maps are drawn to keep shapes, so a shear is unlikely; so is a known value's error."""
        model, sites = self.fit.settings.model_in(2), self.sites
        known = [_SCALE] * (model.scale is not None) + [_TURN] * (model.rotation != "free")
        unlikely = np.array([_STRETCH, _SHEAR, *known])
        slopes = sites.radius * _towards_similarity(self.fit.tangent.matrix)
        return Gaps(
            self.sheet.places,
            sites.plane(sites.positions),
            sites.noise,
            -self.fit.residuals[self.rows],
            unlikely,
            expected=(unlikely[:, 1:] * slopes.T).sum(axis=(1, 2)),
        )


def _towards_similarity(matrix: np.ndarray) -> np.ndarray:
    """E, such that (I + E)·matrix is the nearest similarity."""
    left, scales, _ = np.linalg.svd(matrix)
    return left * (scales.mean() / scales - 1) @ left.T
