"""What a reader must know of a fit that rests on pairs which were found automatically."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.text import tr
from ..found import gap_share, own_misses, search_of
from ..measures import Measures
from .finding import REMARK, Finding

_LEAST_GAP = 0.02  # of the source


def flattery(measures: Measures) -> Iterator[Finding]:
    fit, search = measures.fit, search_of(measures.result)
    if not (fit.points.found & fit.used).any():
        return
    text = tr("Found pairs flatter the RMSE, as they were chosen for agreeing.")
    advice = [tr("What moved or was drawn badly got no pair.")]
    if search and search.kind == "scan":
        advice.append(
            tr(
                "A scan's pairs come from windows that overlap, so their errors are not "
                "independent: leave-one-out figures and standard deviations are too small as well."
            )
        )
    if not own_misses(measures):
        advice.append(tr("No pair of your own checks them: add a few check points."))
    yield Finding(text, REMARK, advice=" ".join(advice))


def at_own_pairs(measures: Measures) -> Iterator[Finding]:
    fit = measures.fit
    misses = own_misses(measures) if (fit.points.found & fit.used).any() else {}
    if not misses:
        return
    worst = max(misses, key=misses.__getitem__)
    one = tr("Your own pair, point {id}, is missed by {most}.")
    several = tr(
        "Your own {count} pairs are missed by {median} (median), and point {id} by {most}."
    )
    text = (several if len(misses) > 1 else one).format(
        count=len(misses),
        median=measures.rough_length(float(np.median(list(misses.values())))),
        most=measures.rough_length(misses[worst]),
        id=fit.points.ids[worst],
    )
    advice = tr("Each is predicted from all other pairs, so your own error counts in its miss.")
    yield Finding(text, REMARK, point=worst, advice=advice)


def gaps(measures: Measures) -> Iterator[Finding]:
    share = gap_share(measures.result)
    if share >= _LEAST_GAP:
        text = tr("No pair was found on about {share} % of the source.", share=round(100 * share))
        advice = tr("Nothing checks the fit there. The map and the report's picture shade it.")
        yield Finding(text, REMARK, advice=advice)
