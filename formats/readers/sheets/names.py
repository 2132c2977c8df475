"""What one name in a header says."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .vocabulary import ID, KINDS, NEIGHBOURS, folded, letters

SKIP = "-"
SIDES = ("source", "target")
MARKS = ("source", "target", "image", "local", "world", "map")
Words = tuple[str, ...]

_LONGEST_FIRST = "|".join(sorted(KINDS, key=len, reverse=True))
_TWO_WORDS = re.compile(f"({_LONGEST_FIRST})({_LONGEST_FIRST})")
_NUMBER_SIGN = re.compile(r"(?i)\bn\.? ?[°º]|#")
_COORDINATE = re.compile("坐标|座標|坐標|좌표")  # it follows its axis without a space


@dataclass(frozen=True)
class Name:
    column: int
    spelling: str
    words: Words

    @cached_property
    def kinds(self) -> list[str]:
        """Of each word. One that the vocabulary lacks is the name's "own", as in "OSGBEast"."""
        kinds = [KINDS.get(word, "digit" if word.isdigit() else "own") for word in self.words]
        return [] if "derived" in kinds else kinds

    @cached_property
    def _axis_kind(self) -> str:
        """In "X (north)" and "N latitude", the second word counts. "σ X/Y" is of no one axis."""
        axes = [kind for kind in self.kinds if kind.endswith(("_x", "_y")) or kind == "height"]
        if self.part == "sigma" and {"x", "y"} <= {kind[-1] for kind in axes}:
            return ""
        return min(axes, key=lambda kind: ("plain" in kind, "degrees" not in kind), default="")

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
        telling = (*MARKS, "own", "digit", "foreign")
        return frozenset(word for word, kind in zip(self.words, self.kinds) if kind in telling)

    @property
    def part(self) -> str:
        """sigma, minutes or seconds; nothing for a coordinate itself."""
        return next((kind for kind in ("sigma", "minutes", "seconds") if kind in self.kinds), "")

    @property
    def hemisphere(self) -> str:
        """W or S, as in "Longitude (W)"; nothing for "Longitude (E/W)"."""
        is_negative = "negative" in self.kinds and not {"grid_x", "grid_y"} & set(self.kinds)
        if not is_negative or self.family != "degrees" or self.part:
            return ""
        return "S" if self.axis == "y" else "W"

    @property
    def is_packed(self) -> bool:
        """Whether 50.3915 stands for 50° 39′ 15″."""
        return self.family == "degrees" and bool(re.search(r"(?i)d\.mmss", self.spelling))

    @property
    def is_id(self) -> bool:
        text = letters(_NUMBER_SIGN.sub("no", self.spelling))
        return bool(text and ID.fullmatch(text))

    @property
    def is_terse_sigma(self) -> bool:
        """As sN, which may as well be a shift."""
        return self.part == "sigma" and len(letters(self.spelling)) == 2


def read_names(cells: Sequence[str]) -> list[Name]:
    words = [words_of(cell[:100]) for cell in cells]
    for in_context in (_with_terse_names, _with_neighbours, _with_angle_parts):
        words = in_context(words)
    return [Name(column, *each) for column, each in enumerate(zip(cells, words))]


def words_of(text: str) -> Words:
    """Known words are also found where they run together, as in "sourcex"."""
    return tuple(p for word in _split(_NUMBER_SIGN.sub("no", text)) for p in _parted(folded(word)))


def _with_terse_names(names: list[Words]) -> list[Words]:
    """Beside tx, sx is the source's, and else a sigma. Without a v, u is up."""
    is_sided = {"tx", "xt"} & {"".join(words) for words in names}
    has_v = any("v" in words for words in names)

    def spelled_out(words: Words) -> Words:
        whole = "".join(words)
        if short := re.fullmatch(r"([st])([xyz])|([xyz])([st])|s([neuh])", whole):
            side = "target" if "t" in whole else "source" if is_sided else "sigma"
            words = side, short[2] or short[3] or short[5]
        if whole in ("alt", "altm", "altft") and ("neu",) not in names:
            return ("altitude",)
        return tuple("up" if word == "u" and not has_v else word for word in words)

    return [spelled_out(words) for words in names]


def _with_neighbours(names: list[Words]) -> list[Words]:
    """Where two positions have plain names, R and H are rather a radius and a height."""
    names, is_complete = list(names), sum(Name(0, "", w).axis == "x" for w in names) > 1
    for left in range(len(names) - 1):
        one, other = names[left : left + 2]
        axes = NEIGHBOURS.get(one[:1] + other[:1])
        if axes and not ({"x", "y"} & {*one, *other} or (is_complete and len(one[0]) == 1)):
            names[left : left + 2] = (axes[0], *one[1:]), (axes[1], *other[1:])
    return names


def _with_angle_parts(names: list[Words]) -> list[Words]:
    """As in LatD, LatM, LatS, or where one name spans three columns. The values have a say too."""
    names = list(names)
    for column in range(len(names) - 1):
        stem = tuple(word for word in names[column] if word not in ("d", "deg"))
        if Name(column, "", stem).family != "degrees" or Name(column, "", stem).part:
            continue
        for place, part in zip(range(column + 1, len(names)), ("minutes", "seconds")):
            if names[place] not in ((), stem, (*stem, part[0]), (part[0],)):
                break
            names[column], names[place] = stem, (*stem, part)
    return names


def _split(text: str) -> list[str]:
    """At spaces, punctuation, digits and the humps of "OSGBEast"."""
    text = _COORDINATE.sub(" ", text)
    shape = "".join(map(_shape_of, text))
    return [text[slice(*word.span())] for word in re.finditer("A+(?!a)|A?a+|0+", shape)]


def _shape_of(character: str) -> str:
    if character.isalpha():
        return "A" if character.isupper() else "a"
    return "0" if character.isdigit() else " "


def _parted(word: str) -> Sequence[str]:
    pair = None if word in KINDS or ID.fullmatch(word) else _TWO_WORDS.fullmatch(word)
    if not pair or (len(word) == 2 and word[0] not in "dσ"):
        return [word]
    axes = [KINDS[part].endswith(("_x", "_y", "height")) for part in pair.groups()]
    return [word] if all(axes) or KINDS[pair[1]] == KINDS[pair[2]] else pair.groups()
