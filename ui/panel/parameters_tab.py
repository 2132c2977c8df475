from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QApplication

from ...core.text import tr
from ...report.figures import quality_figures
from ...report.formula import formula, matrix_columns, matrix_text
from ...report.groups import group_columns
from ...report.measures import Measures
from ...report.parameters import (
    centre,
    convention_titles,
    correlation_columns,
    has_seven_parameters,
    parameter_columns,
    parameter_rows,
)
from ...report.style import Column
from ..messages import showing_refusals
from ..table import Table
from ..widgets import Choice, Notice, NumberEdit, button, column, holder, row, shown_number
from ..workspace import Workspace
from .tab import Tab


class ParametersTab(Tab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._tables = {
            name: Table(name, whole=True)
            for name in ("parameters", "quality", "groups", "matrix", "correlations")
        }
        self._notice = Notice()
        self._reference = [NumberEdit() for _ in "xyz"]
        for axis, edit in zip("xyz", self._reference):
            edit.setObjectName(f"reference_{axis}")
            edit.setToolTip(
                tr("A source position, to see where it goes and how well that is known")
            )
            edit.editingFinished.connect(self.redraw)
        angles = Choice(
            {"degrees": tr("degrees"), "gon": tr("gon"), "arc-seconds": tr("arc-seconds")}
        )
        angles.setObjectName("angle_unit")
        angles.currentIndexChanged.connect(lambda: workspace.set_style(angle_unit=angles.key))
        self._angles = holder(row(tr("Angles in"), angles))
        convention = Choice(convention_titles())
        convention.setObjectName("convention")
        convention.setMinimumContentsLength(14)
        convention.currentIndexChanged.connect(
            lambda: workspace.set_style(convention=convention.key)
        )
        self._convention = holder(row(tr("Convention"), convention))
        copy = button(tr("Copy the matrix"), self._copy, tr("With the shift, at full precision"))
        parameters, quality, groups, matrix, correlations = self._tables.values()
        self.set_content(
            column(
                parameters,
                row(tr("Reference"), *self._reference),
                self._notice,
                row(self._angles, self._convention, None, copy),
                groups,
                quality,
                matrix,
                correlations,
                None,
            ),
            scrolling=True,
        )

    def redraw(self) -> None:
        measures = self.workspace.measures
        self.setEnabled(measures is not None)
        if measures is None:
            for table in self._tables.values():
                table.show_columns([])
            return
        self._convention.setVisible(has_seven_parameters(measures))
        self._angles.setVisible(not has_seven_parameters(measures))
        rows = None
        with showing_refusals(self._notice):
            rows = parameter_rows(measures, self._reference_position(measures))
        rows, figures = rows or parameter_rows(measures, None), quality_figures(measures)
        self._tables["parameters"].show_columns(
            parameter_columns(rows), [row.definition for row in rows]
        )
        labels, texts, definitions = zip(*figures)
        columns = [
            Column("label", tr("Quality"), "", labels, numeric=False),
            Column("value", tr("Value"), "", texts, numeric=False),
        ]
        self._tables["quality"].show_columns(columns, definitions)
        self._tables["groups"].setVisible(bool(measures.fit.groups))
        self._tables["groups"].show_columns(group_columns(measures))
        self._tables["matrix"].show_columns(matrix_columns(measures))
        self._tables["correlations"].show_columns(correlation_columns(measures))

    def _reference_position(self, measures: Measures) -> np.ndarray:
        """What is left empty is the points' centre."""
        position = centre(measures)
        self._reference[2].setVisible(len(position) == 3)
        for axis, edit in enumerate(self._reference[: len(position)]):
            edit.setPlaceholderText(shown_number(position[axis]))
            if edit.value() is not None:
                position[axis] = edit.value()
        return position

    def _copy(self) -> None:
        if measures := self.workspace.measures:
            heading = formula(measures) + "\n" if measures.fit.is_curved else ""
            QApplication.clipboard().setText(heading + matrix_text(measures))
