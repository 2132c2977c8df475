"""The report as a file: HTML, or the same page printed to PDF."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QByteArray, QMarginsF, QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import (
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextOption,
)
from qgis.PyQt.QtSvg import QSvgRenderer

from ..core.text import tr
from ..formats.files import staged, write_text
from ..report.measures import Measures
from ..report.page import page_around, report_page
from ..report.page.front import Heading
from ..report.picture import residual_map
from .typesetting import typeset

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
    picture, width, height = residual_map(measures), writer.width(), writer.height() - _FOOTER
    page_text = page_around(picture, "residuals", measures, heading)
    document = typeset(page_text, {"residuals": _image(picture.svg)}, writer, QSizeF(width, height))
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


def _image(svg: str) -> QImage:
    drawing = QSvgRenderer(QByteArray(svg.encode()))
    image = QImage(drawing.defaultSize() * _PICTURE_ZOOM, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    drawing.render(painter)
    painter.end()
    return image
