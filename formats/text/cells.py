"""A line of text as cells, and back."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .angles import evident_value

WHITESPACE = " "
_JUDGED_CELLS, _JUDGED_CHARACTERS = 100, 2000  # of a line
_NUMBER = r"\d+(?:[.,]\d+)?"
_MINUTES = rf"""(?: ?{_NUMBER}['′’](?: ?{_NUMBER}(?:["″”]|''))?)?"""
_SIGNED = rf"{_NUMBER}[°º]{_MINUTES}"
_BARE = rf"\d{{1,3}} \d\d?(?: \d\d?)?(?:[.,]\d+)?|\d{{1,3}}[.,]\d+|{_SIGNED}"
_WORD = r'"((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)'
# An angle may hold spaces. Its signs tell that, or the two hemispheres of a position.
_WORDS = re.compile(rf"([-+]?{_SIGNED}(?:[NSEW])?)(?![^ \t])|{_WORD}")


def _lettered(form: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What shows that a line has a position in this form, and what then splits it."""
    one, other = (form.format(angle=_BARE, letters=pair) for pair in ("NS", "EW"))
    position = re.compile(rf"(?<!\S)(?:{one}\s+{other}|{other}\s+{one})(?!\S)")
    return position, re.compile(rf"({one}|{other})(?!\S)|{_WORD}")


_LETTERED_WORDS = [_lettered("(?:{angle}) ?[{letters}]"), _lettered("[{letters}] ?(?:{angle})")]


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""  # as it stands in the file, with its line end
    fault: str = ""  # why its cells cannot be trusted

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def is_number(cell: str) -> bool:
    return evident_value(cell) is not None


def count_numbers(cells: Sequence[str]) -> int:
    return sum(map(is_number, cells[:_JUDGED_CELLS]))


def split(line: str, separator: str) -> list[str]:
    line = line.rstrip("\x1a\r\n")
    if separator == WHITESPACE:
        return _words(line)
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(line: str) -> list[str]:
    words = _WORDS
    if ("E" in line or "W" in line) and ("N" in line or "S" in line):
        words = next((each for pair, each in _LETTERED_WORDS if pair.search(line)), words)
    if words is _WORDS and line.isascii() and '"' not in line:
        return line.split()
    return [
        angle or quoted.replace('""', '"') or plain for angle, quoted, plain in words.findall(line)
    ]


def separator_of(lines: Sequence[str]) -> str:
    """By the lines' votes. Commas and spaces also occur inside numbers, so they come last."""
    votes: Counter[str] = Counter()
    for line in lines:
        shares = {}
        for separator in ("\t", ";", "|", WHITESPACE, ","):
            cells = split(line[:_JUDGED_CHARACTERS], separator)[:_JUDGED_CELLS]
            if (numbers := count_numbers(cells)) >= 2:
                torn = cells[0].count(",") > 1 and not is_number(cells[0])
                shares[separator] = numbers / len(cells) + (separator in "\t;|") - torn
        if shares:
            votes[max(shares, key=shares.__getitem__)] += 1
    return votes.most_common(1)[0][0] if votes else ","


def spans(row: Row, count: int) -> list[tuple[int, int]]:
    """Where its first `count` cells stand in its text, without their quotes and padding."""
    text, end, found = row.text, 0, []
    for cell in row.cells[:count]:
        if '"' in text and cell:  # quotes may stand within the cell, too
            start = end = text.find(cell[0], end)
            for character in cell:
                end = text.find(character, end) + 1
        else:
            start = text.find(cell, end)
            end = start + len(cell)
        found.append((start, end))
    return found


def rewritten(row: Row, changes: Mapping[int, str], separator: str) -> str:
    """Its text with other contents in some filled cells, and not a character else changed."""
    text, pieces, done = row.text, [], 0
    for column, (start, end) in enumerate(spans(row, max(changes) + 1)):
        if column not in changes:
            continue
        cell = changes[column]
        if text[start - 1 : start] == '"':
            end += row.cells[column].endswith('"')  # it is doubled there
        elif separator in cell or (separator == WHITESPACE and not cell):
            cell = f'"{cell}"'
        pieces += [text[done:start], cell]
        done = end
    return "".join(pieces) + text[done:]
