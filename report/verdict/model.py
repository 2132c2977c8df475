"""Doubts about the model, and about the stated precision."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...core.local.leftovers import Leftovers
from ...core.models import model_title
from ...core.text import tr
from ..automatic import choice, reasons
from ..measures import Measures
from ..models import shortfall
from .finding import REMARK, Finding, Remedy

_CLEARLY = 0.1  # of the tests' level
_SURELY_BENT = 0.95  # with a lesser chance, a distortion is worth adding but no doubt
_SCATTERED = 2.0  # times the stated precision: few points part noise from distortion only roughly


def automatic(measures: Measures) -> Iterator[Finding]:
    if measures.result.job.is_automatic:
        yield Finding(choice(measures), REMARK, advice=reasons(measures))


def too_simple(measures: Measures) -> Iterator[Finding]:
    fit, result = measures.fit, measures.result
    grade, better = shortfall(result.comparison, fit.model)
    if better is None or result.job.bends:
        return
    words = {
        "model": model_title(fit.model),
        "better": model_title(better.model),
        "before": measures.length(measures.rmse(fit)),
        "after": measures.length(measures.rmse(better)),
    }
    remedy = Remedy.setting(tr("Switch"), model=better.model)
    if grade == "borderline":
        text = tr("{better} fits a little better, RMSE {after}, but that may be chance.", **words)
        yield Finding(text, REMARK)
        return
    advice = tr(
        "The points are stretched in a way that it cannot follow. Switch to {better}, which brings "
        "the RMSE from {before} to {after}.",
        **words,
    )
    yield Finding(tr("The model {model} is too simple.", **words), remedy=remedy, advice=advice)


def stated_precision(measures: Measures) -> Iterator[Finding]:
    fit, style = measures.fit, measures.style
    test, sigma0 = fit.global_test, fit.sigma0
    if test is None or sigma0 is None or test.passed:
        return
    if measures.result.is_bent and sigma0 > 1:
        yield from _scatter_about_the_bend(measures)
    elif sigma0 > 1:
        text = tr(
            "The global test fails: the points disagree {factor} times as much as their stated "
            "precision allows.",
            factor=style.significant(sigma0, 2),
        )
        advice = tr("Check the standard deviations and their unit, then the points and the model.")
        yield Finding(text, advice=advice)
    elif test.p_value < _CLEARLY * fit.settings.alpha:
        text = tr(
            "The global test fails: the points agree far better than their stated precision "
            "suggests (Sigma0 {sigma0}).",
            sigma0=style.significant(sigma0, 2, 4),
        )
        advice = tr(
            "The standard deviations are too cautious or in another unit, or one side was "
            "computed from the other. Check them."
        )
        yield Finding(text, advice=advice)


def _scatter_about_the_bend(measures: Measures) -> Iterator[Finding]:
    """The global test fails on any bent map, and so says nothing of the points."""
    local = measures.result.local
    variance = local.bend.noise_variance if local and local.bend else 0.0
    factor = (variance / Leftovers(measures.fit).stated_variance) ** 0.5
    if factor > _SCATTERED:
        text = tr(
            "Even with local distortion, the points scatter {factor} times as much as their "
            "stated precision allows.",
            factor=measures.style.significant(factor, 2),
        )
        yield Finding(
            text, advice=tr("Check the standard deviations and their unit, then the points.")
        )


def pattern(measures: Measures) -> Iterator[Finding]:
    """What local distortion would gain, or has gained."""
    distortion = measures.result.distortion
    if distortion is None or distortion.bend is None:
        return
    figures = {
        "before": measures.length(measures.leave_one_out_rmse(measures.fit)),
        "after": measures.length(measures.local_rmse(distortion)),
    }
    if measures.result.local:
        text = tr("Local distortion takes the leave-one-out RMSE from {before} to {after}.")
        advice = tr("Each point is judged by its miss of what the others predict.")
        yield Finding(text.format(**figures), REMARK, advice=advice)
        return
    gains = (distortion.leave_one_out_rmse or 0) < (measures.fit.leave_one_out_rmse or 0)
    if distortion.chance_of_signal < _SURELY_BENT or not gains:
        return
    text = tr(
        "The residuals show a pattern: local distortion would bring the leave-one-out RMSE "
        "from {before} to {after}."
    )
    yield Finding(
        text.format(**figures),
        remedy=Remedy(tr("Model it"), lambda job: replace(job, local="smooth")),
        advice=tr("The source is bent, as old maps and surveys are. Add local distortion."),
    )
