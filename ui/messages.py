"""The one place where refusals and notices reach the user."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgsMessageBar

from ..core.errors import CoordfitError
from .widgets import Notice


def tell(
    bar: QgsMessageBar, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Success
) -> None:
    """Only good news goes away by itself."""
    bar.pushMessage("Coordfit", escape(text), level, 6 if level == Qgis.MessageLevel.Success else 0)


def tell_notices(bar: QgsMessageBar, done: str, notices: list[str]) -> None:
    for notice in notices:
        QgsMessageLog.logMessage(notice, "Coordfit", Qgis.MessageLevel.Info)
    tell(
        bar,
        " ".join([done, *notices]),
        Qgis.MessageLevel.Info if notices else Qgis.MessageLevel.Success,
    )


def refuse(bar: QgsMessageBar, refusal: Exception) -> None:
    tell(bar, str(refusal), Qgis.MessageLevel.Warning)


@contextmanager
def showing_refusals(bar: QgsMessageBar | Notice) -> Iterator[None]:
    if isinstance(bar, Notice):
        bar.say("")
    try:
        yield
    except CoordfitError as refusal:
        if isinstance(bar, Notice):
            bar.say(f"⚠ {refusal}")
        else:
            refuse(bar, refusal)
