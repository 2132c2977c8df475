from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from textwrap import shorten

from qgis.core import QgsMapLayer
from qgis.gui import QgsFileWidget, QgsSpinBox

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.beside import scan_beside
from ...formats.origins import file_origin, options_of
from ...formats.readers import tables_in
from ...formats.readers.opening import sheets_in
from ...formats.readers.options import ReadOptions
from ...formats.readers.sheets.sheet import LIST_MEANINGS, PAIR_MEANINGS, Sheet
from ...gis.compat import RASTER_LAYERS
from ...gis.crs import crs_text, qgis_crs
from ...gis.points.datasets import dataset_of, find_layer
from ...job.job import Job
from ...job.origin import Dataset, Origin
from ...job.systems import Systems
from ..widgets import Choice, CrsBox, LayerBox, Notice, Text, button, form, row
from .columns_dialog import ColumnsDialog
from .page import Page
from .table_preview import TablePreview

_SHOWN_ROWS = 4  # of both tables together
_SHOWN_NOTES, _LONGEST_NOTE = 2, 300  # the dialog's button shows them all


class FilePage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._files = QgsFileWidget(), QgsFileWidget()
        self._files[1].lineEdit().setPlaceholderText(tr("only if the first holds just the source"))
        self._sheets = [Choice({None: ""}) for _ in self._files]
        self._previews = TablePreview("preview"), TablePreview("target_preview")
        self._raster, self._map, self._reading = LayerBox(RASTER_LAYERS, True), QgsSpinBox(), Text()
        self._raster.setToolTip(tr("The image on which the source points were taken, if any"))
        self._crs = [
            CrsBox(f"file_{side}_crs", tr("As in the file")) for side in ("source", "target")
        ]
        self._map.setRange(0, 9999)
        self._map.setClearValue(0, tr("Which map?"))
        self._doubts = Notice()
        self._scan: Dataset | None = None  # of the file, if it is not in the project
        self._is_raster_used = False  # by a fit, so that it says nothing of the next file
        self._holds_pixels = False
        self._columns: list[tuple[str, ...]] = []
        self._group_field: str | None = None  # of a fit that the command saved
        self._tables: list[Sheet] = []
        self._assign = button(tr("Columns…"), self._assign_columns, tr("Say what the columns are"))
        for name, widget in (
            *zip(("points_file", "target_file"), self._files),
            *zip(("sheet", "target_sheet"), self._sheets),
            ("file_raster", self._raster),
            ("reading", self._reading),
            ("doubts", self._doubts),
        ):
            widget.setObjectName(name)
        self._lay_out()
        self._connect()
        self._follow_files()

    def _lay_out(self) -> None:
        layout = form((tr("File"), row(self._files[0], self._map, self._sheets[0], self._assign)))
        layout.addRow(self._previews[0])
        layout.addRow(tr("Target list"), row(self._files[1], self._sheets[1]))
        layout.addRow(self._previews[1])
        layout.addRow(self._doubts)
        layout.addRow(tr("Raster"), self._raster)
        layout.addRow(tr("Source CRS"), self._crs[0])
        layout.addRow(tr("Target CRS"), self._crs[1])
        layout.addRow(self._reading)
        self.setLayout(layout)

    def _connect(self) -> None:
        self._raster.activated.connect(self._follow_raster)
        for file, sheet in zip(self._files, self._sheets):
            file.fileChanged.connect(self._follow_files)
            sheet.setToolTip(tr("The sheet or layer that holds the points"))
            sheet.activated.connect(self._follow_tables)
        for signal in (
            self._raster.layerChanged,
            self._map.valueChanged,
            *(box.crsChanged for box in self._crs),
        ):
            signal.connect(self.changed)

    def choose(self, path: Path, scan: QgsMapLayer | None) -> None:
        """With nothing left of the last file."""
        self.show_origin(file_origin([path], ReadOptions()))
        self._propose_raster()
        if scan is not None:
            self._raster.setLayer(scan)
            self._scan = dataset_of(scan)  # the box offers no drawings
        self._look_for_heights()

    @property
    def has_scan(self) -> bool | None:
        has_raster = self._raster.currentLayer() is not None
        return (self._holds_pixels or has_raster) if self._paths else None

    def origin(self, dimension: int | None) -> Origin:
        if not self._paths:
            raise CoordfitError(tr("Choose a file of control points."))
        layer = self._raster.currentLayer()
        scan = self._scan if layer is None else dataset_of(layer)
        return file_origin(self._paths, self._options(dimension), scan)

    def show_origin(self, origin: Origin) -> bool:
        options, paths = options_of(origin), [str(each.path) for each in origin.datasets]
        for file, path in zip(self._files, [*paths, ""]):
            file.setFilePath(path)
        for box, sheet in zip(self._sheets, (options.sheet, options.target_sheet)):
            if not box.offers(sheet):  # given by its number, or gone
                box.offer({None: tr("First with points"), sheet: str(sheet)})
            box.choose(sheet)
        for box, crs in zip(self._crs, (options.source_crs, options.target_crs)):
            box.setCrs(qgis_crs(crs))
        self._map.setValue(options.map_number or 0)
        self._columns = [options.columns, options.target_columns]
        self._group_field = options.group_field
        self._raster.setLayer(find_layer(origin.scan))
        self.note_use(origin)
        return True

    def note_use(self, origin: Origin) -> None:
        self._scan, self._is_raster_used = origin.scan, True

    def read(self, origin: Origin, earlier: Systems | None) -> Job:
        self._clear()
        self._show_tables(origin.dimension)
        job = super().read(origin, earlier)
        systems = job.systems
        self._holds_pixels = systems.source_space == "pixel" or bool(systems.source_geotransform)
        # The first sentences state the columns, which the previews show.
        self._reading.setText(" ".join(job.reading[len(self._tables) :]))
        self._doubts.say(
            "\n".join(shorten(note, _LONGEST_NOTE) for note in job.notes[:_SHOWN_NOTES])
        )
        return job

    def _clear(self) -> None:
        self._reading.setText("")
        self._doubts.say("")

    @property
    def _paths(self) -> list[Path]:
        paths = [file.filePath() for file in self._files]
        return [Path(path) for path in paths if path] if paths[0] else []

    def _options(self, dimension: int | None) -> ReadOptions:
        columns, target_columns = [*self._columns, (), ()][:2]
        return ReadOptions(
            columns=columns,
            target_columns=target_columns,
            source_crs=crs_text(self._crs[0].crs()),
            target_crs=crs_text(self._crs[1].crs()),
            dimension=dimension,
            map_number=self._map.value() or None,
            sheet=self._sheets[0].key,
            target_sheet=self._sheets[1].key,
            group_field=self._group_field,
        )

    def _show_tables(self, dimension: int | None) -> None:
        self._tables, paths = [], self._paths
        if paths:
            with suppress(CoordfitError):  # reading the points tells of it
                self._tables = tables_in(paths[0], self._options(dimension), *paths[1:])
        for preview, table in zip(self._previews, [*self._tables, None, None]):
            preview.show_sheet(table, _SHOWN_ROWS // max(len(self._tables), 1))
        self._assign.setEnabled(bool(self._tables))

    def _follow_raster(self) -> None:
        self._scan, self._is_raster_used = None, False

    def _propose_raster(self) -> None:
        beside = scan_beside(self._paths[0]) if self._paths else None
        self._scan = Dataset.of_file(beside) if beside else None
        if beside or self._is_raster_used:
            self._raster.setLayer(find_layer(self._scan))
            self._is_raster_used = bool(beside)

    def _follow_files(self) -> None:
        self._propose_raster()
        self._map.clear()
        self._map.setVisible(self._files[0].filePath().lower().endswith(".json"))
        for file, sheet in zip(self._files, self._sheets):
            names = []
            with suppress(CoordfitError):
                names = sheets_in(Path(file.filePath())) if file.filePath() else []
            sheet.offer({None: tr("First with points"), **{name: name for name in names}})
            sheet.setVisible(len(names) > 1)
        self._follow_tables()

    def _follow_tables(self) -> None:
        self._columns, self._group_field, self._holds_pixels = [], None, False
        self._clear()
        self._show_tables(None)
        self._look_for_heights()

    def _look_for_heights(self) -> None:
        with suppress(CoordfitError):  # it is shown when the pairs are counted
            self.heights_found.emit(self.read(self.origin(None), None).points.dimension == 3)
        self.changed.emit()

    def _assign_columns(self) -> None:
        offered = PAIR_MEANINGS if len(self._tables) == 1 else LIST_MEANINGS
        dialog = ColumnsDialog(self._tables, offered, self)
        if dialog.exec():
            self._columns, self._group_field = dialog.columns(), None
            self._look_for_heights()
        dialog.deleteLater()
