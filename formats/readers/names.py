"""What one name in a header says."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .vocabulary import ID, KINDS, folded, letters

SKIP = "-"
SIDES = ("source", "target")
MARKS = ("source", "target", "image", "local", "world", "map")

_LONGEST_FIRST = "|".join(sorted(KINDS, key=len, reverse=True))
_TWO_WORDS = re.compile(f"({_LONGEST_FIRST})({_LONGEST_FIRST})")
_NUMBER_SIGN = re.compile(r"(?i)\bn\.? ?[°º]|#")


@dataclass(frozen=True)
class Name:
    column: int
    spelling: str
    words: tuple[str, ...]

    @cached_property
    def kinds(self) -> list[str]:
        """Of each word. One that the vocabulary lacks is the name's "own", as in "OSGBEast"."""
        kinds = [KINDS.get(word, "digit" if word.isdigit() else "own") for word in self.words]
        return [] if "derived" in kinds else kinds

    @cached_property
    def _axis_kind(self) -> str:
        """In "X (north)", the second word counts."""
        axes = [kind for kind in self.kinds if kind.endswith(("_x", "_y")) or kind == "height"]
        return min(axes, key=lambda kind: kind.startswith("plain"), default="")

    @property
    def axis(self) -> str:
        return "z" if self._axis_kind == "height" else self._axis_kind[-1:]

    @property
    def family(self) -> str:
        """plain, pixel, grid or degrees."""
        return self._axis_kind.partition("_")[0]

    @property
    def mark(self) -> str:
        """What it says of its side: the most telling of `MARKS`, or nothing."""
        return next((mark for mark in MARKS if mark in self.kinds), "")

    @property
    def qualifiers(self) -> frozenset[str]:
        """The words that tell it from another name of the same axis."""
        telling = (*MARKS, "own", "digit")
        return frozenset(word for word, kind in zip(self.words, self.kinds) if kind in telling)

    @property
    def part(self) -> str:
        """sigma, minutes or seconds; nothing for a coordinate itself."""
        return next((kind for kind in ("sigma", "minutes", "seconds") if kind in self.kinds), "")

    @property
    def is_id(self) -> bool:
        text = letters(_NUMBER_SIGN.sub("no", self.spelling))
        return bool(text and ID.fullmatch(text))

    @property
    def is_terse_sigma(self) -> bool:
        """As sN, which may as well be a shift."""
        return self.part == "sigma" and len(letters(self.spelling)) == 2


def read_names(cells: Sequence[str]) -> list[Name]:
    others = [letters(cell[:100]) for cell in cells]
    return [Name(column, cell, words_of(cell[:100], others)) for column, cell in enumerate(cells)]


def words_of(text: str, others: Sequence[str] = ()) -> tuple[str, ...]:
    """Known words are also found where they run together, as in "sourcex"."""
    text = _NUMBER_SIGN.sub("no", text)
    whole = letters(text)
    if short := re.fullmatch(r"([st])([xyz])|([xyz])([st])|s([neuh])", whole):
        sided = {"tx", "xt"} & set(others)
        side = "target" if "t" in whole else "source" if sided else "sigma"
        return side, short[2] or short[3] or short[5].replace("u", "z")
    if whole == "pixel" and "line" in others:
        return ("column",)
    if whole == "alt":
        return ("altitude",)
    # In German and Dutch, a length is a longitude only beside a breadth.
    if {"lange", "breite"} <= set(others) or {"lengte", "breedte"} <= set(others):
        whole = {"lange": "lon", "lengte": "lon", "breite": "lat", "breedte": "lat"}.get(whole, "")
        if whole:
            return (whole,)
    return tuple(part for word in _split(text) for part in _parted(folded(word)))


def _split(text: str) -> list[str]:
    """At spaces, punctuation, digits and the humps of "OSGBEast"."""
    shape = "".join(
        "A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else " " for c in text
    )
    return [text[slice(*word.span())] for word in re.finditer("A+(?!a)|A?a+|0+", shape)]


def _parted(word: str) -> Sequence[str]:
    pair = None if word in KINDS or ID.fullmatch(word) else _TWO_WORDS.fullmatch(word)
    if not pair or (len(word) == 2 and word[0] not in "dσ"):
        return [word]
    axes = [KINDS[part].endswith(("_x", "_y", "height")) for part in pair.groups()]
    return [word] if all(axes) or KINDS[pair[1]] == KINDS[pair[2]] else pair.groups()
