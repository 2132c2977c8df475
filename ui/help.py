"""The manual, which is installed with the plugin."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser, QWidget

from ..core.text import tr
from ..formats.resources import ROOT
from .widgets import button, column, row


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitHelp")
        self.setWindowTitle(tr("Coordfit manual"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        browser = QTextBrowser()
        browser.document().setDocumentMargin(12)
        browser.setSource(QUrl.fromLocalFile(str(ROOT / "docs" / "index.md")))
        buttons = row(
            button(tr("Back"), browser.backward),
            button(tr("Contents"), browser.home),
            None,
            button(tr("Close"), self.close),
        )
        self.setLayout(column(browser, buttons))
        self.resize(46 * self.fontMetrics().height(), 36 * self.fontMetrics().height())
