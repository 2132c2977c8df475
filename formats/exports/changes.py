"""The list of what applying a fit changed, as a CSV file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.digits import exact
from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.changes import Changes, Subject
from ..files import staged
from ..text.spreadsheet import as_text


@contextmanager
def listing_changes(path: Path, changes: Changes, others: Iterable[Path] = ()) -> Iterator[None]:
    """Around the work that fills `changes`, which reads or writes the `others`.

    A place that cannot be written refuses before that work.
    """
    if path.suffix.lower() != ".csv":
        raise CoordfitError(tr("The list of changes is a table: let its name end in .csv."))
    if any(path.resolve() == other.resolve() or _are_one(path, other) for other in others):
        text = tr("{path} is also an input or the output. Give the list of changes another name.")
        raise CoordfitError(text.format(path=path))
    with staged(path) as stand_in:
        yield
        # With the mark, Excel takes the names for Unicode.
        with stand_in.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            file.writelines(",".join(cells) + "\n" for cells in _rows(changes))


def _rows(changes: Changes) -> Iterator[list[str]]:
    columns = changes.columns
    yield [*Subject._fields, *columns]
    for subject, figures in changes.rows():
        numbers = [figures.get(column, math.nan) for column in columns]
        cells = [exact(number) if math.isfinite(number) else "" for number in numbers]
        yield [_quoted(subject.layer), str(subject.feature), _quoted(subject.name), *cells]


def _quoted(text: str) -> str:
    """Always, so that a name such as 007 is not taken for a number."""
    return '"' + as_text(text).replace('"', '""') + '"'


def _are_one(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.samefile(other)
