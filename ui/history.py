from __future__ import annotations

from collections import deque
from typing import Generic, TypeVar

_STEPS = 1000
State = TypeVar("State")


class History(Generic[State]):
    """A step keeps both its ends, so that undoing and redoing show the fit that they change."""

    def __init__(self) -> None:
        self._past: deque[tuple[State, State]] = deque(maxlen=_STEPS)
        self._future: list[tuple[State, State]] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def record(self, before: State, after: State) -> None:
        self._past.append((before, after))
        self._future = []

    def undo(self) -> State:
        self._future.append(self._past.pop())
        return self._future[-1][0]

    def redo(self) -> State:
        self._past.append(self._future.pop())
        return self._past[-1][1]
