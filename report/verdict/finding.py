"""One line of the verdict."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ...job.job import Job

DOUBT, REMARK, TICK = "⚠", "ℹ", "✓"


class Remedy(NamedTuple):
    """A button: its label, and the job that it makes of the present one."""

    label: str
    mended: Callable[[Job], Job]


@dataclass(frozen=True)
class Finding:
    """The text of a doubt names what is wrong, its likely cause and the way out. It stands in the
    terminal too, so it speaks of no button."""

    text: str
    mark: str = DOUBT  # a REMARK must be known, but takes no tick away
    point: int | None = None  # the one to look at
    remedy: Remedy | None = None
    explains_misfit: bool = False  # so that the misfit's other symptoms need no line

    @property
    def alarming(self) -> bool:
        return self.mark == DOUBT

    def __str__(self) -> str:
        return f"{self.mark} {self.text}"
