"""The one way between two CRSs, for vectors, rasters, tables and point clouds alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import proj
from .heights import has_heights, plan_crs
from .properties import is_geocentric

# From two CRSs, the PROJ steps that the user prefers between them; none leaves it to PROJ.
Preference = Callable[[str, str], Sequence[str]]


@dataclass(frozen=True)
class Reprojection:
    """Without both CRSs, it changes nothing. One thread at a time may use it."""

    source: str | None
    target: str | None
    steps: tuple[str, ...] = ()  # the chosen datum transformation, in plan

    @classmethod
    def between(
        cls, source: str | None, target: str | None, preference: Preference | None = None
    ) -> Reprojection:
        plain = cls(source, target)
        if not (preference and source and target and plain.moves_in_plan):
            return plain
        steps = preference(source, target) or preference(plan_crs(source), plan_crs(target))
        return cls(source, target, tuple(steps))

    def inverse(self) -> Reprojection:
        return Reprojection(self.target, self.source, tuple(proj.reversed_steps(self.steps)))

    @cached_property
    def moves_in_plan(self) -> bool:
        if self.source is None or self.target is None:
            return False
        return not proj.are_same(plan_crs(self.source), plan_crs(self.target))

    @cached_property
    def moves_heights(self) -> bool:
        """They stay as they are unless both CRSs say what heights mean."""
        if self.source is None or self.target is None or proj.are_same(self.source, self.target):
            return False
        return self._is_spatial or (has_heights(self.source) and has_heights(self.target))

    @property
    def moves(self) -> bool:
        return self.moves_in_plan or self.moves_heights

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """(m, 2) or (m, 3) points; infinite where PROJ cannot convert."""
        with_heights = points.shape[1] == 3 and self.moves_heights
        if with_heights and self._is_spatial:
            return self._in_space(points)
        # The plan never depends on the height, so that a raster lands where a 3D layer does.
        plan = self._in_plan(points[:, :2]) if self.moves_in_plan else points[:, :2]
        return np.hstack([plan, (self._in_space(points) if with_heights else points)[:, 2:]])

    def is_rough_at(self, point: np.ndarray) -> bool:
        """Whether PROJ knows no way between the datums there, and takes them as one."""
        ends = str(self.source), str(self.target)
        if len(point) == 3 and self.moves_heights:
            strict = proj.converter(*ends, ballpark=False)
        elif self.moves_in_plan and not self.steps:
            strict = proj.converter(plan_crs(ends[0]), plan_crs(ends[1]), ballpark=False)
        else:
            return False
        return not np.isfinite(strict(point[None])).all()

    @cached_property
    def _is_spatial(self) -> bool:
        return is_geocentric(self.source) or is_geocentric(self.target)

    @cached_property
    def _in_plan(self) -> proj.Converter:
        ends = plan_crs(str(self.source)), plan_crs(str(self.target))
        if self.steps:
            return proj.step_converter(self.steps, proj.epoch_of(*ends))
        return proj.converter(*ends)

    @cached_property
    def _in_space(self) -> proj.Converter:
        if self.steps and self._is_spatial:
            return self._in_plan
        return proj.converter(str(self.source), str(self.target))
