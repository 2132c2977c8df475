"""The smooth distortion that a fit's leftovers show, if it is worth adding."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..result import Fit
from ..text import tr
from .averaging import average
from .bend import MeanBend
from .hypotheses import LeftOut
from .judging import tests_against
from .leftovers import Leftovers
from .transformation import LocalTransformation

# A distortion's mean square, as a share of a prediction's squared error, must pass the first.
# Unless a signal is likely, it must also pass so many points' share, which noise seldom does.
_LEAST_SHARE, _BEYOND_CHANCE = 0.01, 3.0
_LIKELY = 0.7  # the chance of a signal


class NothingAdded(str):
    """The warning that says why a transformation has no smooth distortion."""


def smooth_part(leftovers: Leftovers, negligible: float = 0.0) -> LocalTransformation:
    result = leftovers.fit
    if not leftovers.is_spread or result.leave_one_out_rmse is None:
        reason = tr(
            "The points are too few, or too nearly on one line, to show a pattern, so no smooth "
            "distortion was added."
        )
        return _unbent(result, reason)
    reason = tr("The residuals show no pattern, so no smooth distortion was added.")
    if result.adjustment.is_perfect:
        return _unbent(result, reason)
    sheet = leftovers.sheet
    mean = average(sheet, leftovers.gaps)
    bend = MeanBend(sheet.sites, mean.plane, mean.noise_variance, sheet.axes, mean.terms)
    misses = mean.left_out.misses[~result.held[leftovers.rows]]
    error = float(np.sqrt((misses**2).sum(axis=1).mean()))
    size, chance = _size(bend, result), _BEYOND_CHANCE / len(leftovers.rows)
    if mean.chance_of_signal < _LIKELY and size**2 < chance * error**2:
        return _unbent(result, reason)
    if size**2 <= max(_LEAST_SHARE * error**2, negligible**2):
        return _unbent(result, tr("The distortion is too small to matter, so it was not added."))
    of_used = LeftOut(*(column[leftovers.site_of_used] for column in mean.left_out))
    tests = tests_against(result, bend, of_used, leftovers.noise)
    local = LocalTransformation(result.transformation, bend, None, error, point_tests=tests)
    return replace(local, chance_of_signal=mean.chance_of_signal)


def _unbent(result: Fit, reason: str) -> LocalTransformation:
    return LocalTransformation(
        result.transformation,
        leave_one_out_rmse=result.leave_one_out_rmse,
        warnings=(NothingAdded(reason),),
        point_tests=result.point_tests,
    )


def _size(bend: MeanBend, result: Fit) -> float:
    """The root mean square of its shifts at the sites."""
    shifts = bend(bend.sites.positions)
    if result.settings.model_in(2).unknowns >= 6:  # to take back a needless shear is no distortion
        design = bend.sites.plane(bend.sites.positions)
        shifts -= design @ np.linalg.lstsq(design, shifts, rcond=None)[0]
    return float(np.sqrt((shifts**2).sum(axis=1).mean()))
