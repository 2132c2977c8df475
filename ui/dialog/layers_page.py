from __future__ import annotations

from contextlib import suppress

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtWidgets import QGridLayout, QLabel

from ...core.errors import CoordfitError
from ...core.text import tr
from ...gis.compat import POINT_LAYERS
from ...gis.points.datasets import dataset_of, find_layer
from ...gis.points.id_fields import guess_id_fields
from ...gis.vector.features import Features
from ...job.origin import Origin, SideOrigin
from ..widgets import Choice, LayerBox, field_box
from .page import Page
from .selection_box import SelectionBox


class _SideWidgets:
    def __init__(self, name: str) -> None:
        self.layer, self.id, self.z = (
            LayerBox(POINT_LAYERS),
            field_box(tr("by order")),
            field_box(tr("geometry")),
        )
        self.selected, self.z_label = SelectionBox(), QLabel(tr("Z"))
        self.explain_id(by_position=False)
        for suffix in ("layer", "id", "z", "selected"):
            getattr(self, suffix).setObjectName(f"{name}_{suffix}")

    def explain_id(self, by_position: bool) -> None:
        pairs, names = tr("Points with the same id are a pair"), tr("It only names the points")
        self.id.setToolTip(names if by_position else pairs)
        self.id.lineEdit().setPlaceholderText(tr("number") if by_position else tr("by order"))

    def side(self) -> SideOrigin:
        layer, fields = self.layer.currentLayer(), (self.id.currentField(), self.z.currentField())
        return SideOrigin(dataset_of(layer), *fields, self.selected.selection(layer))

    def show_side(self, side: SideOrigin) -> None:
        self.id.setField(side.id_field)
        self.z.setField(side.z_field)
        self.selected.show_side(side)


class LayersPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._sides = _SideWidgets("source"), _SideWidgets("target")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 3)
        grid.setColumnStretch(3, 2)
        for line, title, side in zip(
            (0, 2), (tr("Source points"), tr("Target points")), self._sides
        ):
            for place, widget in enumerate((QLabel(title), side.layer, QLabel(tr("id")), side.id)):
                grid.addWidget(widget, line, place)
            for place, widget in enumerate((side.selected, side.z_label, side.z), 1):
                grid.addWidget(widget, line + 1, place)
            side.layer.layerChanged.connect(self._follow_layers)
            for signal in (side.id.fieldChanged, side.z.fieldChanged, side.selected.toggled):
                signal.connect(self.changed)
        self._pairing = Choice({False: tr("By id, or else by order"), True: tr("By position")})
        self._pairing.setObjectName("pairing")
        self._pairing.setToolTip(
            tr("By position finds the pairs from the pattern of the points, however it is moved")
        )
        self._pairing.currentIndexChanged.connect(self._follow_pairing)
        grid.addWidget(QLabel(tr("Pair")), 4, 0)
        grid.addWidget(self._pairing, 4, 1)
        self._sides[1].layer.setCurrentIndex(min(1, self._sides[1].layer.count() - 1))
        self._follow_layers()

    @property
    def has_layers(self) -> bool:
        return bool(self._sides[0].layer.count() > 1)

    def choose(self, source: QgsVectorLayer, target: QgsVectorLayer) -> None:
        self._sides[0].layer.setLayer(source)
        self._sides[1].layer.setLayer(target)

    def precision_layers(self) -> tuple[QgsVectorLayer | None, QgsVectorLayer | None]:
        return self._sides[0].layer.currentLayer(), self._sides[1].layer.currentLayer()

    def set_dimension(self, dimension: int) -> None:
        for side in self._sides:
            side.z.setVisible(dimension == 3)
            side.z_label.setVisible(dimension == 3)

    def origin(self, dimension: int | None) -> Origin:
        source, target = self.precision_layers()
        if source is None or target is None:
            raise CoordfitError(
                tr("Add two point layers to the project, or bring the points in another way.")
            )
        if source is target:
            raise CoordfitError(tr("Source and target are the same layer. Choose two."))
        ours, theirs = (widgets.side() for widgets in self._sides)
        return Origin("layers", ours, theirs, dimension=dimension, by_position=self._pairing.key)

    def show_origin(self, origin: Origin) -> bool:
        sides = origin.source, origin.target
        layers = [find_layer(side.dataset) for side in sides]
        if None in layers:
            return False
        self.choose(*layers)
        for widgets, side in zip(self._sides, sides):
            widgets.show_side(side)
        self._pairing.choose(origin.by_position)
        return list(self.precision_layers()) == layers

    def pair_by_position(self) -> None:
        self._pairing.choose(True)

    def _follow_pairing(self) -> None:
        for side in self._sides:
            side.explain_id(self._pairing.key)
        self.changed.emit()

    def _follow_layers(self) -> None:
        layers, guesses = self.precision_layers(), ("", "")
        if None not in layers:
            with suppress(CoordfitError):  # an unreadable layer is refused when it is read
                guesses = guess_id_fields(*map(Features.of_layer, layers))
        for side, layer, guess in zip(self._sides, layers, guesses):
            if side.id.layer() is not layer:
                side.id.setLayer(layer)
                side.z.setLayer(layer)
                side.z.setField("")
            side.id.setField(guess)
        self.changed.emit()
