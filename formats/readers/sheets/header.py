"""The positions that a header names, and what it says of their order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .names import MARKS, SIDES, Name, read_names, words_of
from .vocabulary import KINDS

_MOST_POSITIONS = 12
_PRIMES = ("'", "′", "’")
# From what is most likely a source to what is most likely a target.
_RANKS = {"image": 0, "local": 1, "plain": 2, "map": 3, "grid": 4, "degrees": 4, "world": 5}


@dataclass(frozen=True)
class Position:
    names: dict[str, Name] = field(hash=False)  # by meaning: x, y, z, sigma, sigma_x …

    @property
    def x(self) -> Name:
        return self.names["x"]

    @property
    def y(self) -> Name:
        return self.names["y"]

    @property
    def plan(self) -> tuple[int, int]:
        return self.x.column, self.y.column

    @property
    def is_in_pixels(self) -> bool:
        return self.y.family == "pixel" or "image" in self.y.kinds

    @property
    def is_in_degrees(self) -> bool:
        return self.y.family == "degrees"

    @property
    def tells_axes(self) -> bool:
        """A bare x is the northing to many surveyors, but source_x and mapX are ours and QGIS's."""
        is_ours = self.x.words in (("source", "x"), ("target", "x"), ("map", "x"))
        return self.x.family != "plain" or self.is_in_pixels or is_ours


@dataclass(frozen=True)
class Header:
    names: list[Name]
    positions: list[Position]


def read_header(cells: Sequence[str], above: Sequence[str] = ()) -> Header | None:
    """None unless it names a position. The row `above` may name each position's side."""
    names = read_names(cells)
    xs, ys, zs = ([n for n in names if n.axis == axis and not n.part] for axis in "xyz")
    if not (xs and ys) or len(xs) > _MOST_POSITIONS:
        return None
    found = {x: {"x": x, "y": y} for x, y in _dealt(ys, xs).items()}
    if len(found) == 1:
        zs = _own_heights(zs, *found)
    for x, z in _dealt(zs, list(found)).items():
        found[x]["z"] = z
    for axis in ("", *"xyz"):
        sigmas = [name for name in names if name.part == "sigma" and name.axis == axis]
        for x, sigma in _dealt(sigmas, list(found), needs_a_tie=len(sigmas) < len(found)).items():
            found[x][f"sigma_{axis}".rstrip("_")] = sigma
    positions = _under([Position(named) for named in found.values()], above)
    positions.sort(key=lambda position: min(position.plan))
    return Header(names, positions) if positions else None


def stated_order(one: Position, other: Position) -> int:
    """1 if the names say that `one` is the source, -1 if the `other` is, and else 0."""
    left, right = one.x, other.x
    sides = [{"source": 1, "target": -1}.get(name.mark, 0) for name in (left, right)]
    if sides[0] != sides[1]:
        return 1 if sides[0] > sides[1] else -1
    if left.words == right.words:  # x comes before X, and before x′
        ranks = [
            (name.spelling.endswith(_PRIMES), name.spelling.swapcase()) for name in (left, right)
        ]
        if ranks[0][0] != ranks[1][0] or left.spelling.casefold() == right.spelling.casefold():
            return (ranks[0] < ranks[1]) - (ranks[0] > ranks[1])
    numbers = ["".join(filter(str.isdigit, name.words)) for name in (left, right)]
    return {("1", "2"): 1, ("2", "1"): -1}.get((numbers[0], numbers[1]), 0)


def suggested_order(one: Position, other: Position) -> int:
    """As `stated_order`, by custom: pixels, or a bare x, are the source beside an easting."""
    kinds = ["image" if p.is_in_pixels else p.x.mark or p.x.family for p in (one, other)]
    has_own_words = any("own" in position.x.kinds for position in (one, other))
    # Beside a word such as "survey", a map or an x may be either side.
    if has_own_words and not {"image", "local", "world"} & set(kinds):
        is_bare = [k == "plain" and not p.x.qualifiers for k, p in zip(kinds, (one, other))]
        if not (any(is_bare) and {"grid", "degrees"} & set(kinds)):
            return 0
    left, right = (_RANKS.get(kind, 2) for kind in kinds)
    return (left < right) - (left > right)


def _dealt(names: list[Name], xs: list[Name], needs_a_tie: bool = False) -> dict[Name, Name]:
    """To each x the name that goes with it best. With `needs_a_tie`, only for a shared word."""
    by_case = len({x.words for x in xs}) < len({x.spelling for x in xs})

    def tie(x: Name, name: Name) -> tuple[bool, ...]:
        return (
            bool(x.mark) and x.mark == name.mark,
            name.family in (x.family, "height") and x.qualifiers == name.qualifiers,
            bool(x.qualifiers & name.qualifiers),
            x.family == name.family != "plain",
            by_case and len(name.words) == 1 and x.spelling.islower() == name.spelling.islower(),
        )

    def nearness(x: Name, name: Name) -> float:
        if len(names) == len(xs):
            return -abs(names.index(name) - xs.index(x))
        return -abs(name.column - x.column - (1.6 if name.axis == "z" else 0.1))

    def is_possible(x: Name, name: Name) -> bool:
        opposed = {x.mark, name.mark} == set(SIDES)
        # Among names to spare, "Line" or "N" is no partner for an x.
        strange = name.axis == "y" and len(names) != len(xs) and x.family != name.family
        return not (opposed or strange) and (not needs_a_tie or any(tie(x, name)[:3:2]))

    matches = [(x, name) for x in xs for name in names if is_possible(x, name)]
    dealt: dict[Name, Name] = {}
    for x, name in sorted(matches, key=lambda m: (tie(*m), nearness(*m)), reverse=True):
        if x not in dealt and name not in dealt.values():
            dealt[x] = name
    return {x: dealt[x] for x in xs if x in dealt}


def _own_heights(heights: list[Name], x: Name) -> list[Name]:
    """To a surveyor, a "target height" is that of the prism."""
    heights = [name for name in heights if name.mark in ("", x.mark)]
    return [name for name in heights if "z" in name.words] or heights


def _under(positions: list[Position], above: Sequence[str]) -> list[Position]:
    """With the words that stand above their columns, unless these are a title."""
    upper = [_words_over(position, above) for position in positions]
    kinds = [{KINDS.get(word) for word in words} for words in upper]
    # "Old" names a side. "Old Mill" does only if another is named, too.
    all_are_marked = sum(bool(each & set(MARKS)) for each in kinds) > 1
    completed = []
    for position, words, own in zip(positions, upper, kinds):
        wanted: tuple[str | None, ...] = (None,) if all(upper) else ()
        if all_are_marked or None not in own:
            wanted = (*MARKS, None)
        telling = () if position.x.mark else tuple(w for w in words if KINDS.get(w) in wanted)
        names = {key: replace(n, words=n.words + telling) for key, n in position.names.items()}
        completed.append(Position(names))
    return completed


def _words_over(position: Position, above: Sequence[str]) -> list[str]:
    cells = [above[column] for column in position.plan if column < len(above)]
    return [word for cell in cells for word in words_of(cell)]
