"""A fit to be made, and one that is made: the one path behind the dialog, Processing and files."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..core.comparison import Comparison, compare_models
from ..core.errors import CoordfitError
from ..core.fitting import fit_points
from ..core.inputs import ControlPoints, Settings
from ..core.result import Fit
from ..core.text import listing, tr
from .crs import crs_title, is_geographic, projected_crs_for
from .systems import Mapping, Systems


@dataclass(frozen=True)
class Job:
    points: ControlPoints  # the targets are in `systems.fit_crs`
    systems: Systems = field(default_factory=Systems)
    notes: tuple[str, ...] = ()  # what the user must know of how the points were read
    settings: Settings = field(default_factory=Settings)
    left_out: int = 0  # how many points could not be paired; the notes name them

    def in_working_crs(self, chosen: str | None = None) -> Job:
        """With the targets in the `chosen` CRS, or a proposed one if they are in degrees."""
        target_crs = self.systems.target_crs
        if target_crs is None:
            if chosen is not None:
                raise CoordfitError(
                    tr("The target has no CRS, so the fit cannot be made in another. Set its CRS.")
                )
            return self
        targets = self.systems.from_fit_crs(self.points.target)
        if chosen is None and is_geographic(target_crs):
            chosen = projected_crs_for(target_crs, targets)
        systems = replace(self.systems, working_crs=None if chosen == target_crs else chosen)
        targets = systems.to_fit_crs(targets)
        lost = ~np.isfinite(targets).all(axis=1)
        if lost.any():
            raise CoordfitError(
                tr(
                    "The target of {points} cannot be projected to {crs}. Check the target's CRS, "
                    "or fit in another.",
                    points=self.points.name(lost),
                    crs=crs_title(chosen),
                )
            )
        return replace(self, points=replace(self.points, target=targets), systems=systems)

    def with_named_points(self, check: str, held: str) -> Job:
        """Make check points, and held points, of those whose ids are listed with commas."""
        points, ids = self.points, [str(name) for name in self.points.ids]

        def named(text: str) -> np.ndarray:
            names = [name.strip() for name in text.split(",") if name.strip()]
            unknown = sorted(set(names) - set(ids))
            if unknown:
                raise CoordfitError(
                    tr("No pair has the id {ids}. Check the spelling.", ids=listing(unknown))
                )
            return np.isin(ids, names)

        roles = np.where(named(check), "check", points.roles)
        return replace(self, points=replace(points, roles=roles, held=points.held | named(held)))

    def solve(self) -> Result:
        return Result(self, fit_points(self.points, self.settings))


@dataclass(frozen=True)
class Result:
    job: Job
    fit: Fit

    @property
    def mapping(self) -> Mapping:
        return Mapping(self.fit.transformation, self.job.systems, self.fit.uncertainty)

    @cached_property
    def comparison(self) -> Comparison:
        return compare_models(self.fit)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*self.fit.warnings, *_crs_warnings(self.job.systems), *self.job.notes)


def _crs_warnings(systems: Systems) -> list[str]:
    warnings = []
    unequal = tr("A degree east is shorter than a degree north, so only an affine fit can suit.")
    if is_geographic(systems.fit_crs):
        warnings.append(tr("The fit was made in degrees.") + " " + unequal)
    elif systems.working_crs and is_geographic(systems.target_crs):
        warnings.append(
            tr(
                "The target is in degrees, so the fit was made in {crs}. Residuals and parameters "
                "refer to that; transformed layers are in the target's CRS.",
                crs=crs_title(systems.working_crs),
            )
        )
    if is_geographic(systems.source_crs):
        warnings.append(tr("The source's CRS is in degrees, taken as they stand.") + " " + unequal)
    return warnings
