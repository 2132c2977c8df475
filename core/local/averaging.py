"""The mean over covariance functions, each weighted by how well it explains the gaps.

Few points cannot tell which function is right, and to choose one, or none, costs accuracy.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..distributions import scipy_module
from .hypotheses import Hypotheses, LeftOut, evidence_for, hypotheses
from .sheet import Gaps, Sheet
from .signal import Signal
from .table import finest_step

# Each function, and whether it is a product along the sheet's axes.
_KINDS = (("exponential", True), ("matern-3/2", True), ("gaussian", True), ("exponential", False))
_RANGES = 5.6 / 2 ** np.arange(8)  # in the sites' RMS radii
_USUAL_RANGE = 1.4  # shorter ones are less likely, in proportion
_ROUNDED_TIP = 0.3  # of the spacing
_STRENGTHS = 10 ** np.arange(-1, 7.1, 0.5)
_USUAL_STRENGTH = 3.0  # weaker ones are less likely, in proportion
_NO_SIGNAL = 0.2  # its chance before the points are seen
_TEMPER = 0.8  # no function is quite right, so the likelihood is trusted a little less
_NEGLIGIBLE = 1e-4  # of the weight

# Many points leave little doubt. A sample of them then picks a few hypotheses for all.
_MANY = 120
_SAMPLE, _CLOSE_PAIRS = 250, 100
_SHORTLIST, _SHORTLIST_POINTS = 4, 5000  # it shrinks as the points near the latter
_SEED = 2020


@dataclass(frozen=True, eq=False)
class Term:
    """One correlation function's part in the mean."""

    signal: Signal
    variance: float  # in target units squared
    weights: np.ndarray  # (n, 2): of the correlation with each site


@dataclass(frozen=True, eq=False)
class Average:
    terms: tuple[Term, ...]
    plane: np.ndarray  # (3, 2)
    noise_variance: float  # of a typical point, per axis
    left_out: LeftOut  # its arrays start with (n,)
    chance_of_signal: float


class _Candidate(NamedTuple):
    signal: Signal
    strengths: np.ndarray  # (s,)
    priors: np.ndarray  # (s,)


def average(sheet: Sheet, gaps: Gaps) -> Average:
    candidates = _candidates(sheet)
    if len(gaps) > _MANY:
        candidates = _shortlist(candidates, gaps.select(_sample(sheet)), len(gaps))
    solved = [hypotheses(gaps, each.signal, each.strengths) for each in candidates]
    priors = np.concatenate([each.priors for each in candidates])
    chances = _posterior(priors, np.concatenate([each.evidence for each in solved]))
    starts = np.cumsum([len(each.strengths) for each in solved])[:-1]
    terms = (
        _term(each, share)
        for each, share in zip(solved, np.split(chances, starts))
        if each.strengths.any() and share.sum() > _NEGLIGIBLE
    )
    return Average(
        tuple(terms),
        np.tensordot(chances, np.concatenate([each.planes for each in solved]), 2),
        float((chances * np.concatenate([each.noise_variances for each in solved])).sum()),
        _left_out(priors, solved),
        float(chances[np.concatenate([each.strengths for each in solved]) > 0].sum()),
    )


def evidence(sheet: Sheet, gaps: Gaps) -> float:
    """The log-likelihood of the gaps, whatever their distortion; roughly, to compare planes."""
    candidates = [
        each
        for each in _candidates(sheet)
        if each.signal.function == "matern-3/2" or not each.strengths.any()
    ]
    logs = [
        evidence_for(gaps, each.signal, each.strengths) + np.log(each.priors)[:, None]
        for each in candidates
    ]
    return float(scipy_module("special").logsumexp(np.concatenate(logs)))


def _candidates(sheet: Sheet) -> list[_Candidate]:
    radius = float(np.sqrt(sheet.places.var(axis=0).sum()))
    spacing = max(sheet.sites.spacing / sheet.sites.radius, 2 * finest_step(sheet))
    rounding = max(_ROUNDED_TIP * sheet.sites.spacing / sheet.sites.radius, finest_step(sheet))
    ranges = _RANGES[min(1.5 * spacing / radius, _USUAL_RANGE) <= _RANGES]
    priors = np.outer(np.minimum(ranges, _USUAL_RANGE), np.minimum(_STRENGTHS, _USUAL_STRENGTH))
    priors *= (1 - _NO_SIGNAL) / priors.sum() / len(_KINDS)
    candidates = [_Candidate(Signal("gaussian", 1.0), np.zeros(1), np.array([_NO_SIGNAL]))]
    for function, along_axes in _KINDS:
        tip = rounding if function == "exponential" else 0.0
        candidates += [
            _Candidate(Signal(function, reach * radius, tip, along_axes), _STRENGTHS, prior)
            for reach, prior in zip(ranges.tolist(), priors)
        ]
    return candidates


def _shortlist(candidates: list[_Candidate], sample: Gaps, count: int) -> list[_Candidate]:
    """The best few functions, each at its best strength."""
    logs = np.concatenate(
        [evidence_for(sample, each.signal, each.strengths) for each in candidates]
    )
    chances = _posterior(np.concatenate([each.priors for each in candidates]), logs).sum(axis=1)
    shares = np.split(chances, np.cumsum([len(each.strengths) for each in candidates])[:-1])
    ranked = sorted(zip(shares, candidates), key=lambda pair: -pair[0].sum())
    return [
        _Candidate(each.signal, each.strengths[[share.argmax()]], each.priors[[share.argmax()]])
        for share, each in ranked[: min(_SHORTLIST, _SHORTLIST_POINTS // count) or 1]
    ]


def _sample(sheet: Sheet) -> np.ndarray:
    """Points from all over for the long waves, and some of their neighbours for the short ones."""
    count = len(sheet.places)
    if count <= _SAMPLE + _CLOSE_PAIRS:
        return np.arange(count)
    spread = np.random.default_rng(_SEED).permutation(count)[:_SAMPLE]
    return np.union1d(spread, sheet.sites.neighbours[spread[:_CLOSE_PAIRS], 0])


def _posterior(priors: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """From (h,) priors and (h, c, …) log-likelihoods; it sums to 1 over the first two axes."""
    chances = (priors * np.exp(_TEMPER * (logs - logs.max(axis=(0, 1)))).T).T
    return chances / chances.sum(axis=(0, 1))


def _term(solved: Hypotheses, chances: np.ndarray) -> Term:
    variance = float(solved.strengths @ (chances * solved.noise_variances).sum(axis=1))
    return Term(solved.signal, variance, np.tensordot(chances, solved.weights, 2))


def _left_out(priors: np.ndarray, solved: list[Hypotheses]) -> LeftOut:
    """The hypotheses are weighed anew without each site, so that it has no say in its own test."""
    every = LeftOut(*map(np.concatenate, zip(*(each.left_out for each in solved))))
    chances = _posterior(priors, every.evidence)
    return LeftOut(*(np.einsum("hcn,hcn...->n...", chances, column) for column in every))
