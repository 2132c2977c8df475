"""The comparison of the models as tables, and its conclusion as a sentence."""

from __future__ import annotations

from collections.abc import Callable

from ..core.models import model_title
from ..core.text import tr
from .measures import Measures
from .style import Column


def recommendation(measures: Measures) -> str:
    comparison = measures.result.comparison
    best = comparison.recommended
    sentences = [tr("{model} is recommended.", model=model_title(best))]
    simpler = list(comparison.fits)[: list(comparison.fits).index(best)]
    if simpler:
        sentences.append(tr("Every simpler model fits significantly worse."))
    if comparison.tests_of(best):
        sentences.append(tr("No freer model fits better than chance would let it."))
    elif best != comparison.names[-1]:
        sentences.append(tr("The points cannot test a freer model."))
    if (measures.fit.point_tests.suspect & measures.fit.used).any():
        sentences.append(tr("Deal with the suspect points first: a blunder can hide a difference."))
    return " ".join(sentences)


def model_columns(measures: Measures) -> list[Column]:
    """A row for each of the comparison's `names`."""
    comparison, style = measures.result.comparison, measures.style

    def column(
        key: str, title: str, definition: str, printed: Callable[[float | None], str]
    ) -> Column:
        fits = [comparison.fits.get(name) for name in comparison.names]
        texts = ["" if fit is None else printed(getattr(fit, key)) for fit in fits]
        return Column(key, title, definition, texts)

    def outcome(name: str) -> str:
        if name in comparison.refusals:
            return tr("not possible")
        if name == comparison.recommended:
            return tr("recommended")
        beaten = any(test.significant for test in comparison.tests_of(name))
        return tr("too simple") if beaten else tr("not needed")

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
            measures.number,
        ),
        column(
            "leave_one_out_rmse",
            tr("Leave-one-out") + unit,
            tr(
                "The RMSE of each point predicted by the others. It falls only if added "
                "parameters help."
            ),
            measures.number,
        ),
        column("sigma0", tr("Sigma0"), "", lambda value: style.significant(value, 5, 9)),
        column("objective", tr("Objective"), "", lambda value: style.significant(value, 6)),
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
