"""All models side by side, and the simplest that the data support."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import chain

from .distributions import f_tail
from .errors import CoordfitError
from .models import CURVED_MODELS, SIMPLEST_FIRST
from .points.covariance import FullCovariance
from .result import Fit

# The two orthogonal models are equally free, so neither contains the other.
_FREEDOM = {"rigid": 0, "similarity": 1, "orthogonal": 2, "orthogonal-rows": 2, "affine": 3}
# No polynomial contains the projective model. Its test against them errs on the side of keeping it.
_FREEDOM |= {name: 4 + place for place, name in enumerate(CURVED_MODELS)}
_MOST_POINTS_FOR_CURVED, _MOST_CORRELATED_FOR_CURVED = 20_000, 200


@dataclass(frozen=True)
class NestedTest:
    """The F test of whether the `freer` model fits better than chance would let it."""

    simpler: str
    freer: str
    statistic: float
    p_value: float
    significant: bool


@dataclass(frozen=True)
class Comparison:
    names: tuple[str, ...]  # the simplest first
    fits: dict[str, Fit]
    refusals: dict[str, str]
    tests: tuple[NestedTest, ...]
    recommended: str

    def tests_of(self, simpler: str) -> list[NestedTest]:
        return [test for test in self.tests if test.simpler == simpler]


def compare_models(fit: Fit, names: tuple[str, ...] = SIMPLEST_FIRST) -> Comparison:
    """Fit each model to the points that `fit` used, with its precision and known values."""
    fits, refusals = {}, {}
    for name in names:
        try:
            settings = replace(fit.settings, model=name)
            fits[name] = fit if name == fit.model else Fit.of(fit.points, settings, fit.used)
        except CoordfitError as refusal:
            refusals[name] = str(refusal)
    tests = {
        name: _nested_tests(each, _rivals(each, fits), curved=False) for name, each in fits.items()
    }
    # Only a model that would otherwise be recommended need face the curved ones.
    for name, each in fits.items():
        if not any(test.significant for test in tests[name]):
            tests[name] += _nested_tests(each, _rivals(each, fits), curved=True)
        if not any(test.significant for test in tests[name]):
            break
    return Comparison(names, fits, refusals, tuple(chain(*tests.values())), name)


def comparable_models(fit: Fit) -> tuple[str, ...]:
    """The curved ones too, in 2D, unless they would keep the user waiting."""
    quick = fit.used.sum() <= _MOST_POINTS_FOR_CURVED and not _is_large_and_correlated(fit)
    with_curved = fit.is_curved or (fit.points.dimension == 2 and quick)
    return SIMPLEST_FIRST + CURVED_MODELS if with_curved else SIMPLEST_FIRST


def f_test(simpler: Fit, freer: Fit) -> tuple[float, float]:
    """The statistic and its p-value. `freer` has less redundancy, but some."""
    extra = simpler.redundancy - freer.redundancy
    gain = max(simpler.objective - freer.objective - simpler.adjustment.rounding, 0.0)
    variance = max(freer.objective, freer.adjustment.rounding, 1e-200) / freer.redundancy
    statistic = gain / extra / variance
    return statistic, float(f_tail(statistic, extra, freer.redundancy))


def _is_large_and_correlated(fit: Fit) -> bool:
    correlated = isinstance(fit.adjustment.observations.covariance, FullCovariance)
    return correlated and len(fit.points) > _MOST_CORRELATED_FOR_CURVED


def _rivals(simpler: Fit, fits: dict[str, Fit]) -> list[Fit]:
    return [
        freer
        for name, freer in fits.items()
        if _FREEDOM[name] > _FREEDOM[simpler.model]
        and 0 < freer.redundancy < simpler.redundancy
        and not freer.folds_among_the_points
    ]


def _nested_tests(simpler: Fit, rivals: list[Fit], curved: bool) -> list[NestedTest]:
    """Against the `curved` rivals, or against the others."""
    tested = [freer for freer in rivals if freer.is_curved == curved]
    tests = []
    for freer in tested:
        statistic, p_value = f_test(simpler, freer)
        # Each rival so far is one more chance of a false alarm (Bonferroni).
        significant = p_value < simpler.settings.alpha / len(rivals if curved else tested)
        tests.append(NestedTest(simpler.model, freer.model, statistic, p_value, significant))
    return tests
