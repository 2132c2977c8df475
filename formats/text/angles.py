"""Degrees, minutes, seconds and hemisphere letters, wherever a coordinate is read or typed."""

from __future__ import annotations

import re
from typing import NamedTuple

from .numerals import readings

_SIGNS = str.maketrans(
    {
        **dict.fromkeys("º˚度", "°"),
        **dict.fromkeys("′’‘´`分", "'"),
        **dict.fromkeys("″”“秒", '"'),
        **dict.fromkeys("\u2212\u2013", "-"),
        **dict.fromkeys("\u00a0\u202f\u2009", " "),
    }
)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_SPELLINGS = [
    re.compile(spelling, re.ASCII | re.IGNORECASE)
    for spelling in (
        rf"""{_PART} *(?:°|deg|d)(?: *{_PART} *(?:(?:'|min|m)(?: *{_PART} *(?:"|''|sec|s)?)?)?)?""",
        rf"{_PART}:{_PART}(?::{_PART})?",
        rf"{_PART}°? +{_PART} +{_PART}",
        rf"{_PART}-{_PART}-{_PART}",
    )
]
# Without a hemisphere, these would be a number or two, or a date.
_BESIDE_A_LETTER = [
    re.compile(rf"{_PART}(?:[ -]+{_PART})?", re.ASCII),
    re.compile(rf"(\d{{1,3}})\.(\d\d?)\.{_PART}", re.ASCII),
]
_SIGN_BEFORE_DECIMALS = re.compile(r"""(['"°])([.,]\d+)""")  # 48".5
_IN_WORDS = {
    "N": re.compile(r"(?i)с\.ш\.|nor(th|te|d)\b"),
    "S": re.compile(r"(?i)ю\.ш\.|s(outh|[uü]d|ur|ul)\b"),
    "W": re.compile(r"(?i)з\.д\.|(west|ouest|oeste|ovest)\b"),
    "E": re.compile(r"(?i)в\.д\.|(east|este?|ost)\b"),
}
_A_WORD = re.compile(r"[^\W\d]{3}|[шд]\.")
_LETTERED = re.compile(r"([NSEWnsew]?) *([-+]?) *(\d.*?) *([NSEWnsew]?)")
_LIKE_A_NAME = re.compile(
    r"[^\W\d]+ ?\d+([-.]\d+\.\d+|(-\d+)*)|\d+(-\d+)? ?[A-Za-z]{1,5}|\d+-\d+-\d+"
)
_LONGEST = 60
HEMISPHERES = {"N": "y", "S": "y", "E": "x", "W": "x"}


class Angle(NamedTuple):
    degrees: float  # negative to the south and west
    axis: str  # "x" or "y" if a letter tells, and else ""


def read_angle(text: str) -> Angle | None:
    """None for all else, also for a plain number, and for O: that is Ost, but also Oeste."""
    match = _LETTERED.fullmatch(_plainly(text)) if len(text) <= _LONGEST else None
    if not match:
        return None
    before, sign, body, after = match.groups()
    if after == "s" and "m" in body and body[-1].isdigit():  # the seconds of 52d28m48s
        after = ""
    letter = (before + after).upper()
    spellings = [*_SPELLINGS, *_BESIDE_A_LETTER] if letter else _SPELLINGS
    parts = next(filter(None, (spelling.fullmatch(body) for spelling in spellings)), None)
    if not parts or len(letter) > 1 or (sign == "-" and letter in ("N", "E")):
        return None
    degrees = _in_degrees([float(part.replace(",", ".")) for part in parts.groups() if part])
    axis = HEMISPHERES.get(letter, "")
    if degrees is None or degrees > (90 if axis == "y" else 360):
        return None
    return Angle(-degrees if sign == "-" or letter in ("S", "W") else degrees, axis)


def coordinate_readings(text: str) -> dict[str, float]:
    """As `readings`, and an angle too: it has one value under either decimal mark."""
    values = readings(text)
    angle = None if values else read_angle(text)
    return dict.fromkeys(".,", angle.degrees) if angle else values


def evident_value(text: str) -> float | None:
    """Of a cell about which nothing is known: there, S1 is rather a name, and 12-05-20 a date."""
    return None if _LIKE_A_NAME.fullmatch(text) else likely_value(text)


def likely_value(text: str) -> float | None:
    """Of a coordinate, before the table has shown its decimal mark: 306,480 is rather 306.48."""
    return min(coordinate_readings(text).values(), key=abs, default=None)


def _plainly(text: str) -> str:
    text = text.translate(_SIGNS).strip().replace(". ", ".")
    if _A_WORD.search(text):
        for letter, words in _IN_WORDS.items():
            text = words.sub(letter, text)
    return _SIGN_BEFORE_DECIMALS.sub(r"\2\1", text)


def _in_degrees(parts: list[float]) -> float | None:
    if any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return None
    if len(parts) == 3 and parts[1] == 60:  # only rounding of the last part can give 60
        return None
    return sum(part / 60**place for place, part in enumerate(parts))
