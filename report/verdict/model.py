"""Doubts about the model, and about the stated precision."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...core.text import tr
from ..measures import Measures
from .finding import REMARK, Finding, Remedy


def stated_precision(measures: Measures) -> Iterator[Finding]:
    test, sigma0 = measures.fit.global_test, measures.fit.sigma0
    if test is None or sigma0 is None or test.passed:
        return
    if sigma0 < 1:
        yield Finding(tr("The points agree better than their stated precision suggests."), REMARK)
        return
    text = tr(
        "The points disagree {factor} times as much as their stated precision allows.",
        factor=measures.style.significant(sigma0, 2),
    )
    yield Finding(text)


def pattern(measures: Measures) -> Iterator[Finding]:
    """What local distortion would gain, or has gained."""
    distortion = measures.result.distortion
    if distortion is None or distortion.bend is None:
        return
    figures = {
        "before": measures.length(measures.fit.leave_one_out_rmse),
        "after": measures.length(distortion.leave_one_out_rmse),
    }
    if measures.result.local:
        text = tr("Local distortion brings the leave-one-out RMSE from {before} to {after}.")
        yield Finding(text.format(**figures), REMARK)
        return
    text = tr(
        "The residuals show a pattern: local distortion would bring the leave-one-out RMSE "
        "from {before} to {after}."
    )
    remedy = Remedy(tr("Model it"), lambda job: replace(job, local="smooth"))
    yield Finding(text.format(**figures), remedy=remedy)
