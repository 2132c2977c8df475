"""Typing a pair: a new one, or changes to one that is there."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QGridLayout, QLabel, QLineEdit, QWidget

from ..core.errors import CoordfitError
from ..core.points.editing import moved, point_sigmas, renamed, with_sigmas
from ..core.text import tr
from ..job.crs.properties import crs_title
from ..job.job import Job
from ..job.systems import Systems
from ..job.working_plane import with_target
from .messages import showing_refusals
from .widgets import Notice, NumberEdit, Text, button, column, row
from .workspace import Workspace


class PointDialog(QDialog):
    """A column of numbers for each side. `apply` may refuse, and then the dialog stays."""

    def __init__(self, title: str, systems: Systems, lines: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitPoint")
        self.setWindowTitle(title)
        self.setModal(True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.apply: Callable[[], object] = self.close
        self._notice, self._grid = Notice(), QGridLayout()
        self._edits = [[NumberEdit() for _ in lines] for _ in range(2)]
        pixels = systems.source_space == "pixel"
        for place, (name, heading, system) in enumerate(
            (
                (
                    "source",
                    tr("Source"),
                    tr("column, -row") if pixels else crs_title(systems.source_crs),
                ),
                ("target", tr("Target"), crs_title(systems.target_crs)),
            )
        ):
            self._grid.addWidget(Text(f"{heading}: {system}"), 1, place + 1)
            for number, (line, edit) in enumerate(zip(lines, self._edits[place]), 2):
                edit.setObjectName(f"point_{name}_{line}")
                edit.setMinimumWidth(11 * self.fontMetrics().height())
                self._grid.addWidget(edit, number, place + 1)
        for number, line in enumerate(lines, 2):
            self._grid.addWidget(QLabel(line), number, 0)
        accept = button(tr("OK"), self._accept)
        accept.setDefault(True)
        self._hint = Text(tr("x is the easting or the longitude."))
        self.setLayout(
            column(
                self._grid,
                self._hint,
                self._notice,
                row(None, accept, button(tr("Cancel"), self.reject)),
            )
        )

    @classmethod
    def for_new_pair(
        cls,
        systems: Systems,
        source: np.ndarray | None,
        add: Callable[[np.ndarray, np.ndarray], None],
        parent: QWidget,
    ) -> PointDialog:
        dialog = cls(tr("New pair"), systems, "xy", parent)
        if source is not None:
            dialog._fill([source])
            dialog._edits[1][0].setFocus()
        dialog.apply = lambda: add(*dialog._values())
        return dialog

    @classmethod
    def for_point(cls, workspace: Workspace, job: Job, index: int, parent: QWidget) -> PointDialog:
        points, systems, d = job.points, job.systems, job.points.dimension
        dialog, name = cls(tr("Edit the point"), systems, [*"xyz"[:d], "σ"], parent), QLineEdit()
        name.setObjectName("point_id")
        name.setText(str(points.ids[index]))
        dialog._grid.addWidget(QLabel(tr("Id")), 0, 0)
        dialog._grid.addWidget(name, 0, 1)
        if not points.precision.given:
            dialog._hint.setText(
                dialog._hint.text()
                + " "
                + tr("If you change σ, the other points keep 1 on both sides.")
            )
        for side in dialog._edits:
            side[-1].setToolTip(tr("The standard deviation, in the fit's units; 0 for exact"))
        sides = (
            systems.source_from_fit(points.source[[index]]),
            systems.from_fit_crs(points.target[[index]]),
        )
        before = np.column_stack([np.vstack(sides), point_sigmas(points)[index]])
        dialog._fill(list(before))

        def apply() -> None:
            # Only what was changed is taken, so that nothing else suffers from the way back.
            after, edited = dialog._values(), renamed(points, index, name.text())
            changed = after != before
            if changed[0, :d].any():
                edited = moved(edited, index, systems.source_to_fit(after[:1, :d])[0])
            if changed[1, :d].any():
                edited = with_target(edited, index, after[1, :d], systems)
            if changed[:, d].any():
                edited = with_sigmas(edited, index, *after[:, d])
            workspace.set_points(edited)

        dialog.apply = apply
        return dialog

    def _fill(self, sides: Sequence[np.ndarray]) -> None:
        for edits, values in zip(self._edits, sides):
            for edit, value in zip(edits, values):
                edit.set_value(value)
                edit.setCursorPosition(0)

    def _values(self) -> np.ndarray:
        values = [[edit.value() for edit in side] for side in self._edits]
        if any(None in side for side in values):
            raise CoordfitError(tr("Fill in every number."))
        return np.array(values)

    def _accept(self) -> None:
        with showing_refusals(self._notice):
            self.apply()
            self.accept()
