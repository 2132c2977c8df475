"""What the names in a header mean."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

SKIP = "-"
SIDES = ("source", "target")

_WORDS = {
    "source": "source src from old local orig original alt quelle von pixel px image img scan",
    "target": "target tgt trg dst dest destination to new map global world ref reference geo "
    "ground neu ziel nach",
    "x": "x u col column e east easting ost rechts rechtswert lon long lng longitude",
    "y": "y v row line n north northing nord hoch hochwert lat latitude",
    "z": "z h height elev elevation altitude up höhe hoehe",
    "sigma": "sigma sig sd std stdev stddev σ precision accuracy acc",
    "derived": "residual res correction delta diff error err d",
    "filler": "coord coords coordinate dev m mm ft deg metres meters",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words.split()}
_LONGEST_FIRST = "|".join(sorted(_KINDS, key=len, reverse=True))
_IDS = re.compile(r"(point|pt|p|gcp|punkt)?(id|no|nr|num|number|nummer|name|label|station)?")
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
    rank: tuple[int, bool, str]  # of two unmarked columns, the lower is the source's


class Header(NamedTuple):
    meanings: list[str]
    words: dict[str, tuple[str, ...]]  # by meaning
    by_order: bool  # only their order told source from target

    def is_in_degrees(self, prefix: str) -> bool:
        return bool({"lat", "latitude"} & set(self.words.get(f"{prefix}y", ())))

    @property
    def is_in_pixels(self) -> bool:
        return bool(_IMAGE_WORDS & set(self.words.get("source_y", ())))


def read_header(cells: Sequence[str]) -> Header | None:
    """None unless it names one position, or two. One position's columns are x, y, sigma …"""
    plain = [re.sub(r"[\W_]", "", cell).lower() for cell in cells]
    names = [_name(column, cell, plain) for column, cell in enumerate(cells)]
    axes = {axis: _candidates(names, axis) for axis in "xyz"}
    count = len(axes["x"])
    if count not in (1, 2) or len(axes["y"]) != count:
        return None
    prefixes = [""] if count == 1 else ["source_", "target_"]
    found = {
        prefix + axis: name
        for axis, named in axes.items()
        if len(named) == count
        for prefix, name in zip(prefixes, named)
    }
    for axis in ("", *"xyz"):
        sigmas = sorted((n for n in names if n.is_sigma and n.axis == axis), key=lambda n: n.rank)
        # One that names no side is taken for the target's.
        ends = prefixes[:1] if [n.side for n in sigmas] == ["source"] else prefixes[-len(sigmas) :]
        found.update({f"{p}sigma_{axis}".rstrip("_"): n for p, n in zip(ends, sigmas)})
    meanings = [_STATES.get(text, SKIP) for text in plain]
    for meaning, name in found.items():
        meanings[name.column] = meaning
    ids = [column for column, text in enumerate(plain) if text and _IDS.fullmatch(text)]
    if ids:
        meanings[min(ids, key=lambda column: not plain[column].endswith("id"))] = "id"
    by_order = count == 2 and axes["x"][0].rank == axes["x"][1].rank
    return Header(meanings, {key: name.words for key, name in found.items()}, by_order)


def _candidates(names: list[Name], axis: str) -> list[Name]:
    named = [name for name in names if name.axis == axis and not name.is_sigma]
    plain = [name for name in named if not name.is_doubtful]
    return sorted(plain if len(named) > 2 else named, key=lambda name: name.rank)


def _name(column: int, cell: str, others: Sequence[str]) -> Name:
    text = re.sub(r"[(\[](m|mm|ft|°|deg\w*|met\w+)[)\]]", "", cell[:100])
    words = _words(text, others)
    kinds = [_KINDS.get(word, "" if word.isdigit() else "own") for word in words]
    if "derived" in kinds:
        kinds = []
    side = next((kind for kind in kinds if kind in SIDES), "")
    axis, axis_word = next(((k, w) for k, w in zip(kinds, words) if k in ("x", "y", "z")), ("", ""))
    level = 1 if axis_word in _PLAIN_AXES or not axis else 2
    if side or _IMAGE_WORDS & set(words):
        level = 3 if side == "target" else 0
    number = "" if "own" in kinds else "".join(filter(str.isdigit, words))
    return Name(
        column, words, side, axis, "sigma" in kinds, "own" in kinds, (level, text.isupper(), number)
    )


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
