"""The points that did not simply go into the fit as they were read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.text import tr
from ..job.job import Job, Result


class Treatment(NamedTuple):
    title: str
    points: np.ndarray  # (n,) booleans
    mark: str = ""  # for the point list, unless a point's status says it


def treatments(result: Result) -> list[Treatment]:
    """Those that any point had."""
    fit, points, edits = result.fit, result.job.points, result.job.origin.edits

    def among(rows: list[int | None]) -> np.ndarray:
        return np.isin(np.arange(len(points)), [row for row in rows if row is not None])

    def changed(*aspects: str) -> np.ndarray:
        return among([edit.row for edit in edits if edit.as_read and {*aspects} & {*edit.changed}])

    added = among([edit.row for edit in edits if edit.as_read is None]) & ~points.found
    every = [
        Treatment(tr("Left out by the operator"), points.roles == "off"),
        Treatment(tr("Rejected by the tests"), fit.rejected),
        Treatment(tr("Kept from rejection"), points.trusted & fit.used, tr("kept")),
        Treatment(tr("Held exactly"), fit.held),
        Treatment(tr("Check points"), points.roles == "check"),
        Treatment(tr("Typed over or moved"), changed("source", "target"), tr("moved")),
        Treatment(tr("Precision typed over"), changed("precision"), tr("reweighted")),
        Treatment(tr("Renamed"), changed("id"), tr("renamed")),
        Treatment(tr("Added by the operator"), added, tr("added")),
        Treatment(tr("Found automatically"), points.found, tr("found")),
    ]
    return [each for each in every if each.points.any()]


def deleted_ids(job: Job) -> list[str]:
    return [edit.as_read.id for edit in job.origin.edits if edit.row is None and edit.as_read]
