"""The report's HTML laid out on pages by Qt, which needs help where a browser needs none."""

from __future__ import annotations

import re
from collections.abc import Iterator

from qgis.PyQt.QtCore import QSizeF, QUrl
from qgis.PyQt.QtGui import (
    QImage,
    QPaintDevice,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from ..report.page.markup import FEW_ROWS

_FIRST_ROWS = 3


def typeset(
    html: str, images: dict[str, QImage], device: QPaintDevice, page: QSizeF
) -> QTextDocument:
    document = QTextDocument()
    document.setUndoRedoEnabled(False)
    document.documentLayout().setPaintDevice(device)
    document.setUseDesignMetrics(True)
    for url, image in images.items():
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(url), image)
    document.setHtml(_with_whole_ids(html))
    document.setDocumentMargin(0)
    _heed_the_sizes_of_headings(document)
    _move_margins_above_tables(document)
    document.setPageSize(page)
    _avoid_awkward_page_breaks(document)
    return document


def _with_whole_ids(page: str) -> str:
    """Qt would break an id in running text after a hyphen or a slash, but for a word joiner."""
    return re.sub(
        '(?<=<span class="id">)[^<]*',
        lambda name: re.sub("([-/])", "\\1\u2060", name[0]).replace(" ", "\xa0"),
        page,
    )


def _heed_the_sizes_of_headings(document: QTextDocument) -> None:
    """Qt enlarges them by a rule of its own, over the style sheet's."""
    for block, _ in list(_parts(document)):
        if block.blockFormat().headingLevel():
            cursor = QTextCursor(block)
            cursor.movePosition(
                QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor
            )
            style = cursor.charFormat()
            style.clearProperty(QTextFormat.Property.FontSizeAdjustment)
            cursor.setCharFormat(style)


def _move_margins_above_tables(document: QTextDocument) -> None:
    """If a margin below runs over a page's end, Qt prints the table's head over what follows."""
    for table in document.rootFrame().childFrames():
        style = table.frameFormat()
        style.setTopMargin(max(style.topMargin(), style.bottomMargin()))
        style.setBottomMargin(0)
        table.setFrameFormat(style)


def _avoid_awkward_page_breaks(document: QTextDocument) -> None:
    """Qt knows no `break-inside` and `break-after`."""
    layout, height = document.documentLayout(), document.pageSize().height()
    for first, last in _kept_together(document):
        top, bottom = layout.blockBoundingRect(first).top(), layout.blockBoundingRect(last).bottom()
        if top // height != bottom // height and bottom - top < height / 2:
            _start_a_page_with(first)
            # Left to mend its layout piecemeal, Qt loses paragraphs.
            document.markContentsDirty(0, document.characterCount())


def _kept_together(document: QTextDocument) -> Iterator[tuple[QTextBlock, QTextBlock]]:
    """The first and last block of each paragraph and short table, and of a section's opening."""
    opening = None
    for first, last in _parts(document):
        if first.blockFormat().headingLevel():
            opening = first
        else:
            yield first if opening is None else opening, last
            opening = opening if _introduces_a_table(last) else None


def _introduces_a_table(block: QTextBlock) -> bool:
    return not QTextCursor(block).currentTable() and bool(QTextCursor(block.next()).currentTable())


def _parts(document: QTextDocument) -> Iterator[tuple[QTextBlock, QTextBlock]]:
    """The first and last block of each paragraph and table; of a long table, its first rows."""
    block = document.begin()
    while block.isValid():
        first = last = block
        if table := QTextCursor(block).currentTable():
            row = table.rows() - 1 if table.rows() <= FEW_ROWS else _FIRST_ROWS
            last = table.cellAt(row, table.columns() - 1).lastCursorPosition().block()
            block = table.lastCursorPosition().block()
        if table or block.text():
            yield first, last
        block = block.next()


def _start_a_page_with(block: QTextBlock) -> None:
    cursor, before = QTextCursor(block), QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore
    if table := cursor.currentTable():
        style = table.format()
        style.setPageBreakPolicy(before)
        table.setFormat(style)
    else:
        style = block.blockFormat()
        style.setPageBreakPolicy(before)
        cursor.setBlockFormat(style)
