"""One line of the verdict."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...job.job import Job

DOUBT, REMARK, TICK = "⚠", "ℹ", "✓"


class Remedy(NamedTuple):
    """A button: its label, and the job that it makes of the present one."""

    label: str
    mended: Callable[[Job], Job]

    @classmethod
    def setting(cls, label: str, **changes: Any) -> Remedy:
        return cls(label, lambda job: replace(job, settings=replace(job.settings, **changes)))


@dataclass(frozen=True)
class Finding:
    """It stands in the terminal too, so it speaks of no button."""

    text: str
    mark: str = DOUBT  # a REMARK must be known, but takes no tick away
    point: int | None = None  # the one to look at
    remedy: Remedy | None = None
    explains_misfit: bool = False  # so that the misfit's other symptoms need no line
    advice: str = ""  # the likely cause and the way out

    @property
    def alarming(self) -> bool:
        return self.mark == DOUBT

    @property
    def headline(self) -> str:
        return f"{self.mark} {self.text}".strip()

    def __str__(self) -> str:
        return f"{self.headline} {self.advice}".strip()
