"""The comparison of the models as tables, and its conclusion as a sentence."""

from __future__ import annotations

from collections.abc import Callable

from ..core.comparison import Comparison
from ..core.models import model_title
from ..core.result import Fit
from ..core.text import tr
from .measures import Measures
from .style import Column

_CLEARLY = 0.1  # of the tests' level
_FAR_BETTER = 0.5  # of Sigma0


def shortfall(comparison: Comparison, name: str) -> tuple[str, Fit | None]:
    """The grade, "too simple", "borderline" or "", and the model to take in its place.

    A good fit is borderline about as often as the tests' level says, so that takes no tick away.
    """
    lost = [test for test in comparison.tests_of(name) if test.significant]
    if not lost:
        return "", None
    own, names = comparison.fits[name], list(comparison.fits)
    strongest = min(lost, key=lambda test: test.p_value)
    is_freer = names.index(comparison.recommended) > names.index(name)
    better = comparison.fits[comparison.recommended if is_freer else strongest.freer]
    level = _CLEARLY * own.settings.alpha / len(comparison.tests_of(name))
    far_better = better.redundancy > 1 and (better.sigma0 or 0) < _FAR_BETTER * (own.sigma0 or 0)
    return "too simple" if strongest.p_value < level or far_better else "borderline", better


def recommendation(measures: Measures) -> str:
    sentences, result = _best_model(measures), measures.result
    if (result.point_tests.suspect & measures.fit.used).any() or result.without_culprits:
        sentences.append(tr("Deal with the suspect points first: a blunder can hide a difference."))
    return " ".join(sentences)


def _best_model(measures: Measures) -> list[str]:
    result, comparison = measures.result, measures.result.comparison
    best = comparison.recommended
    if result.local and result.is_bent:
        text = tr(
            "The models are compared without local distortion. {model} is then recommended, with "
            "a leave-one-out RMSE of {plain}. This fit, with its distortion, has {bent}.",
            model=model_title(best),
            plain=measures.length(measures.leave_one_out_rmse(comparison.fits[best])),
            bent=measures.length(measures.local_rmse(result.local)),
        )
        return [text]
    sentences = [tr("{model} is recommended.", model=model_title(best))]
    simpler = list(comparison.fits)[: list(comparison.fits).index(best)]
    if simpler:
        sentences.append(tr("Every simpler model fits significantly worse."))
    if comparison.tests_of(best):
        sentences.append(tr("No freer model fits better than chance would let it."))
    elif best != comparison.names[-1]:
        sentences.append(tr("The points cannot test a freer model."))
    return sentences


def model_columns(measures: Measures) -> list[Column]:
    """A row for each of the comparison's `names`."""
    comparison, style = measures.result.comparison, measures.style

    def column(key: str, title: str, definition: str, printed: Callable[[Fit], str]) -> Column:
        fits = [comparison.fits.get(name) for name in comparison.names]
        texts = ["" if fit is None else printed(fit) for fit in fits]
        return Column(key, title, definition, texts)

    def outcome(name: str) -> str:
        if name in comparison.refusals:
            return tr("not possible")
        if name == comparison.recommended:
            return tr("recommended")
        grades = {"too simple": tr("too simple"), "borderline": tr("borderline")}
        return grades.get(shortfall(comparison, name)[0], tr("not needed"))

    unit = f" ({measures.unit})"
    return [
        Column("model", tr("Model"), "", comparison.names, model_title, numeric=False),
        Column(
            "outcome",
            tr("Verdict"),
            tr("The simplest model that no freer one beats is recommended."),
            comparison.names,
            outcome,
            numeric=False,
        ),
        column(
            "rmse",
            tr("RMSE") + unit,
            tr("It tends to fall with every added parameter, needed or not."),
            lambda fit: measures.number(measures.rmse(fit)),
        ),
        column(
            "leave_one_out_rmse",
            tr("Leave-one-out") + unit,
            tr(
                "The RMSE of each point predicted by the others. It falls only if added "
                "parameters help."
            ),
            lambda fit: measures.number(measures.leave_one_out_rmse(fit)),
        ),
        column("sigma0", tr("Sigma0"), "", lambda fit: style.significant(fit.sigma0, 5, 9)),
        column("objective", tr("Objective"), "", lambda fit: style.significant(fit.objective, 6)),
    ]


def nested_test_columns(measures: Measures) -> list[Column]:
    tests, style = measures.result.comparison.tests, measures.style
    return [
        Column(
            "simpler",
            tr("Simpler"),
            "",
            [test.simpler for test in tests],
            model_title,
            numeric=False,
        ),
        Column(
            "freer", tr("Freer"), "", [test.freer for test in tests], model_title, numeric=False
        ),
        Column("p_value", tr("p-value"), "", [test.p_value for test in tests], style.probability),
        Column(
            "better",
            tr("Better"),
            tr(
                "Whether the freer model fits significantly better, allowing for the number of "
                "tests."
            ),
            [tr("yes") if test.significant else tr("no") for test in tests],
            numeric=False,
        ),
        Column(
            "statistic",
            tr("F"),
            tr("The fall of the objective per added parameter, over the freer model's variance."),
            [test.statistic for test in tests],
            lambda value: "> 1000000" if value > 1e6 else style.fixed(value, 2),
        ),
    ]
