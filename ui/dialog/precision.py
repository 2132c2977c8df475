"""Asking how precise the points are."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.gui import QgsFieldComboBox, QgsFileWidget
from qgis.PyQt.QtWidgets import QFormLayout, QGridLayout, QLabel, QWidget

from ...core.errors import CoordfitError
from ...core.text import tr
from ...job.origin import Origin, SidePrecision
from ..widgets import Choice, FoldedGroup, NumberEdit, Text, column, field_box, holder, row


class PrecisionChooser(QWidget):
    """For one side. Fields and matrix files are offered only with a layer."""

    def __init__(self, name: str, offers_joint: bool = False) -> None:
        super().__init__()
        self._offers_joint, self._dimension = offers_joint, 2
        self.kind = Choice({"none": ""})
        self._value, self._field, self._file = (
            NumberEdit(tr("standard deviation")),
            field_box(),
            QgsFileWidget(),
        )
        for suffix, widget in (
            ("kind", self.kind),
            ("value", self._value),
            ("field", self._field),
            ("file", self._file),
        ):
            widget.setObjectName(f"{name}_precision_{suffix}")
        self._value.setToolTip(tr("Of each coordinate, in this side's own units; 0 for exact"))
        self._file.setToolTip(
            tr(
                "A text file with the square matrix or one triangle. Rows run x₁ y₁ x₂ y₂ … "
                "through all features that are read, in the layer's order; for both sides, the "
                "sources first."
            )
        )
        self._sigmas = [field_box() for _ in "xyz"]
        self._correlations = [field_box(tr("0")) for _ in combinations("xyz", 2)]
        grid, self._only_in_3d = QGridLayout(), []
        for line, (sigma, correlation, axis, axes) in enumerate(
            zip(self._sigmas, self._correlations, "xyz", ("xy", "xz", "yz"))
        ):
            cells = [
                QLabel(f"σ {axis}"),
                sigma,
                QLabel(tr("correlation {axes}", axes=axes)),
                correlation,
            ]
            for place, cell in enumerate(cells):
                grid.addWidget(cell, line, place)
            self._only_in_3d += [
                cell for place, cell in enumerate(cells) if line == 2 or (line == 1 and place > 1)
            ]
        self._axes = holder(grid)
        self.setLayout(column(row(self.kind, self._value, self._field, self._file), self._axes))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.kind.currentIndexChanged.connect(self._arrange)
        self.set_layer(None)

    def set_layer(self, layer: QgsVectorLayer | None) -> None:
        kinds = {"none": tr("Not given"), "value": tr("One value")}
        if layer is not None:
            kinds.update(
                field=tr("A field"), axes=tr("Fields per axis"), file=tr("Covariance file")
            )
            if self._offers_joint:
                kinds["joint"] = tr("Covariance file for both sides")
        self.kind.offer(kinds)
        for box in (self._field, *self._sigmas, *self._correlations):
            if box.layer() is not layer:
                box.setLayer(layer)
                box.setField("")
        self._arrange()

    def set_dimension(self, dimension: int) -> None:
        self._dimension = dimension
        self._arrange()

    def choose_field(self, name: str) -> None:
        self.kind.choose("field")
        self._field.setField(name)

    def show_precision(self, precision: SidePrecision, joint_file: Path | None = None) -> None:
        fields, path = precision.sigma_fields, joint_file or precision.matrix_file
        kinds = {
            "joint": joint_file,
            "value": precision.sigma is not None,
            "file": path,
            "field": len(fields) == 1 and not any(precision.correlation_fields),
            "axes": fields,
        }
        offered = (kind for kind, given in kinds.items() if given and self.kind.offers(kind))
        self.kind.choose(next(offered, "none"))
        self._value.set_value(precision.sigma)
        self._file.setFilePath(str(path or ""))
        self._field.setField(fields[0] if fields else "")
        for boxes, names in (
            (self._sigmas, fields * 3 if len(fields) == 1 else fields),
            (self._correlations, precision.correlation_fields),
        ):
            for box, name in zip(boxes, (*names, "", "", "")):
                box.setField(name)

    @property
    def joint_file(self) -> Path | None:
        return self._path() if self.kind.key == "joint" else None

    def precision(self) -> SidePrecision:
        kind, d = self.kind.key if self.isEnabled() else "none", self._dimension
        if kind == "value":
            if self._value.value() is None:
                raise CoordfitError(tr("Type the standard deviation, or choose 'Not given'."))
            return SidePrecision(self._value.value())
        if kind == "field":
            return SidePrecision(sigma_fields=(self._field.currentField(),))
        if kind == "axes":
            return SidePrecision(
                None, _fields(self._sigmas[:d]), _fields(self._correlations[: 2 * d - 3])
            )
        return SidePrecision(matrix_file=self._path() if kind == "file" else None)

    def _path(self) -> Path:
        if not self._file.filePath():
            raise CoordfitError(tr("Choose the covariance file, or 'Not given'."))
        return Path(self._file.filePath())

    def _arrange(self) -> None:
        kind = self.kind.key
        self._value.setVisible(kind == "value")
        self._field.setVisible(kind == "field")
        self._file.setVisible(kind in ("file", "joint"))
        self._axes.setVisible(kind == "axes")
        for cell in self._only_in_3d:
            cell.setVisible(self._dimension == 3)


def _fields(boxes: list[QgsFieldComboBox]) -> tuple[str, ...]:
    return tuple(box.currentField() for box in boxes)


def _field_names(layer: QgsVectorLayer | None) -> list[str]:
    return [] if layer is None else list(layer.fields().names())


class PrecisionGroup(FoldedGroup):
    def __init__(self) -> None:
        super().__init__(tr("Precision of the points"))
        self.source, self.target = (
            PrecisionChooser("source", offers_joint=True),
            PrecisionChooser("target"),
        )
        self._layers: tuple[QgsVectorLayer | None, QgsVectorLayer | None] = None, None
        form = QFormLayout(self)
        form.addRow(tr("Source"), self.source)
        form.addRow(tr("Target"), self.target)
        form.addRow(
            Text(
                tr("With neither given, both sides count alike. With one only, the other is exact.")
            )
        )
        self._groups, self._groups_label = Choice({None: ""}), QLabel(tr("Groups"))
        self._groups.setObjectName("group_field")
        self._groups.setToolTip(
            tr(
                "A field that says how each point was measured, such as surveyed or digitized. "
                "The precision of each group is then estimated from the residuals."
            )
        )
        form.addRow(self._groups_label, self._groups)
        self.source.kind.currentIndexChanged.connect(self._enable_target)

    def reset(self) -> None:
        for chooser in (self.source, self.target):
            chooser.kind.choose("none")
        self._groups.choose(None)

    def set_layers(self, source: QgsVectorLayer | None, target: QgsVectorLayer | None) -> None:
        self.source.set_layer(source)
        self.target.set_layer(target)
        self._layers = source, target
        self._offer_groups({})
        self._enable_target()

    def set_dimension(self, dimension: int) -> None:
        self.source.set_dimension(dimension)
        self.target.set_dimension(dimension)

    def given_to(self, origin: Origin) -> Origin:
        source_field, target_field = self._groups.key or ("", "")
        source = replace(origin.source, precision=self.source.precision(), group_field=source_field)
        target = replace(origin.target, precision=self.target.precision(), group_field=target_field)
        return replace(origin, source=source, target=target, joint_file=self.source.joint_file)

    def show_origin(self, origin: Origin) -> None:
        self.source.show_precision(origin.source.precision, origin.joint_file)
        self.target.show_precision(origin.target.precision)
        fields = origin.source.group_field, origin.target.group_field
        if all(fields):  # Processing can name one of each side
            self._offer_groups({fields: " / ".join(fields)})
        self._groups.choose(fields if self._groups.offers(fields) else None)

    def _offer_groups(self, further: dict[tuple[str, str], str]) -> None:
        """The keys are the source's field and the target's."""
        source, target = map(_field_names, self._layers)
        fields = {(name, ""): tr("{field}, of the source", field=name) for name in source}
        fields |= {("", name): tr("{field}, of the target", field=name) for name in target}
        self._groups.offer({None: tr("None"), **fields, **further})
        for widget in (self._groups_label, self._groups):
            widget.setEnabled(bool(fields))  # unfolding would show a hidden one

    def _enable_target(self) -> None:
        self.target.setEnabled(self.source.kind.key != "joint")
