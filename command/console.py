"""What the commands share: lists as arguments, and messages and progress on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module

from ..core.errors import CoordfitError
from ..core.text import tr
from ..job.notices import losses_first
from ..report.terminal import printable


def names(text: str) -> tuple[str, ...]:
    return tuple(text.split(","))


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def warn(texts: Iterable[str]) -> None:
    say(tr("Warning: {warning}", warning=text) for text in losses_first(texts))


@contextmanager
def progress() -> Iterator[Callable[[float], None]]:
    """Silent for quick work. A terminal's line is overwritten; a log gets one now and then."""
    live, due, shown = sys.stderr.isatty(), time.monotonic() + 2, False

    def report(done: float) -> None:
        nonlocal due, shown
        if time.monotonic() > due:
            due, shown = time.monotonic() + (0.2 if live else 10), True
            print(f"{100 * done:3.0f} %", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live and shown:
            print(" " * 5, end="\r", file=sys.stderr)


def require_qgis(for_what: str, way_out: str) -> None:
    try:
        import_module("qgis.core")
    except ImportError:
        text = tr("{what} need QGIS, which this Python lacks. Use the Python that comes with QGIS.")
        raise CoordfitError(f"{text.format(what=for_what)} {way_out}") from None
