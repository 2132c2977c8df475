"""The named fits of a project. Each change gives new ones, and leaves the old for undoing."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import count

from ..core.errors import CoordfitError
from ..core.points.editing import no_points
from ..core.text import tr
from .job import Job
from .systems import Systems


@dataclass(frozen=True, eq=False)
class NamedFit:
    name: str = ""  # none until it has a source
    job: Job = field(default_factory=lambda: Job(no_points()))  # it may have no points yet

    @property
    def title(self) -> str:
        return self.name or tr("New fit")


@dataclass(frozen=True)
class Fits:
    """There is always one to work on, though it may be blank."""

    all: tuple[NamedFit, ...] = field(default_factory=lambda: (NamedFit(),))
    index: int = 0

    @property
    def current(self) -> NamedFit:
        return self.all[self.index]

    def at(self, index: int) -> Fits:
        return replace(self, index=index)

    def with_job(self, job: Job) -> Fits:
        name = self.current.name or self._free(proposed_name(job))
        return self._with_current(NamedFit(name, job))

    def with_new(self, job: Job, name: str = "") -> Fits:
        """It takes the place of a fit that was only waiting for it, and else of none."""
        waiting = [place for place, fit in enumerate(self.all) if _waits_for(fit.job, job)]
        if not waiting and _is_blank(self.current.job):
            waiting = [self.index]
        if not waiting:
            return self.with_appended(NamedFit(name or proposed_name(job), job))
        fits = self.at(self.index if self.index in waiting else waiting[0])
        job = replace(job, crop=fits.current.job.crop or job.crop)
        name = fits.current.name or self._free(name or proposed_name(job))
        return fits._with_current(NamedFit(name, job))

    def with_appended(self, fit: NamedFit) -> Fits:
        return Fits((*self.all, replace(fit, name=self._free(fit.name))), len(self.all))

    def with_blank(self) -> Fits:
        """The next sheet is likely to want the same settings."""
        job = self.current.job
        systems = Systems(target_crs=job.systems.target_crs)
        blank = Job(no_points(), systems, settings=job.settings, local=job.local)
        return self.with_appended(NamedFit("", blank))

    def with_copy(self) -> Fits:
        copy = NamedFit(self._free(tr("{name} copy", name=self.current.title)), self.current.job)
        place = self.index + 1
        return Fits((*self.all[:place], copy, *self.all[place:]), place)

    def renamed(self, name: str) -> Fits:
        name = " ".join(name.split())
        if not name or name.casefold() in self._names() - {self.current.name.casefold()}:
            raise CoordfitError(tr("Give the fit a name that no other fit has."))
        return self._with_current(replace(self.current, name=name))

    def without_current(self) -> Fits:
        rest = (*self.all[: self.index], *self.all[self.index + 1 :])
        return Fits(rest, min(self.index, len(rest) - 1)) if rest else Fits()

    def _with_current(self, fit: NamedFit) -> Fits:
        return replace(self, all=(*self.all[: self.index], fit, *self.all[self.index + 1 :]))

    def _names(self) -> set[str]:
        """Outputs are named after fits, and file systems may not tell cases apart."""
        return {fit.name.casefold() for fit in self.all}

    def _free(self, name: str) -> str:
        names = (f"{name} ({number})" if number > 1 else name for number in count(1))
        return name and next(each for each in names if each.casefold() not in self._names())


def proposed_name(job: Job) -> str:
    """After its source; empty if it has none."""
    dataset = job.origin.scan or job.origin.source.dataset
    if dataset is None:
        return job.systems.source_name or (tr("Fit") if len(job.points) else "")
    return dataset.path.stem if dataset.path and dataset.path.name == dataset.name else dataset.name


def _waits_for(earlier: Job, job: Job) -> bool:
    scan = earlier.origin.scan
    return not len(earlier.points) and scan is not None and scan.is_same(job.origin.scan)


def _is_blank(job: Job) -> bool:
    return not (len(job.points) or job.origin.scan or job.origin.datasets)
