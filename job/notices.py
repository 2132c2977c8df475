"""What a user is told after a fit was applied. A notice is text, and a `Loss` a graver one."""

from __future__ import annotations

from collections.abc import Iterable


class Loss(str):
    """Something of the input is missing in the output, or is no longer right there."""


def about(name: str, notices: Iterable[str]) -> list[str]:
    """Each headed by the name of its layer or file. Empty ones are left out."""
    return [type(notice)(f"{name}: {notice}") for notice in notices if notice]


def losses_first(notices: Iterable[str]) -> list[str]:
    """Each once, and otherwise in their order."""
    return sorted(dict.fromkeys(notices), key=lambda notice: not isinstance(notice, Loss))
