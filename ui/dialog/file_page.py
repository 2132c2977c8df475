from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsMapLayer
from qgis.gui import QgsFileWidget, QgsSpinBox

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.readers import read_control_points, table_in
from ...formats.readers.options import ReadOptions
from ...formats.readers.sheet import LIST_MEANINGS, PAIR_MEANINGS
from ...formats.readers.tables import proposed_meanings
from ...gis.compat import RASTER_LAYERS
from ...gis.crs import crs_text
from ...gis.raster.layers import raster_of
from ...job.job import Job
from ..widgets import CrsBox, LayerBox, Text, button, form, row
from .columns_dialog import ColumnsDialog
from .page import Page
from .precision import PrecisionGroup


class FilePage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._files = QgsFileWidget(), QgsFileWidget()
        self._files[1].lineEdit().setPlaceholderText(tr("only if the first holds just the source"))
        self._raster, self._map, self._reading = LayerBox(RASTER_LAYERS, True), QgsSpinBox(), Text()
        self._raster.setToolTip(tr("The image on which the source points were taken, if any"))
        self._crs = [
            CrsBox(f"file_{side}_crs", tr("As in the file")) for side in ("source", "target")
        ]
        self._map.setRange(0, 9999)
        self._map.setClearValue(0, tr("Which map?"))
        self._columns: list[tuple[str, ...]] = []
        self._assign = button(
            tr("Columns…"),
            self._assign_columns,
            tr("Preview the table, and say what its columns are"),
        )
        for name, widget in (
            *zip(("points_file", "target_file"), self._files),
            ("file_raster", self._raster),
            ("reading", self._reading),
        ):
            widget.setObjectName(name)
        self.setLayout(
            form(
                (tr("File"), row(self._files[0], self._map, self._assign)),
                (tr("Target list"), self._files[1]),
                (tr("Raster"), self._raster),
                (tr("Source CRS"), self._crs[0]),
                (tr("Target CRS"), self._crs[1]),
            )
        )
        self.layout().addRow(self._reading)
        for file in self._files:
            file.fileChanged.connect(self._follow_files)
        for signal in (
            self._raster.layerChanged,
            self._map.valueChanged,
            *(box.crsChanged for box in self._crs),
        ):
            signal.connect(self.changed)
        self._follow_files()

    def source_layer(self) -> QgsMapLayer | None:
        return self._raster.currentLayer()

    def read(self, dimension: int | None, precision: PrecisionGroup | None) -> Job:
        self._reading.setText("")
        if not self._files[0].filePath():
            raise CoordfitError(tr("Choose a file of control points."))
        layer, (columns, target_columns) = self.source_layer(), [*self._columns, (), ()][:2]
        options = ReadOptions(
            columns,
            crs_text(self._crs[0].crs()),
            crs_text(self._crs[1].crs()),
            dimension,
            None if layer is None else raster_of(layer),
            self._map.value() or None,
            target_columns,
        )
        job = read_control_points(self._paths[0], options, *self._paths[1:])
        self._reading.setText(" ".join(job.reading))
        return precision.given_to(job) if precision else job

    @property
    def _paths(self) -> list[Path]:
        return [Path(file.filePath()) for file in self._files if file.filePath()]

    def _follow_files(self) -> None:
        self._columns = []
        self._map.clear()
        self._map.setVisible(self._files[0].filePath().lower().endswith(".json"))
        self._assign.setEnabled(bool(self._files[0].filePath()))
        self._look_for_heights()

    def _look_for_heights(self) -> None:
        with suppress(CoordfitError):  # it is shown when the pairs are counted
            self.heights_found.emit(self.read(None, None).points.dimension == 3)
        self.changed.emit()

    def _assign_columns(self) -> None:
        try:
            sheets = [sheet for sheet in map(table_in, self._paths) if sheet]
            if len(sheets) < len(self._paths):
                raise CoordfitError(tr("This format has no columns to assign."))
        except CoordfitError as refusal:
            self._reading.setText(str(refusal))
            return
        of_pairs = len(sheets) == 1
        meanings = self._columns or [tuple(proposed_meanings(sheet, of_pairs)) for sheet in sheets]
        dialog = ColumnsDialog(
            list(zip(sheets, meanings)), PAIR_MEANINGS if of_pairs else LIST_MEANINGS, self
        )
        if dialog.exec():
            self._columns = dialog.columns()
            self._look_for_heights()
        dialog.deleteLater()
