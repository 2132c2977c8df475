"""The reader's one rule: a reading is settled by the file, or it is a guess, and then it says so.

Names and values propose readings. Witnesses, such as the CRS or how well the points fit, strike
some out. If one is left, it is settled. If several are, custom may choose one, with a doubt;
otherwise the user must. A fit shows doubts as warnings, and `apply` refuses to act on them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ....core.errors import CoordfitError
from ....core.text import listing, tr

Meanings = tuple[str, ...]  # one for each column of a table
_MOST_NAMED = 3


@dataclass(frozen=True)
class Reading:
    tables: tuple[Meanings, ...]  # of a table of pairs, or of the source's list and the target's
    doubts: tuple[str, ...] = ()  # what makes it a guess, even without a rival
    custom: str = ""  # what speaks for it among rivals

    def doubted(self, *doubts: str) -> Reading:
        return replace(self, doubts=(*self.doubts, *filter(None, doubts)))


Witness = Callable[[Sequence[Reading]], list[Reading]]


class UnsettledError(CoordfitError):
    """It holds the likeliest reading, for the user to correct."""

    def __init__(self, message: str, likeliest: Reading | None) -> None:
        super().__init__(message)
        self.likeliest = likeliest


def preferring(score: Callable[[Reading], float]) -> Witness:
    """A witness for the readings that score highest. If all score alike, it has no say."""

    def witness(readings: Sequence[Reading]) -> list[Reading]:
        scores = [score(reading) for reading in readings]
        best = max(scores)
        return [reading for reading, each in zip(readings, scores) if each == best]

    return witness


def weigh(readings: Sequence[Reading], *witnesses: Witness) -> list[Reading]:
    """Those that are left. The most reliable witness comes first."""
    left = list(readings)
    for witness in witnesses:
        left = witness(left) if len(left) > 1 else left
    return left


def decide(left: Sequence[Reading], names: Sequence[str], example: str) -> Reading:
    """Of the readings that are `left` for the tables of these `names`."""
    if len(left) == 1:
        return left[0]
    customary = [reading for reading in left if reading.custom]
    if len(customary) != 1:
        raise unsettled(customary or left, names, example)
    rivals = [reading for reading in left if reading is not customary[0]]
    place = _first_in_dispute(left)
    doubt = tr(
        "{name}: {custom} The columns could also be {rivals}; if so, assign them.",
        name=names[place],
        custom=customary[0].custom,
        rivals=tr(" or ").join(_spelled(rivals, place)),
    )
    return customary[0].doubted(doubt)


def unsettled(left: Sequence[Reading], names: Sequence[str], example: str) -> UnsettledError:
    place = _first_in_dispute(left)
    choices = _spelled(left, place)
    cause = tr("neither its names nor its values tell what its columns are")
    if choices:
        cause = tr("its columns could be {layouts}", layouts=tr(" or ").join(choices))
    message = tr(
        "{name}: {cause}. Assign them, with Columns in the dialog or as {option} {example}",
        name=names[place] if left else listing(names),
        cause=cause,
        option="--target-columns" if place else "--columns",
        example=choices[0] if choices else example,
    )
    return UnsettledError(message.replace("columns -", "columns=-"), left[0] if left else None)


def _first_in_dispute(readings: Sequence[Reading]) -> int:
    tables = zip(*(reading.tables for reading in readings))
    return next((place for place, each in enumerate(tables) if len(set(each)) > 1), 0)


def _spelled(readings: Sequence[Reading], place: int) -> list[str]:
    spelled = (",".join(reading.tables[place]) for reading in readings)
    return list(dict.fromkeys(spelled))[:_MOST_NAMED]
