"""Doubts about the model, and about the stated precision."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...core.models import model_title
from ...core.text import tr
from ..measures import Measures
from ..models import shortfall
from .finding import REMARK, Finding, Remedy

_CLEARLY = 0.1  # of the tests' level


def too_simple(measures: Measures) -> Iterator[Finding]:
    fit, result = measures.fit, measures.result
    grade, better = shortfall(result.comparison, fit.model)
    if better is None or result.local:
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
    if sigma0 > 1:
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


def pattern(measures: Measures) -> Iterator[Finding]:
    """What local distortion would gain, or has gained."""
    distortion = measures.result.distortion
    if distortion is None or distortion.bend is None:
        return
    figures = {
        "before": measures.length(measures.leave_one_out_rmse(measures.fit)),
        "after": measures.length(measures.typical(distortion.leave_one_out_rmse or 0)),
    }
    if measures.result.local:
        text = tr("Local distortion brings the leave-one-out RMSE from {before} to {after}.")
        yield Finding(text.format(**figures), REMARK)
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
