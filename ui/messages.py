"""The one place where refusals and notices reach the user."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape

from qgis.core import Qgis, QgsMessageLog, QgsTask
from qgis.gui import QgsMessageBar
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QProgressBar, QSizePolicy, QTextBrowser, QWidget

from ..core.errors import CoordfitError
from ..core.text import tr
from ..job.notices import Loss
from .widgets import Notice, button, column, row

_ROOM_FOR_TEXT = 0.7  # of the bar


def tell(
    bar: QgsMessageBar, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Success
) -> None:
    """Only good news goes away by itself."""
    item = bar.createMessage("Coordfit", escape(text))
    if bar.fontMetrics().horizontalAdvance(text) > _ROOM_FOR_TEXT * bar.parentWidget().width():
        item.layout().addWidget(_reading_button(tr("Read it…"), text, {}, bar))
    _push(bar, item, level, 6 if level == Qgis.MessageLevel.Success else 0)


def show_progress(bar: QgsMessageBar, task: QgsTask) -> None:
    """Until it ends. QGIS's own sign of a task is easily missed, and hides its Cancel."""
    item, share = bar.createMessage("Coordfit", tr("Writing…")), QProgressBar()
    share.setMaximumWidth(4 * bar.fontMetrics().height())
    item.layout().addWidget(share)
    item.layout().addWidget(button(tr("Cancel"), task.cancel))

    def follow(percent: float) -> None:
        if not sip.isdeleted(share):
            share.setValue(round(percent))

    def withdraw() -> None:
        if not sip.isdeleted(item):
            bar.popWidget(item)

    task.progressChanged.connect(follow)
    task.taskCompleted.connect(withdraw)
    task.taskTerminated.connect(withdraw)
    _push(bar, item, Qgis.MessageLevel.Info)


def tell_notices(bar: QgsMessageBar, done: str, notices: list[str]) -> None:
    """The bar has one line, so it counts them, and a button shows them whole."""
    if not notices:
        tell(bar, done)
        return
    losses = [notice for notice in notices if isinstance(notice, Loss)]
    remarks = [notice for notice in notices if not isinstance(notice, Loss)]
    levels = Qgis.MessageLevel
    for notice in (*losses, *remarks):
        QgsMessageLog.logMessage(
            notice, "Coordfit", levels.Warning if notice in losses else levels.Info, False
        )
    counts = [tr("Losses: {count}.", count=len(losses))] if losses else []
    counts += [tr("Notes: {count}.", count=len(remarks))] if remarks else []
    item = bar.createMessage("Coordfit", escape(" ".join([*counts, done])))
    groups: dict[str, Sequence[str]] = {
        tr("Lost, or no longer right"): losses,
        tr("Notes"): remarks,
    }
    item.layout().addWidget(_reading_button(tr("Read them…"), done, groups, bar))
    _push(bar, item, levels.Warning if losses else levels.Info)


def _push(bar: QgsMessageBar, item: QWidget, level: Qgis.MessageLevel, seconds: int = 0) -> None:
    # Or it would widen a narrow map, and move the panels beside it.
    item.setSizePolicy(QSizePolicy.Policy.Ignored, item.sizePolicy().verticalPolicy())
    bar.pushWidget(item, level, seconds)


def _reading_button(
    label: str, text: str, groups: dict[str, Sequence[str]], bar: QgsMessageBar
) -> QWidget:
    return button(label, lambda: _Notices(text, groups, bar.window()).show())


class _Notices(QDialog):
    def __init__(self, done: str, groups: dict[str, Sequence[str]], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("What Coordfit did") if groups else "Coordfit")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        page = QTextBrowser()
        page.setObjectName("notices")
        sections = [
            f"<h3>{escape(title)}</h3>" + "".join(f"<p>{escape(text)}</p>" for text in texts)
            for title, texts in groups.items()
            if texts
        ]
        page.setHtml(f"<p>{escape(done)}</p>" + "".join(sections))
        self.setLayout(column(page, row(None, button(tr("Close"), self.accept))))
        line = self.fontMetrics().height()
        self.resize(40 * line, (24 if groups else 10) * line)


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
