"""What becomes of rasters when a fit is applied, and where they go."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsRasterLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QFormLayout, QWidget

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.rasters import RESAMPLING_METHODS
from ...gis.raster.options import GEOTIFF, KMZ, VRT, WORLD_FILE, RasterOptions
from ...gis.raster.places import folder_beside, output_paths
from ...gis.raster.writers.world_file import file_of, world_file_of
from ...job.crs.properties import crs_title
from ...job.systems import Systems
from ..file_dialogs import last_folder
from ..widgets import Choice, NumberEdit, form, holder, row

_NORTH_UP = "north up"
_FORMATS = {GEOTIFF: "GeoTIFF (*.tif *.tiff)", KMZ: "KMZ (*.kmz)", VRT: "VRT (*.vrt)"}


def compression_choice() -> Choice:
    choice = Choice({"lossless": tr("Lossless"), "jpeg": tr("JPEG: far smaller, a little blurred")})
    choice.setObjectName("compression")
    return choice


def file_box(name: str) -> QgsFileWidget:
    """Whoever writes the file asks before replacing it."""
    box = QgsFileWidget()
    box.setObjectName(name)
    box.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
    box.setConfirmOverwrite(False)
    return box


def chosen_path(box: QgsFileWidget, ending: str = "") -> Path:
    """With the `ending`, unless it has that."""
    path = Path(box.filePath())
    if not (path.is_absolute() and (path.name or not ending)):
        raise CoordfitError(tr("Choose where to save, with the full path."))
    is_ended = not ending or path.suffix.lower().replace(".tiff", GEOTIFF) == ending
    return path if is_ended else path.with_name(f"{path.name}{ending}")


class RasterChoices(QWidget):
    def __init__(self, systems: Systems | None) -> None:
        super().__init__()
        self._way = Choice(
            {
                _NORTH_UP: tr("GeoTIFF, north up"),
                GEOTIFF: tr("GeoTIFF with the same pixels"),
                KMZ: tr("KMZ, for phones and Google Earth"),
                VRT: tr("VRT that refers to the original"),
                WORLD_FILE: tr("Only a world file, beside the original"),
            }
        )
        self._way.setObjectName("raster_way")
        self._compression, self._path = compression_choice(), file_box("raster_path")
        self._crs = Choice(_crs_titles(systems))
        self._crs.setObjectName("raster_crs")
        self._method = Choice({name: name for name in RESAMPLING_METHODS})
        self._method.setToolTip(tr("auto is nearest for a palette, and else bilinear"))
        self._cell_size = NumberEdit(tr("a pixel's"))
        self._cell_size.setToolTip(tr("In the units of the output's CRS; for a KMZ, in metres"))
        self._resampling = holder(row(self._method, tr("Cell size"), self._cell_size))
        self._form: QFormLayout = form(
            (tr("Rasters as"), self._way),
            (tr("Compression"), self._compression),
            *[(tr("CRS"), self._crs)] * (self._crs.count() > 1),
            (tr("Resampling"), self._resampling),
            (tr("File"), self._path),
        )
        self.setLayout(self._form)
        self._layers: list[tuple[str, Path]] = []  # names and files
        self._way.currentIndexChanged.connect(self._arrange)

    def offer_for(self, layers: list[QgsRasterLayer]) -> None:
        self.setVisible(bool(layers))
        described = [(layer.name(), file_of(layer.source())) for layer in layers]
        if described != self._layers:
            self._layers = described
            self._path.setFilePath("")
            self._arrange()

    def paths(self) -> list[Path]:
        if self._way.key == WORLD_FILE or not self._layers:
            return [world_file_of(file) for _, file in self._layers]
        if len(self._layers) == 1:
            return [chosen_path(self._path, self._ending)]
        return self._free_paths(chosen_path(self._path) if self._path.filePath() else None)

    def options(self) -> RasterOptions:
        """The dialog itself asks before a world file is replaced."""
        resamples, compresses = self._resampling.isEnabled(), self._compression.isEnabled()
        return RasterOptions(
            method=self._method.key if resamples else "auto",
            cell_size=self._cell_size.value() if resamples else None,
            replace_world_file=True,
            compression=self._compression.key if compresses else "lossless",
            north_up=self._way.key == _NORTH_UP,
            in_fit_crs=self._way.key == _NORTH_UP and self._crs.key,
        )

    @property
    def _ending(self) -> str:
        return str(self._way.key) if self._way.key in _FORMATS else GEOTIFF

    def _arrange(self) -> None:
        way, is_one, modes = self._way.key, len(self._layers) == 1, QgsFileWidget.StorageMode
        self._compression.setEnabled(way not in (VRT, WORLD_FILE))
        self._crs.setEnabled(way == _NORTH_UP)
        self._resampling.setEnabled(way in (_NORTH_UP, KMZ))
        self._path.setEnabled(way != WORLD_FILE)
        self._form.labelForField(self._path).setText(tr("File") if is_one else tr("Folder"))
        self._path.setStorageMode(modes.SaveFile if is_one else modes.GetDirectory)
        self._path.setFilter(_FORMATS[self._ending])
        self._path.lineEdit().setPlaceholderText("" if is_one else tr("Beside each raster"))
        if is_one:
            before = Path(self._path.filePath())
            path = before.with_suffix(self._ending) if before.name else self._free_paths(None)[0]
            self._path.setFilePath(str(path))

    def _free_paths(self, folder: Path | None) -> list[Path]:
        places = [
            (folder or folder_beside(file, Path(last_folder())), name)
            for name, file in self._layers
        ]
        there = [file for each in dict(places) for file in each.glob("*")]
        return output_paths(places, self._ending, there)


def _crs_titles(systems: Systems | None) -> dict[bool, str]:
    """By whether it is the CRS that the fit was made in."""
    if systems is None or systems.working_crs is None:
        return {False: ""}
    return {
        False: tr("The target's: {crs}", crs=crs_title(systems.target_crs)),
        True: tr("The fit's own: {crs}", crs=crs_title(systems.working_crs)),
    }
