"""The options of applying a fit to vector layers."""

from __future__ import annotations

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QWidget

from ...core.text import tr
from ...gis.vector.transform import VectorOptions
from ...job.crs.properties import crs_title
from ...job.mapping import Mapping
from ..widgets import column, form, holder


class VectorChoices(QWidget):
    def __init__(self, mapping: Mapping | None) -> None:
        super().__init__()
        self._selected = QCheckBox(tr("Selected features only"))
        self._update = QCheckBox(tr("Update fields that hold x, y or z"))
        self._update.setToolTip(tr("Fields are known by their values, which repeat the geometry's"))
        self._precision = QCheckBox(tr("Add standard deviations and the 95 % ellipse to points"))
        self._densify = QCheckBox(tr("Add vertices, so that lines bend with the fit"))
        self._z_field = QComboBox()
        self._changes = QCheckBox(tr("List what changes: areas, lengths and points' coordinates"))
        self._changes.setObjectName("changes")
        self._z_field.setObjectName("z_field")
        plane = mapping.systems.working_crs if mapping else None
        self._in_plane = QCheckBox(tr("In the fit's own CRS: {crs}", crs=crs_title(plane)))
        heights = holder(form((tr("Heights from"), self._z_field)))
        switches = self._selected, self._update, self._precision, self._densify, self._changes
        self.setLayout(column(*switches, self._in_plane, heights))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self._densify.setVisible(bool(mapping and mapping.spacing))
        self._in_plane.setVisible(bool(plane))
        heights.setVisible(bool(mapping and mapping.dimension == 3))

    def offer_for(self, layers: list[QgsVectorLayer], in_place: bool) -> None:
        self.setVisible(bool(layers))
        self._selected.setEnabled(any(layer.selectedFeatureCount() for layer in layers))
        for of_copies in (self._precision, self._in_plane):
            of_copies.setEnabled(not in_place)
        chosen, names = self._z_field.currentData(), [layer.fields().names() for layer in layers]
        self._z_field.clear()
        self._z_field.addItem(tr("The geometry, or the field that the fit used"), "")
        for name in names[0] if names else ():
            if all(name in others for others in names):
                self._z_field.addItem(name, name)
        self._z_field.setCurrentIndex(max(self._z_field.findData(chosen), 0))

    @property
    def selected_only(self) -> bool:
        return bool(self._selected.isEnabled() and self._selected.isChecked())

    @property
    def lists_changes(self) -> bool:
        return bool(self._changes.isChecked())

    @property
    def in_fit_crs(self) -> bool:
        return bool(self._in_plane.isEnabled() and self._in_plane.isChecked())

    def options(self) -> VectorOptions:
        return VectorOptions(
            add_precision=self._precision.isChecked(),
            densify=self._densify.isChecked(),
            z_field=self._z_field.currentData() or "",
            update_fields=self._update.isChecked(),
        )
