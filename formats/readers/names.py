"""What the names in a header mean."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

SKIP = "-"
SIDES = ("source", "target")

_WORDS = {
    "source": "source src from old local orig original alt quelle von pixel px image img scan",
    "target": "target tgt trg dst dest destination to new map global world ref reference geo "
    "ground neu ziel nach",
    "x": "x u col column e east easting est este ost rechts rechtswert lon long lng longitude",
    "y": "y v row line n north northing nord norte hoch hochwert lat latitude",
    "z": "z h height elev elevation altitude up höhe hoehe cota level rl",
    "sigma": "sigma sig sd std stdev stddev σ precision accuracy acc",
    "derived": "residual res correction delta diff error err d antenna pole prism rod instrument",
    "filler": "coord coords coordinate dev m cm mm ft deg degrees metres meters metre meter",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_LONGEST_FIRST = "|".join(sorted(_KINDS, key=len, reverse=True))
_IDS = re.compile(
    r"(point|pt|p|gcp|punkt|pkt|punto)?(id|no|nr|num|number|nummer|name|label|station|stn)?"
)
_STATES = {
    "role": "role",
    "enable": "enable",
    "enabled": "enable",
    "use": "enable",
    "used": "enable",
}
_PLAIN_AXES = {"x", "y", "z", "u", "v"}
_IMAGE_WORDS = {"pixel", "px", "image", "img", "col", "column", "row", "line"}


class Name(NamedTuple):
    column: int
    words: tuple[str, ...]
    side: str
    axis: str
    is_sigma: bool
    is_doubtful: bool  # it has words of its own, as in "OSGBEast"
    spelling: str


class Header(NamedTuple):
    meanings: list[str]
    names: dict[str, Name]  # by meaning
    by_order: bool  # only their order told source from target

    def has(self, meaning: str, words: Iterable[str]) -> bool:
        return meaning in self.names and not set(words).isdisjoint(self.names[meaning].words)

    def is_in_degrees(self, prefix: str) -> bool:
        return self.has(f"{prefix}y", ("lat", "latitude"))

    @property
    def is_in_pixels(self) -> bool:
        return self.has("source_y", _IMAGE_WORDS) or self.has("y", _IMAGE_WORDS)


def read_header(cells: Sequence[str]) -> Header | None:
    """None unless it names one position, or two. One position's columns are x, y, sigma …"""
    plain = [re.sub(r"[\W_]", "", cell).lower() for cell in cells]
    names = [_name(column, cell, plain) for column, cell in enumerate(cells)]
    axes = {axis: _candidates(names, axis) for axis in "xyz"}
    count = len(axes["x"])
    if count not in (1, 2) or len(axes["y"]) != count:
        return None
    if count == 1:
        found, order = _of_one_position(axes, names), None
    else:
        order = _marked_order(*axes["x"]) or _likely_order(*axes["x"])
        found = _of_two_positions(axes, names, order or 1)
    meanings = [_STATES.get(text, SKIP) for text in plain]
    for meaning, name in found.items():
        meanings[name.column] = meaning
    ids = [column for column, text in enumerate(plain) if text and _IDS.fullmatch(text)]
    if ids:
        meanings[min(ids, key=lambda column: not plain[column].endswith("id"))] = "id"
    return Header(meanings, found, order == 0)


def _of_one_position(axes: dict[str, list[Name]], names: list[Name]) -> dict[str, Name]:
    """To a surveyor, a "target height" is that of the prism."""
    heights = [name for name in axes["z"] if name.side in ("", axes["x"][0].side)]
    heights = heights if len(heights) == 1 else [name for name in heights if "z" in name.words]
    found = {"x": axes["x"][0], "y": axes["y"][0], **dict(zip("z", heights))}
    return {**found, **{f"sigma_{n.axis}".rstrip("_"): n for n in names[::-1] if n.is_sigma}}


def _of_two_positions(
    axes: dict[str, list[Name]], names: list[Name], order: int
) -> dict[str, Name]:
    """Columns that are not marked themselves stand in the same `order` as those of x."""
    groups = {axis: named for axis, named in axes.items() if len(named) == 2}
    for axis in ("", *"xyz"):
        groups[f"sigma_{axis}".rstrip("_")] = [n for n in names if n.is_sigma and n.axis == axis][
            :2
        ]
    found = {}
    for meaning, named in groups.items():
        if len(named) == 2:
            named = named[:: _marked_order(*named) or order]
        # A single sigma that names no side is taken for the target's.
        sides = SIDES if len(named) == 2 else [name.side or "target" for name in named]
        found.update({f"{side}_{meaning}": name for side, name in zip(sides, named)})
    return found


def _marked_order(left: Name, right: Name) -> int:
    """1 if the names say that the source's column stands first, -1 if second, and else 0."""
    if left.side != right.side:
        marked = left if left.side else right
        # Beside a word such as "survey", a map may be either side.
        if (
            "map" in marked.words
            and not (left.side and right.side)
            and (left.is_doubtful or right.is_doubtful)
        ):
            return 0
        return 1 if left.side == "source" or right.side == "target" else -1
    if left.spelling != right.spelling and left.words == right.words:  # x and X
        return 1 if left.spelling > right.spelling else -1
    numbers = ["".join(filter(str.isdigit, name.words)) for name in (left, right)]
    return {("1", "2"): 1, ("2", "1"): -1}.get((numbers[0], numbers[1]), 0)


def _likely_order(left: Name, right: Name) -> int:
    """Pixels, or a bare x, are the source beside an easting or a longitude."""

    def rank(name: Name) -> int:
        if _IMAGE_WORDS & set(name.words):
            return 0
        return 1 if _PLAIN_AXES & set(name.words) else 2

    ranks = rank(left), rank(right)
    bare = not any(name.is_doubtful for name in (left, right) if rank(name) == 1)
    return (ranks[0] < ranks[1]) - (ranks[0] > ranks[1]) if bare or 0 in ranks else 0


def _candidates(names: list[Name], axis: str) -> list[Name]:
    named = [name for name in names if name.axis == axis and not name.is_sigma]
    return [name for name in named if not name.is_doubtful] if len(named) > 2 else named


def _name(column: int, cell: str, others: Sequence[str]) -> Name:
    words = _words(cell[:100], others)
    kinds = [_KINDS.get(word, "" if word.isdigit() else "own") for word in words]
    if "derived" in kinds:
        kinds = []
    side = next((kind for kind in kinds if kind in SIDES), "")
    axes = [
        (word in _PLAIN_AXES, kind) for kind, word in zip(kinds, words) if kind in ("x", "y", "z")
    ]
    axis = min(axes, key=lambda found: found[0])[1] if axes else ""  # "X (north)" is the northing
    return Name(column, words, side, axis, "sigma" in kinds, "own" in kinds, cell)


def _words(text: str, others: Sequence[str]) -> tuple[str, ...]:
    """Known words are also found where they run together, as in "sourcex"."""
    whole = re.sub(r"[\W_]", "", text).lower()
    if short := re.fullmatch(r"([st])([xyz])|([xyz])([st])", whole):
        sided = {"tx", "xt"} & set(others)
        side = "target" if "t" in whole else "source" if sided else "sigma"
        return side, short[2] or short[3]
    if whole == "pixel" and "line" in others:
        return ("column",)
    if whole == "alt":
        return ("altitude",)
    words: list[str] = []
    for word in re.findall(r"[A-Z]+(?![a-zäöü])|[A-Z]?[^\W\dA-Z_]+|\d+", text):
        pair = re.fullmatch(f"({_LONGEST_FIRST})({_LONGEST_FIRST})", word.lower())
        joined = pair and word.lower() not in _KINDS and len({_KINDS[w] for w in pair.groups()}) > 1
        words += (
            pair.groups()
            if pair and joined and (len(word) > 2 or word[0] in "dσ")
            else [word.lower()]
        )
    return tuple(words)
