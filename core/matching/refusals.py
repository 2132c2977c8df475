"""Why no pairs are given, and what would help."""

from __future__ import annotations

from ..errors import CoordfitError
from ..text import tr


class NoMatchError(CoordfitError):
    """The two sides agree nowhere better than chance would have it."""


class SeveralMatchesError(CoordfitError):
    """The two sides agree in more ways than one."""


def no_match(has_start: bool) -> NoMatchError:
    if has_start:
        advice = tr(
            "Check the pairs or the fit that you started from, and that both sides show the same "
            "things. Pairs far apart make the best start."
        )
    else:
        advice = tr(
            "Check that both show the same things in the same area. It helps to give two or three "
            "pairs as a start, or to cut the larger side down to that area."
        )
    cause = tr("No match was found: the two sides agree nowhere clearly better than by chance.")
    return NoMatchError(f"{cause} {advice}")


def several_matches(has_start: bool) -> SeveralMatchesError:
    if has_start:
        advice = tr(
            "The start cannot settle it, as it could be one step off. Include parts that break the "
            "pattern, such as its edges on both sides, or give the pairs yourself."
        )
    else:
        advice = tr(
            "Give two or three pairs as a start, or first match only the parts that break the "
            "pattern."
        )
    cause = tr(
        "Several matches are about equally good, so the pairs are ambiguous: the pattern repeats "
        "or is symmetric, as a regular grid is."
    )
    return SeveralMatchesError(f"{cause} {advice}")
