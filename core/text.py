"""Wording that all messages share. It needs no Qt: the plugin hands in Qt's translator."""

from __future__ import annotations

from collections.abc import Callable, Sequence

_MOST_NAMED = 8
_translate: Callable[[str], str] = str


class Doubt(str):
    """A warning so grave that the fit gets no tick."""


def set_translator(translate: Callable[[str], str]) -> None:
    global _translate
    _translate = translate


def tr(text: str, /, **values: object) -> str:
    """Translate `text`, then fill in its {placeholders}."""
    translated = _translate(text)
    return translated.format(**values) if values else translated


def listing(names: Sequence[object], most: int = _MOST_NAMED) -> str:
    """'a, b and c', cut short when there are many."""
    shown = [str(name) for name in names[:most]]
    if len(names) > most:
        shown.append(tr("{count} more", count=len(names) - most))
    if len(shown) < 2:
        return "".join(shown)
    return tr("{first} and {last}", first=", ".join(shown[:-1]), last=shown[-1])


def name_points(ids: Sequence[object], indices: Sequence[int]) -> str:
    """'point 7' or 'points 7 and 9'."""
    if len(indices) == 1:
        return tr("point {id}", id=ids[indices[0]])
    # Only the first few are printed, so the others need not be looked up.
    names = [*(ids[index] for index in indices[:_MOST_NAMED]), *indices[_MOST_NAMED:]]
    return tr("points {ids}", ids=listing(names))
