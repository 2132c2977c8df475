"""Asking which layers to transform, and where the results go."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsIconUtils, QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QListWidget, QListWidgetItem, QWidget

from ...core.errors import CoordfitError
from ...core.text import tr
from ...formats.saved.record import recording
from ...gis.batch import Batch, Options, Outputs, why_not
from ...gis.overlays.group import is_overlay
from ..file_dialogs import may_replace
from ..messages import showing_refusals
from ..widgets import Choice, Notice, Text, button, column, form, holder, row
from ..workspace import Workspace
from .raster_choices import RasterChoices, chosen_path
from .vector_choices import VectorChoices

_LAYER_ID = Qt.ItemDataRole.UserRole
_IN_PLACE = "in place"


class ApplyDialog(QDialog):
    ready = pyqtSignal(object, list)  # the batch to run, and the jobs whose source it places

    def __init__(self, workspace: Workspace, proposed: list[QgsMapLayer], parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitApply")
        self.setWindowTitle(tr("Apply to layers"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace = workspace
        self._layers = _layer_list(proposed)
        self._inverse = QCheckBox(tr("Inverse: from target to source"))
        mapping = workspace.result.mapping_so_far if workspace.result else None
        self._vectors = VectorChoices(mapping)
        self._rasters = RasterChoices(mapping.systems if mapping else None)
        self._where = Choice(
            {
                "memory": tr("Temporary layers"),
                "package": tr("One GeoPackage"),
                ".gpkg": tr("A folder, as GeoPackages"),
                ".shp": tr("A folder, as Shapefiles"),
                ".dxf": tr("A folder, as DXF drawings"),
                _IN_PLACE: tr("The layers themselves, as an edit"),
            }
        )
        self._where.setObjectName("where")
        self._path, self._notice = QgsFileWidget(), Notice()
        self._path.setConfirmOverwrite(False)
        apply = button(tr("Apply"), self._apply)
        apply.setDefault(True)
        self._destination = holder(form((tr("Vectors to"), self._where), ("", self._path)))
        self._hint = Text("")
        buttons = row(None, apply, button(tr("Cancel"), self.reject))
        self.setLayout(
            column(
                self._layers,
                self._inverse,
                self._vectors,
                self._destination,
                self._rasters,
                self._hint,
                self._notice,
                buttons,
            )
        )
        for signal in (self._where.currentIndexChanged, self._layers.itemChanged):
            signal.connect(self._arrange)
        self._arrange()
        self.resize(32 * self.fontMetrics().height(), self.sizeHint().height())

    def _arrange(self) -> None:
        modes, one_file = QgsFileWidget.StorageMode, self._where.key == "package"
        ticked = self._ticked()
        vectors = [layer for layer in ticked if isinstance(layer, QgsVectorLayer)]
        in_place = bool(vectors) and self._where.key == _IN_PLACE
        self._vectors.offer_for(vectors, in_place)
        self._hint.setText(
            tr("Vectors change in one step, which you can undo. Nothing is saved until you do.")
            if in_place
            else tr("Your data is not changed, and nothing is overwritten without asking.")
        )
        self._rasters.offer_for([layer for layer in ticked if isinstance(layer, QgsRasterLayer)])
        self._destination.setVisible(bool(vectors))
        self._path.setEnabled(self._where.key not in ("memory", _IN_PLACE))
        self._path.setStorageMode(modes.SaveFile if one_file else modes.GetDirectory)
        self._path.setFilter("GeoPackage (*.gpkg)" if one_file else "")

    def _outputs(self) -> Outputs:
        if self._where.key in ("memory", _IN_PLACE) or self._destination.isHidden():
            return Outputs()
        if self._where.key == "package":
            return Outputs(chosen_path(self._path, ".gpkg"))
        return Outputs(folder=chosen_path(self._path), extension=self._where.key)

    def _ticked(self) -> list[QgsMapLayer]:
        items = [self._layers.item(place) for place in range(self._layers.count())]
        ids = [item.data(_LAYER_ID) for item in items if item.checkState() == Qt.CheckState.Checked]
        return [QgsProject.instance().mapLayer(each) for each in ids]

    def _apply(self) -> None:
        with showing_refusals(self._notice):
            batch = self._batch()
            if not batch.replaces or may_replace(self, batch.replaces):
                places_source = self._workspace.source_layer in self._ticked()
                is_previewed = places_source and not self._inverse.isChecked()
                batch.edit()
                self.ready.emit(batch, [self._workspace.draft] if is_previewed else [])
                self.accept()

    def _batch(self) -> Batch:
        if self._workspace.result is None:
            raise CoordfitError(self._workspace.refusal or tr("There is no fit to apply."))
        layers, mapping = self._ticked(), recording(self._workspace.result)
        if not layers or None in layers:
            raise CoordfitError(tr("Tick one or more layers that are still in the project."))
        options = Options(
            replace(self._vectors.options(), in_place=self._where.key == _IN_PLACE),
            self._rasters.options(),
            self._vectors.selected_only,
            self._vectors.lists_changes,
            self._vectors.in_fit_crs,
        )
        return Batch(
            layers,
            mapping.inverse() if self._inverse.isChecked() else mapping,
            replace(self._outputs(), rasters=self._rasters.paths()),
            options,
            QgsProject.instance().transformContext(),
        )


def _layer_list(proposed: list[QgsMapLayer]) -> QListWidget:
    """What cannot be transformed is listed too, with the reason."""
    listed = QListWidget()
    listed.setWordWrap(True)
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        layer = node.layer()
        if layer is None or not layer.isSpatial() or is_overlay(layer):
            continue
        item = QListWidgetItem(QgsIconUtils.iconForLayer(layer), layer.name(), listed)
        item.setData(_LAYER_ID, layer.id())
        if reason := why_not(layer):
            item.setText(f"{layer.name()}: {reason}")
            item.setFlags(Qt.ItemFlag.NoItemFlags)
        else:
            item.setCheckState(
                Qt.CheckState.Checked if layer in proposed else Qt.CheckState.Unchecked
            )
    return listed
