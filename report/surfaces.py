"""Figures that vary across the source: its precision, and its local distortion."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.curved.limits import short_of_the_horizon
from ..core.curved.transformation import CurvedTransformation
from ..job.job import Result
from .arrows import round_down

_CELLS = 40  # along the longer side
_MARGIN = 0.15  # around the points, where the source's own extent is not known
_GRID_LINES, _GRID_VERTICES = 16, 100


@dataclass(frozen=True)
class Surface:
    """Cells over the source, level with its points. What it gives in plan is in `map_crs`."""

    result: Result
    corners: np.ndarray | None = None  # of the source's extent

    @cached_property
    def outlines(self) -> np.ndarray:
        """Of the cells, (m, 5, 2)."""
        around = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2 * self._cell
        return self._on_map(self._centres[:, None] + around)

    @cached_property
    def standard_errors(self) -> np.ndarray:
        """Of a position in plan, at each cell."""
        covariance = self.result.mapping.covariance_at(self._raised(self._centres))
        return np.sqrt(covariance[:, 0, 0] + covariance[:, 1, 1])

    @property
    def weakest_place(self) -> np.ndarray:
        """(1, 2). A new point does the most for the parameters where the variance is largest."""
        return self._on_map(self._centres[[self.standard_errors.argmax()]])

    @cached_property
    def scale_and_rotation(self) -> tuple[np.ndarray, np.ndarray]:
        """Of each cell, beyond the global fit's: in percent, and in degrees counter-clockwise."""
        local = self.result.local
        stretch = local.stretch(local.trend(self._centres)) if local else np.eye(2)[None]
        (a, b), (c, d) = stretch.transpose(1, 2, 0)
        return 100 * (np.sqrt(np.abs(a * d - b * c)) - 1), np.degrees(np.arctan2(c - b, a + d))

    def grid(self, exaggeration: float) -> np.ndarray:
        """Lines that are straight and evenly spaced on the source, (k, vertices, 2)."""
        (low, high), lines = self._box, []
        step = round_down(2 * (high - low).max() / _GRID_LINES)
        for axis in (0, 1):
            for value in np.arange(np.ceil(low[axis] / step) * step, high[axis], step):
                lines.append(np.linspace(low, high, _GRID_VERTICES))
                lines[-1][:, axis] = value
        straight = self.result.fit.transformation(np.array(lines))
        return straight + exaggeration * (self._on_map(np.array(lines)) - straight)

    @cached_property
    def _frame(self) -> tuple[np.ndarray, np.ndarray]:
        """The origin and the two axes of the source's plan."""
        job = self.result.job
        centre = job.points.source.mean(axis=0)
        axes = job.systems.axes_at(centre[None])[0, :2]
        return centre if job.systems.geocentric else centre - centre @ axes.T @ axes, axes

    @cached_property
    def _box(self) -> tuple[np.ndarray, np.ndarray]:
        origin, axes = self._frame
        points = (self.result.job.points.source - origin) @ axes.T
        known = self.corners is not None and not self.result.job.systems.geocentric
        points = np.vstack([points, self.corners]) if known and self.corners is not None else points
        size = np.ptp(points, axis=0).max() or 1.0
        margin = np.maximum(_MARGIN * size * (not known), (size / 10 - np.ptp(points, axis=0)) / 2)
        box = np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])
        if isinstance(self.result.fit.transformation, CurvedTransformation):
            box = short_of_the_horizon(self.result.fit.transformation, box)
        return box[0], box[1]

    @property
    def _counts(self) -> np.ndarray:
        size = self._box[1] - self._box[0]
        return np.rint(_CELLS * size / size.max()).astype(int)

    @property
    def _cell(self) -> np.ndarray:
        return (self._box[1] - self._box[0]) / self._counts

    @cached_property
    def _centres(self) -> np.ndarray:
        return (
            self._box[0] + (np.indices(self._counts.tolist()).reshape(2, -1).T + 0.5) * self._cell
        )

    def _raised(self, plan: np.ndarray) -> np.ndarray:
        origin, axes = self._frame
        return origin + plan.reshape(-1, 2) @ axes

    def _on_map(self, plan: np.ndarray) -> np.ndarray:
        mapped = self.result.mapping.transformation(self._raised(plan))
        return self.result.job.systems.on_map(mapped).reshape(plan.shape)
