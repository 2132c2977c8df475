"""What the report's first page says beside the fit: its title, and who made it."""

from __future__ import annotations

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QDialog, QLineEdit, QWidget

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.reports import write_report
from ...report.page.front import Heading
from ..file_dialogs import ask_to_save
from ..messages import showing_refusals
from ..widgets import Notice, busy_cursor, button, column, form, row
from ..workspace import Workspace

_OPERATOR = "coordfit/operator"


class ReportDialog(QDialog):
    """It is kept, so that a fit's title need be typed only once."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitReport")
        self.setModal(True)
        self._workspace, self._fit_name, self._suffix = workspace, "", ""
        self._title, self._operator, self._notice = QLineEdit(), QLineEdit(), Notice()
        self._title.setObjectName("report_title")
        self._title.setPlaceholderText(Heading().shown_title)
        self._operator.setObjectName("report_operator")
        self._operator.setPlaceholderText(tr("Who made the fit, and will sign"))
        self._operator.setText(str(QgsSettings().value(_OPERATOR, "")))
        save = button(tr("Save as…"), self._save)
        save.setDefault(True)
        fields = form((tr("Title"), self._title), (tr("Operator"), self._operator))
        buttons = row(None, save, button(tr("Cancel"), self.reject))
        self.setLayout(column(fields, self._notice, buttons))
        self.setMinimumWidth(26 * self.fontMetrics().height())
        self.saved = ""

    def ask(self, caption: str, suffix: str) -> None:
        if self._fit_name != self._workspace.state.current.name:
            self._fit_name = self._workspace.state.current.name
            self._title.setText(self._fit_name)
        self._suffix = suffix
        self._notice.say("")
        self.setWindowTitle(caption)
        self.show()

    def _save(self) -> None:
        path = ask_to_save(self, self.windowTitle(), f"report{self._suffix}")
        if path is None:
            return
        QgsSettings().setValue(_OPERATOR, self._operator.text())
        with showing_refusals(self._notice):
            measures = self._workspace.measures
            if measures is None or not measures.result.is_complete:
                raise CoordfitError(tr("The fit is not ready yet. Wait for it."))
            with busy_cursor():
                write_report(measures, path, Heading(self._title.text(), self._operator.text()))
            self.saved = str(path)
            self.accept()
