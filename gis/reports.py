"""The report as a file: HTML, or the same page printed to PDF."""

from __future__ import annotations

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
)
from qgis.PyQt.QtSvg import QSvgRenderer

from ..core.text import tr
from ..formats.files import staged, write_text
from ..report.measures import Measures
from ..report.page import report_page
from ..report.picture import residual_map

_DOTS_PER_INCH = 96  # the page's pixel, as in a browser
_PICTURE_ZOOM = 3
_FOOTER = 30


def write_report(measures: Measures, path: Path) -> None:
    if path.suffix.lower() != ".pdf":
        write_text(path, report_page(measures))
        return
    with staged(path) as stand_in:
        _print(measures, stand_in)
        # Qt does not tell of a full disk.
        if not stand_in.exists() or b"%%EOF" not in stand_in.read_bytes()[-32:]:
            raise OSError(tr("the PDF was cut short"))


def _print(measures: Measures, path: Path) -> None:
    writer = QPdfWriter(str(path))
    writer.setTitle(tr("Coordfit report"))
    writer.setResolution(_DOTS_PER_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(16, 16, 16, 10), QPageLayout.Unit.Millimeter)
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setUseDesignMetrics(True)
    document.addResource(
        QTextDocument.ResourceType.ImageResource, QUrl("residuals"), _picture(measures)
    )
    document.setHtml(report_page(measures, "residuals"))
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
        footer = QRectF(0, height, width, _FOOTER)
        painter.drawText(footer, Qt.AlignmentFlag.AlignCenter, f"{page + 1} / {pages}")
    painter.end()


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


def _picture(measures: Measures) -> QImage:
    drawing = QSvgRenderer(QByteArray(residual_map(measures).encode()))
    image = QImage(drawing.defaultSize() * _PICTURE_ZOOM, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    drawing.render(painter)
    painter.end()
    return image
