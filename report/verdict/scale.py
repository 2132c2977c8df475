"""Doubts about the scale and other values that were held: units, and planes that are not true."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.comparison import f_test
from ...core.errors import CoordfitError
from ...core.quality.likeness import radius
from ...core.result import Fit
from ...core.text import tr
from ...job.crs.properties import crs_title, is_geographic, unit_size
from ...job.ruler import TRUE_TO_SCALE, plane_scales
from ...job.working_plane import true_plane
from ..measures import Measures
from .finding import DOUBT, REMARK, Finding, Remedy

_SAME_UNIT = 0.003  # a projection and a shrunk sheet change a scale by as much
_CLEARLY = 0.1  # of the tests' level
_FOOT, _SURVEY_FOOT = 0.3048, 1200 / 3937


class _Units(NamedTuple):
    scale: float
    words: str


def untrue_plane(measures: Measures) -> Iterator[Finding]:
    """A scale that holds on the ground does not hold in such a plane."""
    fit, systems = measures.fit, measures.result.job.systems
    held = _held_scale(fit)
    if held is None or systems.geocentric:
        return
    source = _plane_scale(fit.points.source[fit.used], systems.source_crs)
    target = float(np.median(measures.ruler.scales)) if measures.ruler else 1.0
    if abs(target / source - 1) <= TRUE_TO_SCALE:
        return
    in_target = abs(target - 1) > abs(source - 1)
    text = tr(
        "The scale is held at {held}, but {crs} has the scale {scale} at the points.",
        held=measures.style.exact(held),
        crs=crs_title(systems.fit_crs if in_target else systems.source_crs),
        scale=measures.style.significant(target if in_target else source, 4),
    )
    if abs(_free_scale(fit) / held - 1) < _SAME_UNIT:
        yield Finding(text, REMARK, advice=tr("The points agree with that."))
    elif in_target and not is_geographic(systems.source_crs):
        plane = true_plane(fit.points.target[fit.used], str(systems.fit_crs))
        remedy = Remedy(tr("Fit there"), lambda job: job.in_working_crs(plane))
        advice = tr("So lengths on the ground come out wrong. Fit in {crs}.", crs=crs_title(plane))
        yield Finding(text, remedy=remedy, explains_misfit=True, advice=advice)
    else:
        advice = tr("So lengths on the ground come out wrong. Leave the scale free.")
        yield Finding(text, remedy=_freeing_scale(fit), explains_misfit=True, advice=advice)


def held_scale(measures: Measures) -> Iterator[Finding]:
    fit, style = measures.fit, measures.style
    held, free = _held_scale(fit), _free_scale(fit)
    if held is None or (abs(free / held - 1) < TRUE_TO_SCALE and fit.settings.scale is None):
        return  # a rigid fit that is a little off is a model that is too simple
    units = _units_of(free, measures) if abs(free / held - 1) > TRUE_TO_SCALE else None
    if not (units or _is_better(fit, **_scale_freed(fit))):
        return
    digits = 4 if abs(free / held - 1) > TRUE_TO_SCALE else 8
    text = tr(
        "The scale is held at {held}, but the points have the scale {free}.",
        held=style.exact(held),
        free=style.significant(units.scale if units else free, digits),
    )
    if units:
        scale = style.exact(round(units.scale, 10))
        advice = tr("That turns {units}. Give {scale} as the known scale.")
        advice = advice.format(units=units.words, scale=scale)
        remedy = Remedy.setting(tr("Use that scale"), scale=units.scale)
    else:
        advice, remedy = tr("Check the units, or leave the scale free."), _freeing_scale(fit)
    yield Finding(text, remedy=remedy, explains_misfit=True, advice=advice)


def held_rotation(measures: Measures) -> Iterator[Finding]:
    fit = measures.fit
    is_held = fit.settings.model_in(fit.points.dimension).rotation != "free"
    if is_held and _is_better(fit, rotation="free"):
        yield Finding(
            tr("The rotation is held, but the points are turned against each other."),
            remedy=Remedy.setting(tr("Free it"), rotation="free"),
            explains_misfit=True,
            advice=tr("The two sides' axes are not parallel. Leave the rotation free."),
        )


def betrayed_unit(measures: Measures) -> Iterator[Finding]:
    """A free scale that is a ratio of units, other than the one that the CRSs state."""
    fit, systems = measures.fit, measures.result.job.systems
    if _held_scale(fit) is not None or systems.source_space == "pixel" or measures.ruler:
        return
    stated, free = _stated_scale(measures), _free_scale(fit)
    units = _units_of(free, measures)
    if units is None or units.scale == 1 or abs(free / (stated or np.inf) - 1) < TRUE_TO_SCALE:
        return
    text = tr(
        "The scale, {scale}, turns {units}.",
        scale=measures.style.significant(free, 4),
        units=units.words,
    )
    advice = tr("The two CRSs state other units, so one of them is probably wrong. Check them.")
    yield Finding(text, DOUBT if stated else REMARK, advice=advice if stated else "")


def _held_scale(fit: Fit) -> float | None:
    return fit.settings.model_in(fit.points.dimension).scale


def _free_scale(fit: Fit) -> float:
    return radius(fit.points.target[fit.used]) / (radius(fit.points.source[fit.used]) or np.inf)


def _stated_scale(measures: Measures) -> float | None:
    """The ratio of the CRSs' units of length."""
    systems = measures.result.job.systems
    source, target = systems.source_crs, systems.fit_crs
    if source is None or target is None or is_geographic(source) or is_geographic(target):
        return None
    return unit_size(source) / unit_size(target)


def _plane_scale(positions: np.ndarray, crs: str | None) -> float:
    """1 where it is unknown, or near enough."""
    scales = plane_scales(positions, crs)
    scale = float(np.median(scales)) if len(scales) else 1.0
    return scale if abs(scale - 1) > TRUE_TO_SCALE else 1.0


def _units_of(scale: float, measures: Measures) -> _Units | None:
    """The change of units that `scale` amounts to."""
    metres, feet, survey_feet = tr("metres"), tr("feet"), tr("US survey feet")
    changes = [
        (_FOOT, feet, metres),
        (0.9144, tr("yards"), metres),
        (0.0254, tr("inches"), metres),
        (0.01, tr("centimetres"), metres),
        (0.001, tr("millimetres"), metres),
        (0.201168, tr("links"), metres),
        (1 / 12, tr("inches"), feet),
        (3.0, tr("yards"), feet),
    ]
    # Only a CRS can tell the two feet apart, which differ by 2 ppm.
    if np.isclose([_SURVEY_FOOT, 1 / _SURVEY_FOOT], _stated_scale(measures) or 0, 1e-9).any():
        changes[0] = (_SURVEY_FOOT, survey_feet, metres)
    changes += [(1 / ratio, other, one) for ratio, one, other in changes]
    changes.append((1000.0, tr("kilometres"), metres))
    names = {"m": [metres], "ft": [feet], "ftUS": [feet, survey_feet]}.get(measures.target_unit)
    for ratio, one, other in changes:
        if abs(scale / ratio - 1) < _SAME_UNIT and (names is None or other in names):
            return _Units(ratio, tr("{one} into {other}", one=one, other=other))
    return None


def _scale_freed(fit: Fit) -> dict[str, Any]:
    return {"scale": None, "model": "similarity" if fit.model == "rigid" else fit.model}


def _freeing_scale(fit: Fit) -> Remedy:
    return Remedy.setting(tr("Free the scale"), **_scale_freed(fit))


def _is_better(fit: Fit, **freed: Any) -> bool:
    """Whether the fit is clearly better with these settings (F test)."""
    try:
        freer = Fit.of(fit.points, replace(fit.settings, **freed), fit.used)
    except CoordfitError:
        return False
    if fit.adjustment.is_perfect or freer.redundancy >= fit.redundancy:
        return False
    if not freer.redundancy:
        return fit.rmse > TRUE_TO_SCALE * radius(fit.points.target[fit.used])
    return f_test(fit, freer)[1] < _CLEARLY * fit.settings.alpha
