"""The fits of a project as texts, and the way from what each release stored."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.fits import Fits, NamedFit, proposed_name
from ...job.origin import Dataset
from .fit import job_from_text, job_to_text
from .origin import relocated


@dataclass(frozen=True)
class Entries:
    """Release 0.1 knows the first two. They stay filled, so that it still opens the current fit."""

    job: str = ""
    source_layer: str = ""  # its id
    fits: tuple[str, ...] = ()
    current: int = 0
    folder: str = ""  # of the project, when it was saved
    picking: bool = False  # the source's panel was open


@dataclass(frozen=True)
class Restored:
    fits: Fits
    unreadable: tuple[str, ...]  # texts, to be stored again as they are
    refusal: str = ""  # of the first of them
    bends_anew: bool = False  # release 0.1 estimated its local distortion in another way


def named_fit_text(fit: NamedFit) -> str:
    return job_to_text(fit.job, fit.name)


def restored(entries: Entries, folder: Path | None) -> Restored:
    """`folder` is where the project is now."""
    texts, current = [text.strip() for text in entries.fits], entries.current
    # Release 0.1 stored it, or has changed it since.
    is_apart = bool(entries.job) and entries.job.strip() not in texts
    if is_apart:
        texts, current = [*texts, entries.job.strip()], len(texts)
    fits, unreadable, refusals, index = Fits(()), [], [], 0
    for place, text in enumerate(texts):
        try:
            fit = _named_fit(text, entries, folder)
        except CoordfitError as refusal:
            unreadable.append(text)
            refusals.append(str(refusal))
            continue
        if place == current:
            index = len(fits.all)
            fit = _with_source_layer(fit, entries.source_layer) if is_apart else fit
        fits = fits.with_appended(fit)
    fits = fits.at(index) if fits.all else Fits()
    bends_anew = is_apart and not refusals and fits.current.job.local != "none"
    return Restored(fits, tuple(unreadable), next(iter(refusals), ""), bends_anew)


def _named_fit(text: str, entries: Entries, folder: Path | None) -> NamedFit:
    job = job_from_text(text, tr("The project's Coordfit entry"))
    if entries.folder and folder:
        job = replace(job, origin=relocated(job.origin, Path(entries.folder), folder))
    return NamedFit(str(json.loads(text).get("name") or proposed_name(job)), job)


def _with_source_layer(fit: NamedFit, layer_id: str) -> NamedFit:
    if not layer_id:
        return fit
    scan = Dataset(fit.job.systems.source_name, layer_id=layer_id)
    return replace(fit, job=replace(fit.job, origin=replace(fit.job.origin, scan=scan)))
