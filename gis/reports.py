"""The report as a file: HTML, or the same page printed to PDF."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.PyQt.QtCore import QByteArray, QMarginsF, QRectF, QSizeF, Qt, QUrl
from qgis.PyQt.QtGui import (
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextOption,
)
from qgis.PyQt.QtSvg import QSvgRenderer

from ..core.text import tr
from ..formats.files import staged, write_text
from ..report.measures import Measures
from ..report.page import page_around, report_page
from ..report.page.front import Heading
from ..report.picture import residual_map

_DOTS_PER_INCH = 96  # the page's pixel, as in a browser
_PICTURE_ZOOM = 3
_FOOTER = 30


def write_report(measures: Measures, path: Path, heading: Heading | None = None) -> None:
    if path.suffix.lower() != ".pdf":
        write_text(path, report_page(measures, heading))
        return
    with staged(path) as stand_in:
        _print(measures, heading or Heading(), stand_in)
        # Qt does not tell of a full disk.
        if not stand_in.exists() or b"%%EOF" not in stand_in.read_bytes()[-32:]:
            raise OSError(tr("the PDF was cut short"))


def _print(measures: Measures, heading: Heading, path: Path) -> None:
    writer = QPdfWriter(str(path))
    writer.setTitle(heading.shown_title)
    writer.setResolution(_DOTS_PER_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(16, 16, 16, 10), QPageLayout.Unit.Millimeter)
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setUseDesignMetrics(True)
    picture = residual_map(measures)
    document.addResource(
        QTextDocument.ResourceType.ImageResource, QUrl("residuals"), _image(picture.svg)
    )
    document.setHtml(_with_whole_ids(page_around(picture, "residuals", measures, heading)))
    document.setDocumentMargin(0)
    width, height = writer.width(), writer.height() - _FOOTER
    document.setPageSize(QSizeF(width, height))
    _keep_headings_with_their_text(document)
    painter, pages = QPainter(writer), document.pageCount()
    for page in range(pages):
        if page:
            writer.newPage()
        painter.save()
        painter.translate(0, -page * height)
        document.drawContents(painter, QRectF(0, page * height, width, height))
        painter.restore()
        _draw_footer(painter, QRectF(0, height, width, _FOOTER), heading, f"{page + 1} / {pages}")
    painter.end()


def _draw_footer(painter: QPainter, place: QRectF, heading: Heading, number: str) -> None:
    """So that a loose sheet can be traced."""
    font = painter.font()
    font.setPointSize(7)
    painter.setFont(font)
    room = int(0.8 * place.width())
    title = painter.fontMetrics().elidedText(heading.shown_title, Qt.TextElideMode.ElideRight, room)
    flags = Qt.AlignmentFlag
    for text, side in ((title, flags.AlignLeft), (number, flags.AlignRight)):
        painter.drawText(place, text, QTextOption(side | flags.AlignVCenter))


def _with_whole_ids(page: str) -> str:
    """Qt would break an id in running text after a hyphen or a slash, but for a word joiner."""
    return re.sub(
        '(?<=<span class="id">)[^<]*',
        lambda name: re.sub("([-/])", "\\1\u2060", name[0]).replace(" ", "\xa0"),
        page,
    )


def _keep_headings_with_their_text(document: QTextDocument) -> None:
    block, height = document.begin(), document.pageSize().height()
    while block.isValid():
        style = block.blockFormat()
        if (
            style.headingLevel()
            and document.documentLayout().blockBoundingRect(block).top() % height > 0.88 * height
        ):
            style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            QTextCursor(block).setBlockFormat(style)
            document.setPageSize(document.pageSize())  # lays out anew; a partial layout loses text
        block = block.next()


def _image(svg: str) -> QImage:
    drawing = QSvgRenderer(QByteArray(svg.encode()))
    image = QImage(drawing.defaultSize() * _PICTURE_ZOOM, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    drawing.render(painter)
    painter.end()
    return image
