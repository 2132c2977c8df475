"""A global transformation followed by a local distortion."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import as_positions
from ..curved.transformation import GlobalTransformation
from ..errors import CoordfitError
from ..quality.reliability import PointTests
from ..text import tr
from .bend import Bend, MeanBend
from .pins import Pins

_STEP = 1e-4  # of the spacing, for derivatives
_EXACT, _CLOSE_ENOUGH = 1e-10, 1e-7  # of the radius, for the inverse
_MOST_STEPS = 200
_QUICK_STEPS = 6
_LAST_STEP = 1e-5  # of the spacing: the next would be about its square


@dataclass(frozen=True, eq=False, repr=False)
class LocalTransformation:
    """What `collocate` returns. Call it on an (m, 2) array of points, or on a single point.

    Attributes
    ----------
    trend : AffineTransformation or CurvedTransformation
        The global fit, from source to target, to which it fades far from the points.
    leave_one_out_rmse : float or None
        Of each point predicted by the others, without the part that keeps points exact.
    point_tests : PointTests
        Of each point against that prediction; the global fit's, if no distortion was added.
    warnings : tuple of str
    """

    trend: GlobalTransformation
    bend: Bend | None = None
    pins: Pins | None = None
    leave_one_out_rmse: float | None = None
    warnings: tuple[str, ...] = ()
    backwards: bool = False
    point_tests: PointTests | None = None  # a saved fit is applied without them
    chance_of_signal: float = 0.0  # that the points show more than noise on a plane

    @property
    def fields(self) -> list[Bend | Pins]:
        return [field for field in (self.bend, self.pins) if field is not None]

    @property
    def spacing(self) -> float:
        """In target units: the length of the finest detail."""
        lengths = [self.bend.sites.spacing] if self.bend else []
        return min([*lengths, self.pins.reach] if self.pins else lengths, default=np.inf)

    def inverse(self) -> LocalTransformation:
        """The transformation from target to source."""
        return replace(self, backwards=not self.backwards)

    def __call__(self, points: Any) -> np.ndarray:
        positions = as_positions(points, 2)
        flat = positions.reshape(-1, 2)
        if self.backwards:
            return self.trend.inverse()(self._unbent(flat)).reshape(positions.shape)
        straight = self.trend(flat)
        return (straight + self.shifts(straight)).reshape(positions.shape)

    def shifts(self, straight: np.ndarray) -> np.ndarray:
        """At (m, 2) positions where the trend has put points."""
        return sum((field(straight) for field in self.fields), np.zeros(straight.shape))

    def stretch(self, straight: np.ndarray) -> np.ndarray:
        """The distortion's own Jacobians there, (m, 2, 2): the identity where there is none."""
        step, here = _STEP * (self.spacing if self.fields else 1), self.shifts(straight)
        slopes = [(self.shifts(straight + step * axis) - here) / step for axis in np.eye(2)]
        return np.eye(2) + np.stack(slopes, axis=-1)

    def _unbent(self, targets: np.ndarray) -> np.ndarray:
        """Plain Newton steps through the table settle nearly all points, and quickly."""
        if self.pins or not isinstance(self.bend, MeanBend):
            return self._unbent_with_care(targets) if self.fields else targets
        newton_steps = self.bend.table.newton_steps
        straight = targets + newton_steps(targets, targets)
        rows: np.ndarray | slice = slice(None)
        for _ in range(_QUICK_STEPS):
            steps = newton_steps(straight[rows], targets[rows])
            straight[rows] += steps
            settled = np.maximum(*np.abs(steps).T) < _LAST_STEP * self.spacing
            rows = np.arange(len(targets))[rows][~settled]
        straight[rows] = self._unbent_with_care(targets[rows])
        return straight

    def _unbent_with_care(self, targets: np.ndarray) -> np.ndarray:
        """Newton's method with shortened steps; a Jacobian is renewed when progress is slow."""
        size = max(*(field.sites.radius for field in self.fields), self.spacing)
        offsets, misses = np.zeros(targets.shape), self.shifts(targets)
        inverses, pace = np.tile(np.eye(2), (len(targets), 1, 1)), np.ones((len(targets), 1))
        for _ in range(_MOST_STEPS):
            rows = np.flatnonzero(
                np.hypot(*misses.T) > _EXACT * size + 4 * np.spacing(abs(targets)).max(axis=1)
            )
            if not len(rows):
                break
            trial = offsets[rows] - pace[rows] * np.einsum(
                "mij,mj->mi", inverses[rows], misses[rows]
            )
            missed = trial + self.shifts(targets[rows] + trial)
            progress = np.hypot(*missed.T) / np.hypot(*misses[rows].T)
            # At the edge of a fold no small step helps, so one is taken across it regardless.
            stuck = rows[pace[rows, 0] < 0.02]
            better = progress < 1
            offsets[rows[better]], misses[rows[better]] = trial[better], missed[better]
            pace[rows] = np.where(better[:, None], np.minimum(2 * pace[rows], 1), pace[rows] / 2)
            stuck = stuck[np.hypot(*misses[stuck].T) > _CLOSE_ENOUGH * size]
            offsets[stuck] -= 2 * misses[stuck]
            misses[stuck] = offsets[stuck] + self.shifts(targets[stuck] + offsets[stuck])
            pace[stuck] = 1
            slow = rows[progress > 0.05]
            inverses[slow] = _inverses(self.stretch(targets[slow] + offsets[slow]))
        lost = np.hypot(*misses.T) > _CLOSE_ENOUGH * size
        if lost.any():
            raise CoordfitError(
                tr(
                    "The local distortion folds the map over at {position}, so it has no inverse "
                    "there. Leave out the control points nearby that disagree.",
                    position=tuple(targets[lost][0].round(3).tolist()),
                )
            )
        return targets + offsets


def _inverses(jacobians: np.ndarray) -> np.ndarray:
    """The identity where the map is folded: that step leads out of a fold, and Newton's into it."""
    upright = np.linalg.det(jacobians) > 1e-3
    return np.linalg.inv(np.where(upright[:, None, None], jacobians, np.eye(2)))
