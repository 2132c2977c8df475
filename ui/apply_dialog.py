"""Asking which layers to transform, and where the results go."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsIconUtils, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QListWidget, QListWidgetItem, QWidget

from ..core.errors import CoordfitError
from ..core.text import tr
from ..gis.batch import Outputs, VectorBatch
from ..gis.overlay_group import is_overlay
from ..gis.vector_transform import VectorOptions
from .messages import showing_refusals
from .widgets import Choice, Notice, Text, button, column, row
from .workspace import Workspace

_LAYER_ID = Qt.ItemDataRole.UserRole


class ApplyDialog(QDialog):
    ready = pyqtSignal(object)  # the batch to run

    def __init__(self, workspace: Workspace, proposed: list[QgsMapLayer], parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("CoordfitApply")
        self.setWindowTitle(tr("Apply to layers"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace = workspace
        self._layers = _layer_list(proposed)
        self._inverse = QCheckBox(tr("Inverse: from target to source"))
        self._precision = QCheckBox(tr("Add standard deviations and the 95 % ellipse to points"))
        self._where = Choice(
            {
                "memory": tr("Temporary layers"),
                "package": tr("One GeoPackage"),
                ".gpkg": tr("A folder, as GeoPackages"),
                ".shp": tr("A folder, as Shapefiles"),
            }
        )
        self._where.setObjectName("where")
        self._path, self._notice = QgsFileWidget(), Notice()
        self._path.setConfirmOverwrite(False)
        apply = button(tr("Apply"), self._apply)
        apply.setDefault(True)
        where = row(tr("Save to"), self._where)
        where.setStretch(1, 1)
        hint = Text(tr("Your layers are not changed, and no file or layer is overwritten."))
        buttons = row(None, apply, button(tr("Cancel"), self.reject))
        self.setLayout(
            column(
                self._layers,
                self._inverse,
                self._precision,
                where,
                self._path,
                hint,
                self._notice,
                buttons,
            )
        )
        self._where.currentIndexChanged.connect(self._arrange)
        self._arrange()

    def _arrange(self) -> None:
        modes, one_file = QgsFileWidget.StorageMode, self._where.key == "package"
        self._path.setEnabled(self._where.key != "memory")
        self._path.setStorageMode(modes.SaveFile if one_file else modes.GetDirectory)
        self._path.setFilter("GeoPackage (*.gpkg)" if one_file else "")

    def _outputs(self) -> Outputs:
        if self._where.key == "memory":
            return Outputs()
        path = Path(self._path.filePath())
        if not path.is_absolute():
            raise CoordfitError(tr("Choose where to save, with the full path."))
        if self._where.key != "package":
            return Outputs(folder=path, extension=self._where.key)
        return Outputs(
            path if path.suffix.lower() == ".gpkg" else path.with_name(f"{path.name}.gpkg")
        )

    def _chosen(self) -> list[QgsMapLayer]:
        items = [self._layers.item(place) for place in range(self._layers.count())]
        ids = [item.data(_LAYER_ID) for item in items if item.checkState() == Qt.CheckState.Checked]
        layers = [QgsProject.instance().mapLayer(each) for each in ids]
        if not layers or None in layers:
            raise CoordfitError(tr("Tick one or more layers that are still in the project."))
        return layers

    def _apply(self) -> None:
        with showing_refusals(self._notice):
            if self._workspace.result is None:
                raise CoordfitError(self._workspace.refusal or tr("There is no fit to apply."))
            mapping = self._workspace.result.mapping
            self.ready.emit(
                VectorBatch(
                    self._chosen(),
                    mapping.inverse() if self._inverse.isChecked() else mapping,
                    self._outputs(),
                    VectorOptions(self._precision.isChecked()),
                    QgsProject.instance().transformContext(),
                )
            )
            self.accept()


def _layer_list(proposed: list[QgsMapLayer]) -> QListWidget:
    listed = QListWidget()
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        layer = node.layer()
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and not is_overlay(layer):
            item = QListWidgetItem(QgsIconUtils.iconForLayer(layer), layer.name(), listed)
            item.setData(_LAYER_ID, layer.id())
            item.setCheckState(
                Qt.CheckState.Checked if layer in proposed else Qt.CheckState.Unchecked
            )
    return listed
