"""Typing a pair: a new one, or changes to one that is there."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QGridLayout, QLabel, QLineEdit, QWidget

from ...core.errors import CoordfitError
from ...core.points.editing import moved, point_sigmas, renamed, with_sigmas
from ...core.text import tr
from ...gis.crs import crs_text, qgis_crs, reprojected
from ...job.crs.area import beyond_degrees
from ...job.crs.properties import crs_title, is_geocentric, is_geographic
from ...job.job import Job
from ...job.systems import Systems
from ...job.working_plane import with_target
from ..messages import showing_refusals
from ..widgets import CrsBox, Notice, Text, button, column, row
from ..workspace import Workspace
from .coordinate_edits import CoordinateEdits


class PointDialog(QDialog):
    """A column of numbers for each side. `apply` may refuse, and then the dialog stays."""

    def __init__(self, title: str, systems: Systems, lines: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitPoint")
        self.setWindowTitle(title)
        self.setModal(True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.apply: Callable[[], object] = self.close
        self._systems, self._axes = systems, lines.rstrip("σ")
        self._notice, self._grid = Notice(), QGridLayout()
        self._notice.setObjectName("point_notice")
        self._source, self._target = (CoordinateEdits(side, lines) for side in ("source", "target"))
        self._crs = CrsBox("point_crs", tr("As the target's"))
        self._crs.setCrs(qgis_crs(systems.target_crs))
        self._crs.setToolTip(tr("What the target is typed in. The fit keeps its own CRS."))
        self._crs.setEnabled(not is_geocentric(systems.target_crs))
        self._hint = Text(
            tr("x is the easting or the longitude. In degrees, you can type 8°30'15\"E or 8 30 15.")
        )
        self._lay_out(lines)

    @classmethod
    def for_new_pair(
        cls, systems: Systems, source: np.ndarray | None, crs: str | None, parent: QWidget
    ) -> PointDialog:
        """`crs` is the one to start with, if not the target's."""
        dialog = cls(tr("New pair"), systems, "xy", parent)
        if crs is not None:
            dialog._crs.setCrs(qgis_crs(crs))
        if source is not None:
            in_pixels = systems.source_space == "pixel"  # no click is finer than this
            dialog._source.show((source.round(2) if in_pixels else source).tolist())
            dialog._target.edits["x"].setFocus()
        return dialog

    @classmethod
    def for_point(cls, workspace: Workspace, job: Job, index: int, parent: QWidget) -> PointDialog:
        points, systems, axes = job.points, job.systems, "xyz"[: job.points.dimension]
        dialog, name = cls(tr("Edit the point"), systems, axes + "σ", parent), QLineEdit()
        name.setObjectName("point_id")
        name.setText(str(points.ids[index]))
        dialog._grid.addWidget(QLabel(tr("Id")), 0, 0)
        dialog._grid.addWidget(name, 0, 1)
        if not points.precision.given:
            remark = tr("If you change σ, the other points keep 1 on both sides.")
            dialog._hint.setText(f"{dialog._hint.text()} {remark}")
        sides = source, target = dialog._source, dialog._target
        places = (
            systems.source_from_fit(points.source[[index]])[0],
            systems.from_fit_crs(points.target[[index]])[0],
        )
        for side, place, sigma in zip(sides, places, point_sigmas(points)[index]):
            side.show([*place, sigma])
            side.edits["σ"].setToolTip(
                tr("The standard deviation, in the fit's units; 0 for exact")
            )
        dialog._crs.crsChanged.connect(lambda: dialog._show_in_chosen_crs(places[1]))

        def apply() -> None:
            # Only what was changed is taken, so that nothing else suffers from the way back.
            edited = renamed(points, index, name.text())
            if source.is_typed(axes):
                edited = moved(
                    edited, index, systems.source_to_fit(dialog._source_place()[None])[0]
                )
            if target.is_typed(axes):
                edited = with_target(edited, index, dialog._target_place(systems), systems)
            if source.is_typed("σ") or target.is_typed("σ"):
                edited = with_sigmas(edited, index, *(side.values("σ")[0] for side in sides))
            workspace.set_points(edited)

        dialog.apply = apply
        return dialog

    @property
    def crs(self) -> str | None:
        """That the target is typed in."""
        chosen, own = self._crs.crs(), self._systems.target_crs
        return own if not chosen.isValid() or chosen == qgis_crs(own) else crs_text(chosen)

    def pair(self, systems: Systems) -> tuple[np.ndarray, np.ndarray]:
        """Each side in its own CRS."""
        return self._source_place(), self._target_place(systems)

    def _source_place(self) -> np.ndarray:
        return self._source.values(self._axes, self._systems.source_crs)

    def _target_place(self, systems: Systems) -> np.ndarray:
        crs, own = self.crs, systems.target_crs
        place = self._target.values(self._axes, crs)
        if crs and is_geographic(crs) and beyond_degrees(place[None], crs).any():
            text = tr("That is no place in {crs}: x is the longitude, and y the latitude.")
            raise CoordfitError(text.format(crs=crs_title(crs)))
        if crs != own and own is None:
            raise CoordfitError(
                tr("The fit's targets have no CRS yet. Give it in the dialog first.")
            )
        if crs != own:
            place[:2] = reprojected(place[None, :2], qgis_crs(crs), qgis_crs(own))[0]
        if not np.isfinite(place).all():
            text = tr("That place cannot be brought into {crs}. Check the numbers and their CRS.")
            raise CoordfitError(text.format(crs=crs_title(own)))
        return place

    def _show_in_chosen_crs(self, target: np.ndarray) -> None:
        """What has been typed is meant in it already."""
        if not self._target.is_typed("xy"):
            own = qgis_crs(self._systems.target_crs)
            self._target.show(reprojected(target[None, :2], own, qgis_crs(self.crs))[0].tolist())

    def _lay_out(self, lines: str) -> None:
        systems, grid = self._systems, self._grid
        in_pixels = systems.source_space == "pixel"
        grid.addWidget(Text(tr("Source"), bold=True), 1, 1)
        grid.addWidget(Text(tr("Target"), bold=True), 1, 2)
        grid.addWidget(
            Text(tr("column, -row") if in_pixels else crs_title(systems.source_crs)), 2, 1
        )
        grid.addWidget(self._crs, 2, 2)
        grid.setColumnMinimumWidth(2, 17 * self.fontMetrics().height())
        for place, side in enumerate((self._source, self._target), 1):
            for number, line in enumerate(lines, 3):
                grid.addWidget(side.edits[line], number, place)
        for number, line in enumerate(lines, 3):
            grid.addWidget(QLabel(line), number, 0)
        accept = button(tr("OK"), self._accept)
        accept.setDefault(True)
        buttons = row(None, accept, button(tr("Cancel"), self.reject))
        self.setLayout(column(grid, self._hint, self._notice, buttons))

    def _accept(self) -> None:
        with showing_refusals(self._notice):
            self.apply()
            self.accept()
