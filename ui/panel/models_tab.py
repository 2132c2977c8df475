from __future__ import annotations

from qgis.PyQt.QtCore import QModelIndex
from qgis.PyQt.QtWidgets import QAbstractItemView

from ...core.models import model_summary
from ...core.text import tr
from ...report.models import model_columns, nested_test_columns, recommendation
from ..table import Table
from ..widgets import Text, column
from ..workspace import Workspace
from .tab import Tab


class ModelsTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._names: tuple[str, ...] = ()
        self._advice = Text()
        self._advice.setObjectName("recommendation")
        self._models, self._tests = Table("models", whole=True), Table("nested_tests", whole=True)
        self._models.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self._models.clicked.connect(self._switch)
        self._models.activated.connect(self._switch)
        hint = Text(tr("Click a model to switch to it. Does a freer one fit better?"))
        self.set_content(
            column(self._advice, self._models, hint, self._tests, None), scrolling=True
        )

    def redraw(self) -> None:
        measures = self.workspace.measures
        self._advice.setText(recommendation(measures) if measures else "")
        self._tests.show_columns(nested_test_columns(measures) if measures else [])
        refusals = measures.result.comparison.refusals if measures else {}
        self._names = measures.result.comparison.names if measures else ()
        tips = [refusals.get(name) or model_summary(name) for name in self._names]
        self._models.show_columns(model_columns(measures) if measures else [], tips)
        if measures:
            self._models.selectRow(self._names.index(measures.fit.model))

    def _switch(self, index: QModelIndex) -> None:
        name, result = self._names[index.row()], self.workspace.result
        if result and name in result.comparison.refusals:
            self.redraw()
            self._advice.setText(result.comparison.refusals[name])
        elif result and name != result.job.settings.model:
            self.workspace.set_job(self.workspace.draft.with_compared_model(name))
