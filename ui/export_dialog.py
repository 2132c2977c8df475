"""A fit in another program's form: to read, copy or save."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QDialog, QPlainTextEdit, QWidget

from ..core.text import tr
from ..formats.exports import Exported, export, exports
from ..formats.files import write_text
from ..formats.saved.fit import SavedFit
from ..report.parameters import convention_titles
from .file_dialogs import ask_to_save
from .messages import showing_refusals
from .widgets import Choice, Notice, Text, busy_cursor, button, column, row


class ExportDialog(QDialog):
    def __init__(self, saved: SavedFit, kind: str, convention: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitExport")
        self.setWindowTitle(tr("Export the fit"))
        self.setModal(True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._saved, self._text = saved, ""
        self._kind = Choice({key: each.title for key, each in exports().items()})
        self._convention, self._inverse = Choice(convention_titles()), QCheckBox(tr("Inverse"))
        self._kind.choose(kind)
        self._convention.choose(convention)
        self._view, self._statement, self._notice = QPlainTextEdit(), Text(), Notice()
        self._view.setObjectName("exported")
        self._view.setReadOnly(True)
        self._view.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._buttons = [button(tr("Copy"), self._copy), button(tr("Save as…"), self._save)]
        choices = row(self._kind, self._convention, self._inverse)
        choices.setStretch(0, 1)
        buttons = row(*self._buttons, None, button(tr("Close"), self.close))
        self.setLayout(column(choices, self._view, self._statement, self._notice, buttons))
        self.resize(38 * self.fontMetrics().height(), 20 * self.fontMetrics().height())
        for signal in (
            self._kind.currentIndexChanged,
            self._convention.currentIndexChanged,
            self._inverse.toggled,
        ):
            signal.connect(self._redraw)
        self._redraw()

    def _redraw(self) -> None:
        kind, self._text = self._kind.key, ""
        self._convention.setVisible(
            exports()[kind].takes_convention and self._saved.mapping.dimension == 3
        )
        self._statement.clear()
        with showing_refusals(self._notice):
            self._text, warnings, statement = self._exported()
            self._statement.setText(statement)
            self._notice.say(" ".join(warnings))
        wrapping = QPlainTextEdit.LineWrapMode
        self._view.setLineWrapMode(
            wrapping.NoWrap if self._text.count("\n") > 1 else wrapping.WidgetWidth
        )
        self._view.setPlainText(self._text[:100_000])
        for each in self._buttons:
            each.setEnabled(bool(self._text))

    def _exported(self) -> Exported:
        with busy_cursor():  # triangles can take seconds
            inverse = self._inverse.isChecked()
            return export(self._saved, self._kind.key, inverse, self._convention.key)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self._text)

    def _save(self) -> None:
        chosen = exports()[self._kind.key]
        if path := ask_to_save(self, chosen.title, f"fit{chosen.extension}"):
            with showing_refusals(self._notice):
                write_text(path, self._text)
                self.accept()
