"""A fit to be made, and one that is made: the one path behind the dialog, Processing and files."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..core.automatic import rejudged_and_chosen
from ..core.comparison import Comparison, comparable_models, compare_models
from ..core.errors import CoordfitError
from ..core.fitting import fit_points
from ..core.local.collocation import can_bend, with_distortion
from ..core.local.rejection import rejudged
from ..core.local.smoothing import NothingAdded
from ..core.local.transformation import LocalTransformation
from ..core.outliers.culprits import without_culprits
from ..core.points.editing import with_pair
from ..core.points.inputs import ControlPoints, Settings
from ..core.points.precision import side_covariance
from ..core.quality.reliability import PointTests
from ..core.result import Fit
from ..core.text import listing, tr
from .crop import Crop
from .crs.proj import convert_in_plan
from .crs.properties import crs_title, is_geographic, unit_symbol
from .datum import geocentric_points
from .edits import edits_after, with_targets
from .mapping import Mapping
from .origin import Origin
from .own_plane import own_plane
from .ruler import Ruler
from .search import Search
from .systems import Systems
from .working_plane import proposed_plane, require_projected, with_target

LOCAL_CHOICES = ("none", "smooth", "exact")
# How the plane of the fit came about: as usual for the target, from the user, or from the points.
PLANE_CHOICES = ("usual", "given", "found")
_NEGLIGIBLE = 0.25  # pixels: Automatic resamples no scan for a distortion below this
_FOUND_TO = 1.0  # pixels: a found pair that is missed by less joins the right places


@dataclass(frozen=True)
class Job:
    points: ControlPoints  # the targets are in `systems.fit_crs`
    systems: Systems = field(default_factory=Systems)
    notes: tuple[str, ...] = ()  # what the user must know of how the points were read
    settings: Settings = field(default_factory=Settings)
    left_out: int = 0  # how many points could not be paired; the notes name them
    reading: tuple[str, ...] = ()  # how a file was understood
    local: str = "none"  # one of LOCAL_CHOICES
    crop: Crop | None = None  # of the rasters that the fit is applied to
    origin: Origin = field(default_factory=Origin)
    search: Search | None = None  # that gave the pairs which are marked as found
    plane: str = "usual"  # one of PLANE_CHOICES

    @property
    def is_automatic(self) -> bool:
        return self.settings.model == "auto"

    @property
    def bends(self) -> bool:
        """Whether any local distortion that the points show is to be added."""
        return self.local != "none" or (self.is_automatic and can_bend(self.points))

    def with_points(self, points: ControlPoints) -> Job:
        """For every change by the user, so that it survives when the input is read again."""
        origin = self.origin
        if origin.datasets:
            origin = replace(origin, edits=edits_after(origin.edits, self.points, points))
        return replace(self, points=points, origin=origin)

    def given_points(self) -> ControlPoints:
        """With their coordinates in the two sides' own CRSs."""
        points, systems = self.points, self.systems
        source, target = systems.source_from_fit(points.source), systems.from_fit_crs(points.target)
        return replace(points, source=source, target=target)

    def with_pair(self, source: np.ndarray, target: np.ndarray) -> Job:
        """One more, with its target in the target's CRS. A proposed plane follows the points."""
        job, crs, given = self, self.systems.target_crs, self.given_points()
        follows = is_geographic(crs) and self.origin.way == "clicks" and self.plane == "usual"
        if crs and follows and proposed_plane(given, crs) == self.systems.fit_crs:
            job = self._in_plane(proposed_plane(with_pair(given, source, target), crs))
        grown = with_pair(job.points, source, target)
        return job.with_points(with_target(grown, len(given), target, job.systems))

    def prepared(self, geocentric: bool = False, working_crs: str | None = None) -> Job:
        """With the points as they were read turned into the coordinates to fit in."""
        if not (geocentric or self.systems.geocentric):
            return self.in_working_crs(working_crs)
        if working_crs:
            raise CoordfitError(tr("A geocentric fit needs no CRS to fit in. Give one of them."))
        if self.systems.geocentric:
            return self
        points = replace(self.points, target=self.systems.from_fit_crs(self.points.target))
        systems = replace(self.systems, working_crs=None, geocentric=True)
        points, notes = geocentric_points(points, systems)
        return replace(self, points=points, systems=systems, notes=(*self.notes, *notes))

    def with_sigmas(self, source: float | None, target: float | None) -> Job:
        """One standard deviation per side; None keeps what the points have."""
        points, precision = self.points, self.points.precision
        if precision.joint is not None and (source is None) != (target is None):
            raise CoordfitError(
                tr("One covariance covers both sides. Replace it on both, or on neither.")
            )
        for side, sigma in (("source", source), ("target", target)):
            if sigma is not None:
                given: dict[str, Any] = {
                    side: side_covariance(side, sigma, None, points.ids, points.dimension)
                }
                precision = replace(precision, joint=None, **given)
        origin = self.origin.with_sigmas(source, target)
        return replace(self, points=replace(points, precision=precision), origin=origin)

    def in_working_crs(self, chosen: str | None = None) -> Job:
        """With the targets in the `chosen` CRS, or a proposed one if they are in degrees."""
        target_crs = self.systems.target_crs
        if target_crs is None:
            if chosen is not None:
                raise CoordfitError(
                    tr("The target has no CRS, so the fit cannot be made in another. Set its CRS.")
                )
            return self
        if chosen is not None:
            return replace(self._in_plane(chosen), plane="given")
        if is_geographic(target_crs):
            target_crs = proposed_plane(self.given_points(), target_crs)
        return replace(self._in_plane(target_crs), plane="usual")

    def in_own_plane(self) -> Job:
        """For Automatic, in the projection that the map seems drawn in, unless one was given."""
        if self.plane == "given" or self.systems.geocentric:
            return self
        if not self.is_automatic:
            return self.in_working_crs() if self.plane == "found" else self
        usual = self.in_working_crs() if len(self.points) else self
        found = own_plane(usual.points, usual.systems, usual.settings)
        return usual if found is None else replace(self._in_plane(found), plane="found")

    def with_compared_model(self, model: str) -> Job:
        """It stays in the plane in which the models were compared, even one that was found."""
        plane = "usual" if self.plane == "found" else self.plane
        return replace(self, settings=replace(self.settings, model=model), plane=plane)

    def _in_plane(self, crs: str) -> Job:
        if crs == self.systems.fit_crs:
            return self
        given = self.given_points()
        systems = replace(self.systems, working_crs=None if crs == self.systems.target_crs else crs)
        targets = systems.to_fit_crs(given.target)
        require_projected(given, targets, systems)
        return self._in(systems, targets)

    def with_target_crs(self, crs: str) -> Job:
        """Targets that have no CRS are given it; others are reprojected."""
        if self.systems.geocentric:
            raise CoordfitError(tr("A geocentric fit keeps its CRSs. Bring the points again."))
        targets = self.systems.from_fit_crs(self.points.target)
        targets = convert_in_plan(targets, self.systems.target_crs, crs)
        systems = replace(self.systems, target_crs=crs, working_crs=None)
        job = self._in(systems, targets)
        return replace(job, origin=replace(job.origin, target_crs=crs)).prepared()

    def _in(self, systems: Systems, targets: np.ndarray) -> Job:
        """With the targets in other fit coordinates, which those that were read follow."""
        crss = self.systems.fit_crs, systems.fit_crs
        edits = with_targets(self.origin.edits, lambda places: convert_in_plan(places, *crss))
        points, origin = replace(self.points, target=targets), replace(self.origin, edits=edits)
        return replace(self, points=points, systems=systems, origin=origin)

    def in_one_plane(self) -> Job:
        """For links drawn in degrees: both of their ends in the plane of the fit."""
        own = self.systems.target_crs
        if own is None or own != self.systems.source_crs or not is_geographic(own):
            return self
        projected = self.in_working_crs()
        crs = projected.systems.working_crs
        if crs is None:
            return self
        points = replace(projected.points, source=projected.systems.to_fit_crs(self.points.source))
        note = tr(
            "The links are in degrees, so both ends were projected to {crs}.", crs=crs_title(crs)
        )
        systems = replace(self.systems, source_crs=crs, target_crs=crs)
        return replace(self, points=points, systems=systems, notes=(*self.notes, note))

    def with_named_points(self, check: str, held: str) -> Job:
        """Make check points, and held points, of those whose ids are listed with commas."""
        if not (check or held):
            return self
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
        return self.with_points(replace(points, roles=roles, held=points.held | named(held)))

    def first_guess(self) -> Mapping | None:
        """A similarity, for a look at the source while the points are too few for their model."""
        try:
            return replace(self, settings=Settings(), local="none").fitted().mapping
        except CoordfitError:
            return None

    def fitted(self) -> Result:
        """The global fit alone, which is quick."""
        return Result(self, fit_points(self.points, self.settings))

    def solve(self) -> Result:
        return self.in_own_plane().fitted().completed()


@dataclass(frozen=True)
class Result:
    job: Job
    fit: Fit
    distortion: LocalTransformation | None = None  # also if it is only to be suggested

    def examined(self) -> Result:
        """With the residuals searched for local distortion, which can take seconds."""
        if self.distortion:
            return self
        job, fit = self.job, self.fit
        try:
            if job.bends:
                fit = rejudged_and_chosen(fit) if job.is_automatic else rejudged(fit)
            distortion = with_distortion(fit, job.local == "exact", self._negligible)
        except CoordfitError:
            if job.bends:
                raise
            return self
        return replace(self, fit=fit, distortion=distortion)

    def completed(self) -> Result:
        return self if self.is_complete else self.examined()

    @property
    def is_complete(self) -> bool:
        return not self.job.bends or self.distortion is not None

    @property
    def local(self) -> LocalTransformation | None:
        """The distortion, if it was asked for."""
        return self.distortion if self.job.bends else None

    @property
    def is_bent(self) -> bool:
        """Whether the points are judged against the map as it bends."""
        return bool(self.local and self.local.bend)

    @cached_property
    def point_tests(self) -> PointTests:
        tests = (self.local and self.local.point_tests) or self.fit.point_tests
        is_small = np.linalg.norm(tests.blunder, axis=1) < _FOUND_TO * self._pixel_size
        return replace(tests, harmless=self.job.points.found & is_small)

    @property
    def _negligible(self) -> float:
        return _NEGLIGIBLE * self._pixel_size if self.job.local == "none" else 0.0

    @property
    def _pixel_size(self) -> float:
        """In the target's units; 0 unless the source is in pixels."""
        in_pixels = self.job.systems.source_space == "pixel"
        return float(np.linalg.norm(self.fit.tangent.matrix, -2)) if in_pixels else 0.0

    @property
    def mapping_so_far(self) -> Mapping:
        """Without local distortion while that is still being estimated."""
        fit, job = self.fit, self.job
        centre = fit.points.source.mean(axis=0)
        whole = Mapping(fit.transformation, job.systems, fit.uncertainty, centre, self.local)
        return replace(whole, crop=job.crop)

    @property
    def mapping(self) -> Mapping:
        if not self.is_complete:
            raise CoordfitError(tr("The local distortion is still being estimated. Wait for it."))
        return self.mapping_so_far

    @cached_property
    def residuals(self) -> np.ndarray:
        """The fit's, along east, north and up where it is geocentric. A bend follows any point
        part of the way, so with one they are each point's miss of what the others predict."""
        if self.is_bent:
            return self.point_tests.leave_one_out
        return self.along_local_axes(self.fit.residuals)

    def along_local_axes(self, vectors: np.ndarray) -> np.ndarray:
        """Of one vector per point."""
        if not self.job.systems.geocentric:
            return vectors
        return np.einsum("nij,nj->ni", self.job.systems.axes_at(self.job.points.target), vectors)

    @cached_property
    def comparison(self) -> Comparison:
        return compare_models(self.fit, comparable_models(self.fit))

    @cached_property
    def ruler(self) -> Ruler | None:
        return Ruler.for_fit(self.job.points, self.job.systems)

    @cached_property
    def without_culprits(self) -> Fit | None:
        """The fit to the other points, if a few gross errors account for most of the misfit."""
        return without_culprits(self.fit)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        local = self.local.warnings if self.local else ()
        if self.job.local == "none":  # nobody asked for a distortion, so none is missed
            local = tuple(text for text in local if not isinstance(text, NothingAdded))
        return (*self.fit.warnings, *local, *_crs_warnings(self.job), *self.job.notes)


def _crs_warnings(job: Job) -> list[str]:
    systems, warnings = job.systems, []
    units = {unit_symbol(crs) for crs in (systems.source_crs, systems.fit_crs)}
    if (
        job.settings.model == "rigid"
        and job.settings.scale is None
        and len(units) == 2
        and all(units)
    ):
        warnings.append(
            tr(
                "The two sides have different units, yet a rigid fit holds the scale at 1. Give "
                "the known scale."
            )
        )
    unequal = tr("Only an affine fit can suit: a degree east is shorter than one north.")
    if job.is_automatic and job.plane != "given":
        return warnings  # it chose the plane, and says so itself
    if is_geographic(systems.fit_crs):
        warnings.append(
            tr(
                "The fit was made in degrees. That suits only a source whose meridians and "
                "parallels form an even grid."
            )
        )
    elif systems.working_crs and is_geographic(systems.target_crs):
        warnings.append(
            tr(
                "The target is in degrees, so the fit was made in {crs}. Residuals and parameters "
                "refer to that; transformed layers are in the target's CRS.",
                crs=crs_title(systems.working_crs),
            )
        )
    if is_geographic(systems.source_crs) and not systems.geocentric:
        warnings.append(tr("The source is in degrees, taken as they stand.") + " " + unequal)
    return warnings
