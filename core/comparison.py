"""All models side by side, and the simplest that the data support."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .distributions import f_tail
from .errors import CoordfitError
from .models import SIMPLEST_FIRST
from .result import Fit

# The two orthogonal models are equally free, so neither contains the other.
_FREEDOM = {"rigid": 0, "similarity": 1, "orthogonal": 2, "orthogonal-rows": 2, "affine": 3}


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
    fits: dict[str, Fit]  # the simplest first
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
    tests = tuple(test for simpler in fits.values() for test in _nested_tests(simpler, fits))
    beaten = {test.simpler for test in tests if test.significant}
    return Comparison(fits, refusals, tests, next(name for name in fits if name not in beaten))


def _nested_tests(simpler: Fit, fits: dict[str, Fit]) -> list[NestedTest]:
    rivals = [
        freer
        for name, freer in fits.items()
        if _FREEDOM[name] > _FREEDOM[simpler.model] and 0 < freer.redundancy < simpler.redundancy
    ]
    tests = []
    for freer in rivals:
        extra = simpler.redundancy - freer.redundancy
        gain = max(simpler.objective - freer.objective - simpler.adjustment.rounding, 0.0)
        variance = max(freer.objective, freer.adjustment.rounding, 1e-200) / freer.redundancy
        statistic = gain / extra / variance
        p_value = float(f_tail(statistic, extra, freer.redundancy))
        # Each rival is one more chance of a false alarm (Bonferroni).
        significant = p_value < simpler.settings.alpha / len(rivals)
        tests.append(NestedTest(simpler.model, freer.model, statistic, p_value, significant))
    return tests
