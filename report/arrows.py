"""Residuals as arrows: how much to exaggerate them, for the map and the report alike."""

from __future__ import annotations

import math

import numpy as np

from ..job.job import Job, Result


def round_down(value: float) -> float:
    """To 1, 2, 3 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 3, 5) if step * power <= value * (1 + 1e-9))


def in_plan(job: Job, places: np.ndarray | None = None) -> np.ndarray:
    """The targets, or other places, as seen from above the targets' centre."""
    centre = job.points.target.mean(axis=0, keepdims=True)
    offsets = (job.points.target if places is None else places) - centre
    return offsets @ job.systems.axes_at(centre)[0, :2].T


def extent(job: Job) -> float:
    return float(np.ptp(in_plan(job), axis=0).max())


def automatic_exaggeration(result: Result) -> float:
    """Typical arrows about half the points' spacing long; the longest within a third of the map."""
    lengths = np.linalg.norm(result.residuals[result.fit.used], axis=1)
    size = extent(result.job)
    if lengths.max() <= 1e-10 * size or not size:
        return 1.0
    spacing = max(size / math.sqrt(len(lengths)), size / 20)
    wanted = min(0.5 * spacing / lengths.mean(), size / 3 / lengths.max())
    return round_down(max(wanted, 1.0))


def grid_exaggeration(result: Result, of_arrows: float) -> float:
    """The arrows show the misses of a bent map. Its bend, drawn as large, would be a tangle."""
    used = result.fit.used
    misses, bend = (np.linalg.norm(each[used]) for each in (result.residuals, result.fit.residuals))
    if misses >= bend or of_arrows <= 1:
        return of_arrows
    return round_down(max(of_arrows * float(misses / bend), 1.0))
